"""Methods over all scenarios: their ranks, by the median of their trials."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ._indicators import MORE_IS_BETTER
from ._scoring import Scored
from ._statistics import LEVEL, critical_difference, friedman_test

# The others say how near a run's designs are to the reference set, but not how much they cover.
RANKED = ("excess_cost", "log_odds_hypervolume", "hypervolume", "igd_plus")


@dataclass(frozen=True)
class Ranking:
    indicator: str
    scenarios: int
    mean_ranks: dict[str, float]  # by method; 1 is the best
    statistic: float
    p_value: float
    critical_difference: float

    def groups(self) -> list[tuple[float, float]]:
        """The widest spans of ranks within which the methods cannot be told apart."""
        ranks = sorted(self.mean_ranks.values())
        if self.p_value > LEVEL:
            return [(ranks[0], ranks[-1])]
        spans: dict[float, float] = {}
        for index, low in enumerate(ranks):
            if near := [r for r in ranks[index + 1 :] if r - low < self.critical_difference]:
                spans.setdefault(near[-1], low)
        return [(low, high) for high, low in spans.items()]


def rankings(scored: Sequence[Scored]) -> list[Ranking]:
    """Of the methods with any result, on the scenarios where all have one. It takes two of each."""
    from scipy.stats import rankdata

    found = []
    for indicator in RANKED:
        medians = np.array([[trials.median(indicator) for trials in one.trials] for one in scored])
        present = ~np.isnan(medians).all(axis=0)
        labels = [trials.variant.label for trials in compress(scored[0].trials, present)]
        medians = medians[~np.isnan(medians[:, present]).any(axis=1)][:, present]
        if min(medians.shape) > 1:
            ranks = rankdata(-medians if indicator in MORE_IS_BETTER else medians, axis=1)
            means = dict(zip(labels, ranks.mean(axis=0).tolist(), strict=True))
            figures = *friedman_test(ranks), critical_difference(*ranks.shape)
            found.append(Ranking(indicator, len(ranks), means, *figures))
    return found
