import pytest

import mfsn
from tests.support import exact


def test_the_seed_decides_the_plant():
    assert mfsn.generate_case(3, 8, seed=5) == mfsn.generate_case(3, 8, seed=5)
    assert mfsn.generate_case(3, 8, seed=5).offers != mfsn.generate_case(3, 8, seed=6).offers


@pytest.mark.parametrize(("lines", "processes"), [(1, 1), (2, 200), (1000, 3)])
def test_any_size_can_be_made(lines, processes):
    case = mfsn.generate_case(lines, processes, suppliers=3, repairs=1, demand_levels=2, stock=1)
    assert (case.lines, len(case.processes), len(case.offers)) == (lines, processes, 3 * processes)
    assert (len(case.repairs), len(case.demand)) == (1, 2)


def test_costs_can_be_fractional():
    assert any(offer.cost % 1 for offer in mfsn.generate_case(2, 5, cost_decimals=2).offers)


def test_a_generated_plant_can_meet_its_demand():
    case = mfsn.generate_case(2, 5, seed=3)
    cheapest = mfsn.solve(case, iterations=1).front[0]
    assert exact.reliability(case, cheapest.supplier, cheapest.count) >= 0.5
