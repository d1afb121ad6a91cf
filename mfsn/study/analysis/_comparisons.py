"""Tables that compare the methods of a study."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from ._indicators import INDICATORS, MORE_IS_BETTER
from ._ranks import Ranking
from ._scoring import AGAINST_PROOF, AGAINST_RECORDS, EFFORT, Scored, Trials
from ._statistics import ALPHA, holm, median_with_interval, rank_test
from ._tables import Table, format_cell, heading

_MAX_PAIRWISE = 10  # with more variants than this, each is tested against the best alone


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
    """Tabulate each method's median and its 95% interval, for each of the columns."""
    wide: list[list[object]] = []
    csv_form, winners = [], set()
    heads, names = ["scenario", "method", "runs"], [c.removeprefix("proven_") for c in columns]
    for one in scored:
        for place, column in enumerate(columns, len(heads)):
            winners |= {(len(wide) + row, place) for row in _best_methods(one.trials, column)}
        for trials in one.trials:
            head = [one.scenario.label, trials.variant.label, len(trials.values("time"))]
            numbers = {column: median_with_interval(trials.column(column)) for column in columns}
            csv_form += [[*head, column, *values] for column, values in numbers.items()]
            wide.append([*head, *(_with_interval(*item) for item in numbers.items())])
    title += ": median [95% interval]" + ", the best in bold" * bool(winners)
    long = Table(name, title, [*heads, "indicator", "median", "low", "high"], csv_form)
    return Table(name, title, [*heads, *names], wide, long, winners)


def _best_methods(methods: Sequence[Trials], column: str) -> list[int]:
    """Return the indices of the methods with the best median, or none if all are tied."""
    medians = np.array([trials.median(column) for trials in methods])
    if column in EFFORT or np.isnan(medians).all():
        return []
    more = column.removeprefix("proven_") in MORE_IS_BETTER
    best = medians == (np.nanmax(medians) if more else np.nanmin(medians))
    return [] if best.all() else np.flatnonzero(best).tolist()


def _format_score(column: str, value: float) -> str:
    if column.endswith("excess_cost") and not math.isnan(value):
        return f"{100 * value:.3g}%"
    return format_cell(value)


def _with_interval(column: str, numbers: tuple[float, float, float]) -> str:
    median, low, high = (_format_score(column, value) for value in numbers)
    return median if low == high else f"{median} [{low}, {high}]"


def overview_name(indicator: str) -> str:
    return "by-" + indicator.replace("_", "-")


def overview_table(scored: Sequence[Scored], ranking: Ranking) -> Table:
    """Tabulate one indicator, with a row for each scenario and a column for each method."""
    indicator, ranks = ranking.indicator, ranking.mean_ranks
    columns = ["scenario", *ranks]
    rows, shown, winners = [], [], set()
    for number, one in enumerate(scored):
        ranked = [trials for trials in one.trials if trials.variant.label in ranks]
        rows.append([one.scenario.label, *(trials.median(indicator) for trials in ranked)])
        shown.append([one.scenario.label, *(_median_of(trials, indicator) for trials in ranked)])
        winners |= {(number, 1 + column) for column in _best_methods(ranked, indicator)}
    shown.append(["Mean rank", *(f"{rank:.2f}" for rank in ranks.values())])
    name = overview_name(indicator)
    title = (
        f"{heading(indicator)}: medians, the best in bold. Friedman's p is {ranking.p_value:.2g},"
        f" and the critical difference {ranking.critical_difference:.2f}"
    )
    csv_form = Table(name, title, columns, rows)
    return Table(name, title, columns, shown, csv_form, winners, group_columns=0, named_by_user=1)


def _median_of(trials: Trials, indicator: str) -> str:
    done, planned = len(trials.values("time")), len(trials.status)
    lacking = f" ({done} of {planned} runs)" * (done < planned)
    return (_format_score(indicator, trials.median(indicator)) + lacking).strip()


def ranks_table(rankings: Sequence[Ranking]) -> Table:
    rows: list[list[object]] = []
    winners = set()
    for one in rankings:
        ranks = one.mean_ranks
        for method, rank in ranks.items():
            if rank == min(ranks.values()) < max(ranks.values()):
                winners.add((len(rows), 2))
            numbers = one.scenarios, one.statistic, one.p_value, one.critical_difference
            rows.append([one.indicator, method, rank, *numbers])
    columns = ["indicator", "method", "mean_rank", "scenarios", "statistic", "p"]
    title = "Friedman's test over the scenarios, with Nemenyi's critical difference"
    table = Table("ranks", title, [*columns, "critical_difference"], rows, winners=winners)
    return _by_indicator(table)


def _by_indicator(table: Table) -> Table:
    """Show the indicator names in the first column as headings, except in the CSV file."""
    rows = [[heading(str(row[0])), *row[1:]] for row in table.rows]
    return replace(table, rows=rows, csv_form=table)


def tests_table(scored: Sequence[Scored]) -> Table:
    rows: list[list[Any]] = []
    for indicator in INDICATORS:
        family = [row for one in scored for row in _tests(one, indicator)]
        adjusted = holm(np.array([row[-1] for row in family], dtype=float)).tolist()
        for row, p_value in zip(family, adjusted, strict=True):
            _, _, first, second, effect, _ = row
            better = "neither" if p_value > ALPHA else first if effect > 0.5 else second
            rows.append([*row, p_value, better])
    title = (
        "Mann-Whitney tests, with Holm's correction for each indicator, and the winner in bold;"
        " A12 is the chance that the first method does better"
    )
    columns = ["indicator", "scenario", "first", "second", "a12", "p", "p_holm", "better"]
    winners = {(n, 2 + (row[4] < 0.5)) for n, row in enumerate(rows) if row[6] <= ALPHA}
    table = Table("tests", title, columns, rows, winners=winners, group_columns=2, key_columns=2)
    return _by_indicator(table)


def _tests(scored: Scored, indicator: str) -> Iterator[list[Any]]:
    sign = 1 if indicator in MORE_IS_BETTER else -1

    def merit(trials: Trials) -> Any:
        return sign * trials.values(indicator)

    usable = [trials for trials in scored.trials if len(merit(trials)) > 1]
    pairs = combinations(usable, 2)
    if len(usable) > _MAX_PAIRWISE:
        best = max(usable, key=lambda trials: np.median(merit(trials)))
        pairs = ((best, other) for other in usable if other is not best)  # type: ignore[assignment]
    for first, second in pairs:
        p_value, effect = rank_test(merit(first), merit(second))
        labels = first.variant.label, second.variant.label
        yield [indicator, scored.scenario.label, *labels, effect, p_value]
