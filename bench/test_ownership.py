"""What the cost of ownership takes in time, and how well the search minimises it."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from bench.rules import evaluation_row, save, search_row
from bench.traces import REFERENCE
from tests.support.data import plant

# For each plant: the designs in a population, and the seconds of search.
PLANTS = {"solar-owned": (20_000, 10), "site-30x15-owned": (40, 60)}


@pytest.mark.parametrize("name", PLANTS)
def test_evaluation_with_ownership(time_in_turns, report, name):
    case = plant(name)
    row = evaluation_row(time_in_turns, case, replace(case, ownership=None), PLANTS[name][0])
    report(
        "Time for a design with ownership, and its ratio to the time without", {"plant": name} | row
    )


@pytest.mark.parametrize("name", PLANTS)
def test_search_with_ownership(report, tmp_path, name):
    """The result is left in pytest's temporary folder, for `tools.records`."""
    keep = partial(save, tmp_path / f"{name}.json")
    row = search_row(plant(name), PLANTS[name][1], np.array(REFERENCE[name]), keep)
    report("Search with ownership", {"plant": name} | row)
