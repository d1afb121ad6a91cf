"""What transfers cost in time, and what they save in money."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import mfsn
from bench.plots import panels
from bench.rules import evaluation_row, save, search_row
from bench.traces import REFERENCE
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


@pytest.mark.parametrize("name", PLANTS)
def test_evaluation_with_transfers(time_in_turns, report, name):
    """The designs are from a front without transfers, as only whole lines fit both cases."""
    case = with_transfers(plant(name))
    whole = replace(case, transfer_after=())
    row = {"plant": name, "transfers": len(case.transfer_after)}
    row |= evaluation_row(time_in_turns, case, whole, PLANTS[name])
    report("Time for a design with transfers, and its ratio to the time without", row)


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
