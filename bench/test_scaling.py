"""Long load curves, very many lines, and cores that another process shares."""

import os
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np
import pytest

import mfsn
from bench.units import duration, significant
from tests.support.data import plant, scaled

BUSY = [sys.executable, "-c", "while True: pass"]


def times_row(times):
    """The times of two contenders, and the ratio of the second to the first."""
    first, second = times.values()
    return {name: duration(t) for name, t in times.items()} | {"ratio": significant(second / first)}


@pytest.mark.parametrize("name", ["solar", "site-8x10", "generated", "site-30x15", "site-100x20"])
def test_a_load_curve_of_a_year(time_in_turns, report, name):
    """The hourly levels lie between 60% and 100% of the one level."""
    case = mfsn.generate_case(8, 10, room=4, seed=5) if name == "generated" else plant(name)
    front = mfsn.solve(case, "local", iterations=4).front
    designs = np.array([(d.supplier, d.count) for d in front[:: 1 + len(front) // 20]])
    hours = np.random.default_rng(0).uniform(0.6, 1, 8760) * case.demand
    curve = replace(case, demand=[mfsn.DemandLevel(round(units), 1) for units in hours])
    cases = {"one level": case, "8,760 levels": curve}
    calls = {key: partial(mfsn.evaluate, c, *designs.swapaxes(0, 1)) for key, c in cases.items()}
    times = {key: seconds / len(designs) for key, seconds in time_in_turns(calls).items()}
    report("A load curve, for one design", {"plant": name, "lines": case.lines} | times_row(times))


@pytest.mark.parametrize("function", [mfsn.headroom, mfsn.explain])
@pytest.mark.parametrize("name", ["site-100x20", "generated"])
def test_ten_thousand_lines(time_in_turns, report, name, function):
    """The larger design is the smaller one ten times over, at a demand where R is near 0.99."""
    small = mfsn.generate_case(100, 10, room=4, seed=5) if name == "generated" else plant(name)
    design = mfsn.solve(scaled(small, 10), "local", iterations=6).choose(target=0.99)
    calls = {}
    for copies in (1, 10):
        case = scaled(small, 10 * copies)
        arrays = np.tile(design.supplier, (copies, 1)), np.tile(design.count, (copies, 1))
        while mfsn.evaluate(case, *arrays).reliability > 0.995:
            case = replace(case, demand=round(case.demand * 1.0002))
        calls[f"{case.lines:,} lines"] = partial(function, case, *arrays)
    row = {"plant": name, "function": function.__name__}
    report("Ten times the lines", row | times_row(time_in_turns(calls, 3)))


@pytest.mark.parametrize("busy", [0, 1, 2])
@pytest.mark.parametrize(
    ("name", "method", "iterations"),
    [("plant-4x10", "nsga2", 400), ("solar", "local", 12), ("site-30x15", "local", 8)],
)
def test_sharing_the_cores(report, name, method, iterations, busy):
    """Other processes spin on the same two cores. The least time would hide it; medians count."""
    case, times, cores = plant(name), {1: [], 2: []}, os.sched_getaffinity(0)
    with ExitStack() as stack:
        os.sched_setaffinity(0, sorted(cores)[:2])
        stack.callback(os.sched_setaffinity, 0, cores)
        for _ in range(busy):
            other = stack.enter_context(subprocess.Popen(BUSY))
            stack.callback(other.kill)
        for threads in [1, 2] * 7:
            started = time.perf_counter()
            mfsn.solve(case, method, iterations=iterations, threads=threads, initial="constructed")
            times[threads].append(time.perf_counter() - started)
    medians = {"one thread": median(times[1]), "two threads": median(times[2])}
    row = {"task": f"{method} on {name}", "busy processes": busy}
    report("Sharing two cores", row | times_row(medians))
