"""Tables that set the methods side by side."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ._indicators import INDICATORS, MORE_IS_BETTER
from ._ranks import Ranking
from ._scoring import AGAINST_PROOF, AGAINST_RECORDS, EFFORT, Scored, Trials
from ._statistics import LEVEL, holm, median_with_interval, rank_test
from ._tables import Table, heading, in_words

_ALL_PAIRS = 10  # with more variants than this, each is tested against the best alone


def methods_table(scored: Sequence[Scored]) -> Table:
    title = "Each method against the reference set of all runs"
    return _medians("methods", title, scored, (*INDICATORS, *EFFORT))


def proven_table(scored: Sequence[Scored]) -> Table:
    title = "Each method against the proven front"
    return _medians("proven", title, [s for s in scored if s.proven is not None], AGAINST_PROOF)


def records_table(scored: Sequence[Scored]) -> Table:
    known = [s for s in scored if any(len(t.values(AGAINST_RECORDS)) for t in s.trials)]
    return _medians("records", "Each method against the records", known, [AGAINST_RECORDS])


def new_records_table(scored: Sequence[Scored]) -> Table:
    rows = [
        [
            *(one.scenario.label, f"{new.target:.7f}"),
            *(f"{new.record:.15g}" if new.record < math.inf else "", f"{new.cost:.15g}"),
            *(new.job.variant.label, f"runs/{new.job.name}.json"),
        ]
        for one in scored
        for new in one.new_records
    ]
    columns = ["scenario", "target", "record", "cost", "method", "file"]
    return Table("new-records", "New records: designs that beat the best known", columns, rows)


def _medians(name: str, title: str, scored: Sequence[Scored], columns: Sequence[str]) -> Table:
    wide: list[list[object]] = []
    tidy, winners = [], set()
    heads, names = ["scenario", "method", "runs"], [c.removeprefix("proven_") for c in columns]
    for one in scored:
        for place, column in enumerate(columns, len(heads)):
            winners |= {(len(wide) + row, place) for row in _best(one, column)}
        for trials in one.trials:
            head = [one.scenario.label, trials.variant.label, len(trials.values("time"))]
            figures = {column: median_with_interval(trials.column(column)) for column in columns}
            tidy += [[*head, column, *three] for column, three in figures.items()]
            wide.append([*head, *(_with_interval(*item) for item in figures.items())])
    title += ": median [95% interval]" + ", the best in bold" * bool(winners)
    long = Table(name, title, [*heads, "indicator", "median", "low", "high"], tidy)
    return Table(name, title, [*heads, *names], wide, long, winners)


def _best(scored: Scored, column: str) -> list[int]:
    """The methods with the best median, unless that is all of them."""
    medians = np.array([trials.median(column) for trials in scored.trials])
    if column in EFFORT or np.isnan(medians).all():
        return []
    more = column.removeprefix("proven_") in MORE_IS_BETTER
    best = medians == (np.nanmax(medians) if more else np.nanmin(medians))
    return [] if best.all() else np.flatnonzero(best).tolist()


def _shown(column: str, value: float) -> str:
    if column.endswith("excess_cost") and not math.isnan(value):
        return f"{100 * value:.3g}%"
    return in_words(value)


def _with_interval(column: str, figures: tuple[float, float, float]) -> str:
    median, low, high = (_shown(column, value) for value in figures)
    return median if low == high else f"{median} [{low}, {high}]"


def overview_name(indicator: str) -> str:
    return "by-" + indicator.replace("_", "-")


def overview_table(scored: Sequence[Scored], ranking: Ranking) -> Table:
    """One indicator, with a row for each scenario and a column for each method."""
    indicator, ranks = ranking.indicator, ranking.mean_ranks
    columns = ["scenario", *ranks]
    rows, shown, winners = [], [], set()
    for number, one in enumerate(scored):
        one = replace(
            one, trials=[trials for trials in one.trials if trials.variant.label in ranks]
        )
        rows.append([one.scenario.label, *(trials.median(indicator) for trials in one.trials)])
        shown.append([one.scenario.label, *(_median_of(t, indicator) for t in one.trials)])
        winners |= {(number, 1 + column) for column in _best(one, indicator)}
    shown.append(["Mean rank", *(f"{rank:.2f}" for rank in ranks.values())])
    name = overview_name(indicator)
    title = (
        f"{heading(indicator)}: medians, the best in bold. Friedman's p is {ranking.p_value:.2g},"
        f" and the critical difference {ranking.critical_difference:.2f}"
    )
    tidy = Table(name, title, columns, rows)
    return Table(name, title, columns, shown, tidy, winners, grouping=0, named_by_user=1)


def _median_of(trials: Trials, indicator: str) -> str:
    done, planned = len(trials.values("time")), len(trials.status)
    lacking = f" ({done} of {planned} runs)" * (done < planned)
    return (_shown(indicator, trials.median(indicator)) + lacking).strip()


def ranks_table(rankings: Sequence[Ranking]) -> Table:
    rows: list[list[object]] = []
    winners = set()
    for one in rankings:
        ranks = one.mean_ranks
        for method, rank in ranks.items():
            if rank == min(ranks.values()) < max(ranks.values()):
                winners.add((len(rows), 2))
            figures = one.scenarios, one.statistic, one.p_value, one.critical_difference
            rows.append([one.indicator, method, rank, *figures])
    columns = ["indicator", "method", "mean_rank", "scenarios", "statistic", "p"]
    title = "Friedman's test over the scenarios, with Nemenyi's critical difference"
    return _by_indicator(
        Table("ranks", title, [*columns, "critical_difference"], rows, None, winners)
    )


def _by_indicator(table: Table) -> Table:
    """The first column names an indicator."""
    rows = [[heading(str(row[0])), *row[1:]] for row in table.rows]
    return replace(table, rows=rows, tidy=table)


def tests_table(scored: Sequence[Scored]) -> Table:
    rows: list[list[Any]] = []
    for indicator in INDICATORS:
        family = [row for one in scored for row in _tests(one, indicator)]
        adjusted = holm(np.array([row[-1] for row in family], dtype=float)).tolist()
        for row, p_value in zip(family, adjusted, strict=True):
            _, _, first, second, effect, _ = row
            better = "neither" if p_value > LEVEL else first if effect > 0.5 else second
            rows.append([*row, p_value, better])
    title = (
        "Mann-Whitney tests, with Holm's correction for each indicator, and the winner in bold;"
        " A12 is the chance that the first method does better"
    )
    columns = ["indicator", "scenario", "first", "second", "a12", "p", "p_holm", "better"]
    winners = {(n, 2 + (row[4] < 0.5)) for n, row in enumerate(rows) if row[6] <= LEVEL}
    return _by_indicator(Table("tests", title, columns, rows, None, winners, grouping=2, naming=2))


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
