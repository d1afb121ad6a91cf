"""Tables that set the methods side by side."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from ._indicators import INDICATORS
from ._scoring import AGAINST_PROOF, EFFORT, MORE_IS_BETTER, Scored, Trials
from ._statistics import LEVEL, holm, median_with_interval, rank_test
from ._tables import Table, in_words

_ALL_PAIRS = 10  # with more variants than this, each is tested against the best alone


def methods_table(scored: Sequence[Scored]) -> Table:
    title = "Each method against the reference set of all runs: median [95% interval]"
    return _medians("methods", title, scored, (*INDICATORS, *EFFORT))


def proven_table(scored: Sequence[Scored]) -> Table:
    title = "Each method against the proven front: median [95% interval]"
    return _medians("proven", title, [s for s in scored if s.proven is not None], AGAINST_PROOF)


def _medians(name: str, title: str, scored: Sequence[Scored], columns: Sequence[str]) -> Table:
    wide, tidy = [], []
    for one in scored:
        for trials in one.trials:
            head = [one.scenario.label, trials.variant.label, len(trials.values("time"))]
            figures = {column: median_with_interval(trials.column(column)) for column in columns}
            tidy += [[*head, column, *three] for column, three in figures.items()]
            wide.append([*head, *map(_with_interval, figures.values())])
    heads = ["scenario", "method", "runs"]
    return Table(
        name,
        title,
        [*heads, *(column.removeprefix("proven_") for column in columns)],
        wide,
        Table(name, title, [*heads, "indicator", "median", "low", "high"], tidy),
    )


def _with_interval(figures: tuple[float, float, float]) -> str:
    median, low, high = map(in_words, figures)
    return median if low == high else f"{median} [{low}, {high}]"


def tests_table(scored: Sequence[Scored]) -> Table:
    rows = []
    for indicator in INDICATORS:
        family = [row for one in scored for row in _tests(one, indicator)]
        adjusted = holm(np.array([row[-1] for row in family], dtype=float)).tolist()
        for row, p_value in zip(family, adjusted, strict=True):
            _, _, first, second, effect, _ = row
            better = "neither" if p_value > LEVEL else first if effect > 0.5 else second
            rows.append([*row, p_value, better])
    return Table(
        "tests",
        "Mann-Whitney tests, with Holm's correction for each indicator;"
        " a12 is the chance that the first method does better",
        ["indicator", "scenario", "first", "second", "a12", "p", "p_holm", "better"],
        rows,
    )


def _tests(scored: Scored, indicator: str) -> Iterator[list[Any]]:
    sign = 1 if indicator in MORE_IS_BETTER else -1

    def merit(trials: Trials) -> Any:
        return sign * trials.values(indicator)

    usable = [trials for trials in scored.trials if len(merit(trials)) > 1]
    pairs = combinations(usable, 2)
    if len(usable) > _ALL_PAIRS:
        best = max(usable, key=lambda trials: np.median(merit(trials)))
        pairs = ((best, other) for other in usable if other is not best)  # type: ignore[assignment]
    for first, second in pairs:
        p_value, effect = rank_test(merit(first), merit(second))
        labels = first.variant.label, second.variant.label
        yield [indicator, scored.scenario.label, *labels, effect, p_value]
