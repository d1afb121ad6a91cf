"""A compact record of how a front improved during its run."""

import math
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from ._odds import EQUAL_ODDS, MAX_RELIABILITY, MIN_RELIABILITY, odds_allowed

TARGETS = 40
_GROWTH = 1.3  # A snapshot is due when the number of evaluations has grown by this factor.
_DEFAULT_MAX_ODDS, _DEFAULT_MIN_ODDS = odds_allowed(MIN_RELIABILITY), odds_allowed(MAX_RELIABILITY)


@dataclass(frozen=True)
class Snapshot:
    """For each target reliability, the cost of the cheapest design that reached it, or None."""

    time: float
    evaluations: int
    costs: tuple[float | None, ...]


def target_odds(min_reliability: float, max_reliability: float) -> Floats:
    """Return the odds of TARGETS reliabilities that are evenly spaced in log-odds over the range.

    A limit of 0 or 1 has no finite log-odds, so the default limit takes its place.
    """
    most = odds_allowed(min_reliability) if 0 < min_reliability < 1 else None
    least = odds_allowed(max_reliability) if 0 < max_reliability < 1 else None
    most = most or max(_DEFAULT_MAX_ODDS, least or 0)
    return np.geomspace(most, least or min(_DEFAULT_MIN_ODDS, most), TARGETS)


def costs_to_reach(targets: Floats, cost: Floats, odds: Floats) -> Floats:
    """Return the least cost at which a front reaches each target, or infinity if it does not."""
    return np.append(cost, math.inf)[np.searchsorted(-odds, -targets * EQUAL_ODDS)]


class History:
    def __init__(self, targets: Floats) -> None:
        self._targets = targets
        self.rows: Floats = np.empty((0, 2 + TARGETS))  # time, evaluations, costs

    def due(self, evaluations: int) -> bool:
        return not len(self.rows) or bool(evaluations > _GROWTH * self.rows[-1, 1])

    def note(self, time: float, evaluations: int, points: Floats) -> None:
        """Add a snapshot of the front, whose `points` are rows of cost and log-odds."""
        costs = costs_to_reach(self._targets, points[:, 0], np.exp(points[:, 1]))
        self.rows = np.vstack([self.rows, [time, evaluations, *costs]])

    def snapshots(self) -> tuple[Snapshot, ...]:
        return tuple(
            Snapshot(time, int(evaluations), tuple(c if c < math.inf else None for c in costs))
            for time, evaluations, *costs in self.rows.tolist()
        )
