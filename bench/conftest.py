"""Benchmarks report ratios from one run, as Markdown tables. None of them fails on a time."""

import time
from collections import defaultdict

import pytest

_TABLES = defaultdict(list)


@pytest.fixture
def report():
    """Add a row to a table: report(title, {column: value})."""
    return lambda title, row: _TABLES[title].append(row)


@pytest.fixture
def time_in_turns(benchmark):
    """Give a function that times several contenders, and returns the least time of each.

    They take turns, so that noise affects all alike. pytest-benchmark keeps the statistics of the
    first one.
    """

    def run(contenders, rounds=7):
        (first, ours), *others = contenders.items()
        times = defaultdict(list)

        def time_the_others():
            for name, function in others:
                started = time.perf_counter()
                function()
                times[name].append(time.perf_counter() - started)
            ours()  # the others have emptied the caches

        benchmark.pedantic(ours, setup=time_the_others, rounds=rounds)
        return {first: benchmark.stats.stats.min} | {name: min(t) for name, t in times.items()}

    return run


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    for title, rows in _TABLES.items():
        columns = list(dict.fromkeys(column for row in rows for column in row))
        lines = [columns, ["---"] * len(columns)]
        lines += [[str(row.get(column, "")) for column in columns] for row in rows]
        terminalreporter.write_line(f"\n{title}\n")
        for cells in lines:
            terminalreporter.write_line(f"| {' | '.join(cells)} |")
