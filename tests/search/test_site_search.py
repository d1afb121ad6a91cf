"""Every search method is run on plants with site rules."""

from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn import Checkpoint, Design, InputError
from mfsn.model._population import in_stations
from mfsn.search._construct import construct
from mfsn.search._operators import Operators
from tests.support.data import excess_cost, figures, plant
from tests.support.plants import assert_front, assert_sound, awkward_case, press
from tests.support.sites import RULES, any_site, mixed_site, site_front, tiny_site, with_rules

EVERY_RULE = {"room": 4, "min_lines": 2, "line_cost": 300, "line_reliability": 0.995}
EVERY_RULE |= {"installed": 2, "limits": {"area": 900, "power": 50}, "discounts": 5, "passes": 2}
EVERY_RULE |= {"mixing": 2}


@pytest.mark.parametrize("seed", range(54))
def test_the_local_search_finds_the_enumerated_front(seed):
    case = tiny_site(seed)
    assert_front(mfsn.solve(case, "local", iterations=8), site_front(case, 0.5, 0.99999))


@pytest.mark.parametrize("seed", range(24))
def test_the_local_search_matches_the_enumerated_front_of_a_mixed_site(seed):
    """The search may ignore gains below 1e-5, such as that of a further supplier's spare."""
    case = mixed_site(seed, 1 + seed // 2 % 2)
    result, expected = mfsn.solve(case, "local", iterations=8), site_front(case, 0.5, 0.99999)
    assert bool(result.front) == bool(expected)
    for cost, failure in expected:
        assert result.choose(budget=cost).unreliability == pytest.approx(failure, rel=1e-5, abs=0)


@pytest.mark.parametrize("method", ["nsga2", "spea2"])
@pytest.mark.parametrize("seed", [*range(0, 108, 8), *range(1, 40, 4)])
def test_the_genetic_searches_find_the_enumerated_front(seed, method):
    case = any_site(seed)
    result = mfsn.solve(case, method, stall=40, mutation=0.15, min_reliability=0, max_reliability=1)
    assert_front(result, site_front(case))


@pytest.mark.parametrize("seed", range(40))
def test_operators_and_construction_give_feasible_designs(seed):
    # Limits and kinds are left out, because they may allow no design.
    rules = [rule for rule in RULES if rule not in ("limits", "kinds")]
    case = replace(awkward_case(seed, lines=2 + seed % 5, suppliers=4), mixing=1 + seed % 3)
    case, rng = with_rules(case, seed, rules), np.random.default_rng(seed)

    def feasible(designs):
        return mfsn.evaluate(case, *(in_stations(case, array) for array in designs)).feasible.all()

    assert feasible(construct(case, rng, lambda: None, 16))
    designs = (operators := Operators(case, rng)).random(50)
    for _ in range(3):
        assert feasible(designs)
        designs = operators.crossover(*designs, rng.integers(50, size=(2, 25)), 1.0)
        operators.mutate(*designs, 0.3)
        operators.repair(*designs)


@pytest.mark.parametrize("method", ["local", "nsga2", "spea2"])
def test_every_rule_at_once_resumes_exactly_on_any_threads(method, tmp_path):
    case, run = mfsn.generate_case(6, 5, **EVERY_RULE), {"initial": "constructed"}
    whole = mfsn.solve(case, method, iterations=4, threads=1, **run)
    assert_sound(whole)
    assert whole.front[-1].reliability >= 0.9
    for iterations in (2, 4):
        saved = Checkpoint(tmp_path / "checkpoint.npz")
        result = mfsn.solve(case, method, iterations=iterations, threads=3, checkpoint=saved, **run)
    assert result.front == whole.front


def test_the_number_of_lines_rises_along_the_front():
    result = mfsn.solve(plant("site-8x10"), "local", iterations=10)
    assert [result.front[end].count.any(axis=1).sum() for end in (0, -1)] == [5, 8]
    assert excess_cost(result.front, "site-8x10") < 0.004


def test_the_solar_upgrade_is_as_cheap_as_the_best_known():
    result = mfsn.solve(plant("solar-upgrade"), "local", iterations=12)
    assert result.choose(target=0.9).cost <= 1742
    assert result.choose(target=0.99).cost <= 2776


@pytest.mark.parametrize("lines", [2, 4])
def test_a_start_may_have_another_number_of_unused_lines(lines):
    case, start = replace(press(lines=lines), min_lines=1), Design([[0]] * 3, [[2], [0], [0]])
    assert mfsn.solve(case, "exact", iterations=0, start=start, budget=20).front[-1].cost == 20


def test_a_start_must_be_feasible():
    case = replace(press(), room=2)
    result = mfsn.solve(case, "nsga2", iterations=0, start=Design([[0]], [[2]]))
    assert result.front[-1].count.tolist() == [[2]]
    with pytest.raises(InputError, match=r"start design 1: line 1 has 3 machines.*room is 2"):
        mfsn.solve(case, "local", start=Design([[0]], [[3]]))


@pytest.mark.parametrize(
    ("rules", "options", "words"),
    [
        ({"room": 2, "demand": 500}, {}, "room 2 for 'press', on 2 lines, supports at most 400"),
        ({"limits": {"area": 6}, "demand": 400}, {}, "limit of 6 on 'area' supports at most 300"),
        ({"line_reliability": 0.6, "room": 2, "demand": 300}, {}, "0.6 on 2 lines .* 0.36 at most"),
        ({"limits": {"area": 6}}, {"min_reliability": 0.9999}, r"limit on 'area' \(6 of 6 used"),
        ({"room": 1}, {"min_reliability": 0.9999}, r"room \(full at 2 stations of 2"),
        ({"line_cost": 50}, {"budget": 60}, "build all 2 lines .* and line_cost 50"),
    ],
)
def test_an_empty_front_names_the_rule_that_binds(rules, options, words):
    case = replace(press(lines=2, uses={"area": 2}), **rules)
    with pytest.raises(mfsn.NoDesignError, match=words):
        mfsn.solve(case, "local", iterations=3, **options).choose()


@pytest.mark.parametrize("method", ["local", "nsga2"])
def test_conflicting_limits_leave_no_design(method):
    offers = [
        mfsn.Offer("press", name, 1, 0.9, 100, 1, 9, {"area": area, "power": 3 - area})
        for name, area in [("A", 1), ("B", 2)]
    ]
    case = mfsn.Case(offers=offers, lines=1, demand=9, limits={"area": 1, "power": 1})
    result = mfsn.solve(case, method, iterations=2)
    assert (result.front, result.nearest) == ((), None)
    assert "within the limits on 'area' and 'power'" in result.reason


@pytest.mark.parametrize("weight", [159, 175, 191])
def test_the_local_search_finds_the_published_optima_of_fyffe(weight):
    best = figures("published/redundancy")["fyffe"]["reliability"][str(weight)] - 6e-8
    case = plant("fyffe", limits={"weight": weight})
    options = {"budget": 130, "callback": lambda progress: progress.front[-1].reliability > best}
    assert mfsn.solve(case, "local", iterations=30, **options).stopped == "callback"


@pytest.mark.parametrize("rules", [{"kinds": 2}, {"min_lines": 1}], ids=str)
def test_stations_are_mixed_on_many_lines(rules):
    case = mfsn.generate_case(18, 3, room=3, mixing=2, stock=6, **rules)
    result = mfsn.solve(case, "local", iterations=5)
    assert_sound(result)
    assert any(design.count[..., 1].any() for design in result.front)
