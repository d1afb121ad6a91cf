"""The cost of ownership, against rational brute force."""

import random
from dataclasses import replace

import pytest

from mfsn import Design, InputError, Ownership, evaluate
from mfsn.model._numbered import numbered
from mfsn.model._totals import totals_of
from tests.support import exact_site
from tests.support.plants import awkward_case, press
from tests.support.sites import site_design, with_ownership, with_rules, with_transfers


@pytest.mark.parametrize("seed", range(150))
def test_cost_purchase_and_feasibility_agree_with_brute_force(seed):
    case = awkward_case(seed, 1 + seed % 3, processes=2 + seed // 3 % 3, suppliers=3)
    case = replace(with_transfers(case, seed) if seed % 2 else case, mixing=1 + (seed % 5 == 3))
    case = with_ownership(with_rules(case, seed) if seed % 7 else case, seed)
    rng = random.Random(seed)
    for _ in range(4):
        arrays = site_design(case, rng)
        design, score = exact_site.stations(case, *arrays), evaluate(case, *arrays)
        parts = exact_site.cost_parts(case, design)
        assert score.cost == pytest.approx(float(sum(parts)), rel=1e-11, abs=1e-12)
        assert score.purchase == float(parts[0])
        assert score.feasible == exact_site.feasible(case, design)
        found = totals_of(case, Design(*arrays)).parts / numbered(case).ticks_per_unit
        assert found == pytest.approx(list(map(float, parts)), rel=1e-11, abs=1e-12)


def test_a_purchase_that_ties_with_the_cap_is_feasible():
    case = replace(press(cost=0.1), ownership=Ownership(1, max_purchase=0.3))
    assert evaluate(case, [[[0]], [[0]]], [[[3]], [[4]]]).feasible.tolist() == [True, False]


def test_running_costs_count_only_with_ownership():
    case = press(running_cost=3)
    assert evaluate(case, [[0]], [[2]]).cost == 20
    assert evaluate(replace(case, ownership=Ownership(4)), [[0]], [[2]]).cost == 44


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"years": 0}, "ownership: years"),
        ({"years": 5, "discount_rate": 8}, "write 0.08 for 8%"),
        ({"years": 5, "material_cost": -1}, "ownership: material_cost"),
    ],
)
def test_bad_terms_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        Ownership(**terms)
