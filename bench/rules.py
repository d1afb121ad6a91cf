"""Rows of the tables that set a case with some rule beside the same case without it."""

from functools import partial

import numpy as np

import mfsn
from bench.isolation import run_isolated
from bench.traces import excess, traced_run
from bench.units import duration


def one_by_one(case, supplier, count):
    for design in zip(supplier, count, strict=True):
        mfsn.evaluate(case, *design)


def evaluation_row(time_in_turns, case, plain, designs_wanted):
    """Time both cases on the same designs, which are from the front of the plain one."""
    front = mfsn.solve(plain, "local", iterations=15, seed=0).front
    chosen = [front[n] for n in np.random.default_rng(0).integers(len(front), size=designs_wanted)]
    designs = [np.array([getattr(d, key) for d in chosen], int) for key in ("supplier", "count")]
    calls = {"in a population": (mfsn.evaluate, len(chosen))}
    calls["alone"] = one_by_one, min(len(chosen), 200)
    times = time_in_turns(
        {
            (way, layout): partial(function, scored, *(array[:size] for array in designs))
            for way, (function, size) in calls.items()
            for layout, scored in (("with", case), ("without", plain))
        },
        rounds=15,
    )
    row = {}
    for way, (_, size) in calls.items():
        row[way] = duration(times[way, "with"] / size)
        row[f"ratio, {way}"] = f"{times[way, 'with'] / times[way, 'without']:.2f}"
    return row


def search_row(case, seconds, reference, finish=None):
    _, costs, memory, _ = run_isolated(traced_run, case, "local", seconds, 1, finish)
    over = costs[-1] / reference - 1
    row = {"time": f"{seconds} s", "targets reached": np.isfinite(over).sum()}
    row |= {"excess cost": f"{excess(costs[-1], reference):.3%}"}
    row |= {"at the worst target": f"{over.max():.3%}", "at the best": f"{over.min():.3%}"}
    return row | {"memory": f"{memory:.0f} MB"}


def save(path, result):
    mfsn.save_result(result, path)
