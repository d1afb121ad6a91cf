"""What transfers cost in time, and what they save in money."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import mfsn
from bench.isolation import run_isolated
from bench.plots import panels
from bench.traces import REFERENCE, excess, traced_run
from bench.units import duration
from tests.support.data import plant, scaled

# Designs in a population; enough that a call takes tens of milliseconds.
PLANTS = {"solar-transfer": 20_000, "site-8x10": 200, "site-30x15-transfer": 40}
PLANTS |= {"site-100x20": 12}
# For each plant: the seconds of search, and the plant whose reference costs it is set against.
SEARCHES = {
    "solar-transfer": (10, "solar-transfer"),
    "site-30x15-transfer": (60, "site-30x15"),
}


def with_transfers(case):
    """Give a case that has no transfers three, evenly spaced."""
    after = [case.processes[len(case.processes) * n // 4 - 1] for n in (1, 2, 3)]
    return replace(case, transfer_after=case.transfer_after or after)


def one_by_one(case, supplier, count):
    for design in zip(supplier, count, strict=True):
        mfsn.evaluate(case, *design)


@pytest.mark.parametrize("name", PLANTS)
def test_evaluation_with_transfers(time_in_turns, report, name):
    """The designs are from a front without transfers, as only whole lines fit both cases."""
    case = with_transfers(plant(name))
    whole = replace(case, transfer_after=())
    front = mfsn.solve(whole, "local", iterations=15, seed=0).front
    chosen = [front[n] for n in np.random.default_rng(0).integers(len(front), size=PLANTS[name])]
    designs = [np.array([getattr(d, key) for d in chosen], int) for key in ("supplier", "count")]
    calls = {"in a population": (mfsn.evaluate, len(chosen))}
    calls["alone"] = one_by_one, min(len(chosen), 200)
    times = time_in_turns(
        {
            (way, layout): partial(function, scored, *(array[:size] for array in designs))
            for way, (function, size) in calls.items()
            for layout, scored in (("with", case), ("without", whole))
        },
        rounds=15,
    )
    row = {"plant": name, "transfers": len(case.transfer_after)}
    for way, (_, size) in calls.items():
        row[way] = duration(times[way, "with"] / size)
        row[f"ratio, {way}"] = f"{times[way, 'with'] / times[way, 'without']:.2f}"
    report("Time for a design with transfers, and its ratio to the time without", row)


def search_row(case, seconds, reference, finish=None):
    _, costs, memory, _ = run_isolated(traced_run, case, "local", seconds, 1, finish)
    over = costs[-1] / reference - 1
    row = {"time": f"{seconds} s", "targets reached": np.isfinite(over).sum()}
    row |= {"excess cost": f"{excess(costs[-1], reference):.3%}"}
    row |= {"at the worst target": f"{over.max():.3%}", "at the best": f"{over.min():.3%}"}
    return row | {"memory": f"{memory:.0f} MB"}


def save(path, result):
    mfsn.save_result(result, path)


@pytest.mark.parametrize("name", SEARCHES)
def test_search_with_transfers(report, tmp_path, name):
    """The result is left in pytest's temporary folder, for `tools.records`."""
    seconds, known = SEARCHES[name]
    keep = partial(save, tmp_path / f"{name}.json")
    row = search_row(plant(name), seconds, np.array(REFERENCE[known]), keep)
    report("Search with transfers", {"plant": name, "reference": known} | row)


def test_search_with_transfers_on_a_thousand_lines(report):
    case = with_transfers(scaled(plant("site-100x20"), 10))
    row = search_row(case, 60, 10 * np.array(REFERENCE["site-100x20"]))
    report("Search with transfers", {"plant": "1,000 lines", "reference": "10 x site-100x20"} | row)


def test_fronts_by_transfers(report):
    solar, targets = plant("solar"), (0.9, 0.99, 0.999, 0.9999)
    layouts = {
        "no transfer": (),
        "two transfers": plant("solar-transfer").transfer_after,
        "all seven": solar.processes[:-1],
    }
    with panels("transfers", 1, width=5.5) as (panel,):
        for label, after in layouts.items():
            case = replace(solar, transfer_after=after)
            result = mfsn.solve(case, "local", time_limit=5, seed=1, threads=2)
            costs, risks = np.transpose([(d.cost, d.unreliability) for d in result.front])
            panel.step(costs, risks, where="post", label=label)
            cells = {str(target): f"{result.choose(target=target).cost:,.0f}" for target in targets}
            report("Solar's cost at a reliability", {"layout": label} | cells)
        panel.set(title="solar", xlabel="cost", yscale="log", ylim=(1e-5, 1))
        panel.set_ylabel("failure probability, 1 - R")
        panel.legend(frameon=False)
