"""A false proof is the worst fault that mfsn can have, so the tests compare with enumeration."""

import random
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
import pytest

import mfsn
from mfsn._core.proof.kernel import least_loads
from mfsn.model._numbered import numbered
from mfsn.reliability._output_limit import output_limit
from mfsn.search.proof import _any_lines
from tests.support.data import figures, plant
from tests.support.plants import (
    all_designs,
    assert_front,
    assert_sound,
    awkward_case,
    capacity,
    enumerated_front,
    press,
    realistic_case,
)
from tests.support.processes import interrupted

exact = partial(mfsn.solve, method="exact")
proof_only = partial(exact, iterations=0)
RANGES = [(0, 1), (0.5, 0.99999), (0.9, 0.99), (0, 0.5), (1, 1)]


def small_case(seed):
    lines = 1 + seed % 3
    if seed % 2:
        return realistic_case(seed, lines)
    return awkward_case(seed, lines, processes=1 + seed // 6 % (6 - lines), stock=5 - lines // 2)


def bounds(low, high):
    return {"min_reliability": low, "max_reliability": high}


@pytest.fixture
def finer_table(seed, monkeypatch):
    """Give most seeds a fine table, which prunes hardest but which small plants never need."""
    if random.Random(seed).random() < 0.6:
        monkeypatch.setattr(
            _any_lines, "_COARSE", _any_lines.TableSize(columns=256, steps=2, rows=512)
        )


@pytest.mark.parametrize("seed", range(300))
def test_with_no_incumbent_the_front_is_the_enumerated_one(seed, finer_table):
    case, (low, high) = small_case(seed), RANGES[seed // 2 % 7 % 5]
    result = proof_only(case, threads=1, **bounds(low, high))
    assert result.stopped == "proven"
    assert_front(result, enumerated_front(case, low, high))
    assert all(design.cost <= result.proven_up_to for design in result.front)


@pytest.mark.parametrize("seed", range(300, 420))
def test_a_design_missing_from_a_perfect_incumbent_is_found(seed, finer_table):
    """Against an optimal front with gaps, even a slightly invalid bound prunes a design."""
    case = small_case(seed)
    whole = proof_only(case, **bounds(0, 1)).front
    result = proof_only(case, start=whole[seed // 6 % 2 :: 2], **bounds(0, 1))
    assert_front(result, enumerated_front(case))


@pytest.mark.parametrize("seed", range(420, 460))
def test_a_proof_after_a_search_respects_the_budget(seed):
    case = small_case(seed)
    costs = [cost for cost, _ in enumerated_front(case)] or [1]
    budget = costs[len(costs) // 2]
    result = exact(case, iterations=1, budget=budget, **bounds(0, 1))
    assert_front(result, enumerated_front(case, budget=budget))
    assert result.stopped == "proven"
    assert result.proven_up_to <= budget


@pytest.mark.parametrize("seed", range(460, 520))
def test_at_every_step_a_proof_claims_only_what_is_true(seed):
    case, seen = small_case(seed), []
    proof_only(case, callback=seen.append, **bounds(0, 1))
    truth = enumerated_front(case)
    claims = [progress for progress in seen if progress.proven_up_to is not None]
    assert claims
    for progress in claims:
        found = [
            (d.cost, d.unreliability) for d in progress.front if d.cost <= progress.proven_up_to
        ]
        expected = [point for point in truth if point[0] <= progress.proven_up_to]
        np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_costs_with_many_decimals_are_proven_too(seed):
    case, rng = small_case(seed), random.Random(seed)
    case = replace(case, offers=[replace(o, cost=o.cost + rng.random()) for o in case.offers])
    result, truth = proof_only(case, **bounds(0, 1)), enumerated_front(case)
    # Sums of such costs depend on their order, so a point may have a twin that costs 1e-16 more.
    for cost, unreliability in truth:
        assert result.choose(budget=cost * (1 + 1e-12)).unreliability <= unreliability * (1 + 1e-9)
    assert bool(result.front) == bool(truth)


@pytest.mark.parametrize("seed", range(60))
def test_optimistic_loads_are_never_above_the_true_ones(seed):
    case = awkward_case(seed, lines=1, processes=5)
    numbers = numbered(case)
    least = least_loads(numbers.plant)
    choices = product(*map(range, numbers.choices))
    in_stock = [one for one in choices if numbers.stock[numbers.first_offer + one].all()]
    assert in_stock
    for supplier in in_stock:
        loads = mfsn.markov_chain(case, supplier).load
        assert (least[numbers.first_offer + supplier] <= loads * (1 + 1e-12)).all()


@pytest.mark.parametrize("seed", range(30))
def test_no_design_makes_more_than_the_output_limit(seed):
    case = awkward_case(seed, lines=1 + seed % 2, processes=2)
    case = replace(case, offers=[replace(offer, reliability=0.9) for offer in case.offers])
    most = max(
        capacity(case, s.tolist(), c.tolist()) for s, c in zip(*all_designs(case), strict=True)
    )
    assert most <= output_limit(case).units


@pytest.mark.parametrize("seed", range(30))
def test_one_line_with_many_machines_at_each_station(seed, finer_table):
    """Here the table starts from the machines that demand needs, and large counts are cut off."""
    case = realistic_case(seed, lines=1)
    offers = [
        replace(offer, capacity=offer.capacity / 3, stock=13)
        for offer in case.offers
        if offer.process < "P3"
    ]
    case = replace(case, offers=offers, repairs=[r for r in case.repairs if r.at < "P3"])
    assert_front(proof_only(case), enumerated_front(case, 0.5, 0.99999))


def test_a_band_that_was_given_up_is_proven_later(monkeypatch):
    monkeypatch.setattr(_any_lines, "_COARSE_NODES", 1)
    monkeypatch.setattr(_any_lines, "_PATIENCE", 1)
    case = realistic_case(1, lines=2)
    assert_front(proof_only(case, **bounds(0, 1)), enumerated_front(case))


def reference(up_to):
    points = figures("reference/solar-5000-front")["front"]
    return [(p["cost"], p["unreliability"]) for p in points if p["cost"] <= up_to]


def test_the_solar_front_is_the_reference_point_for_point(solar):
    result = exact(solar, iterations=2, max_reliability=0.9999)
    assert_sound(result)
    assert_front(result, reference(np.inf))
    assert (result.stopped, result.proven_up_to) == ("proven", result.front[-1].cost)


@pytest.mark.parametrize("seconds", [0.05, 0.3, 0.8])
def test_a_time_limit_leaves_a_true_claim(solar, seconds):
    result = proof_only(solar, time_limit=seconds, max_reliability=1)
    proven = result.proven_up_to or 0
    assert result.stopped == "time_limit"
    assert_front(replace(result, front=result.front[: result._proven]), reference(proven))


def test_ctrl_c_ends_a_proof_and_keeps_its_claim():
    run = interrupted("""
import mfsn
case = mfsn.load_case("solar", lines=3)
say = lambda progress: print("proving") if progress.proven_up_to else None
result = mfsn.solve(case, "exact", iterations=1, callback=say)
print(result.stopped, result.proven_up_to > 0, len(result.front) > 0)
""")
    assert run.stdout.endswith("interrupted True True\n")


def test_the_proof_does_not_depend_on_the_thread_count(solar):
    one, three = (proof_only(solar, max_reliability=0.8, threads=threads) for threads in (1, 3))
    assert one.front
    assert (one.front, one.evaluations) == (three.front, three.evaluations)


@pytest.mark.parametrize("method", ["exact", "auto"])
@pytest.mark.parametrize(
    ("case", "options", "reason"),
    [
        (press(demand=301, stock=3), {}, "'press' supports at most 300 good units, 1 short"),
        (press(stock=2), {"min_reliability": 0.999}, "reaches reliability 0.999"),
        (press(), {"budget": 9}, "within the budget of 9"),
        (plant("plant-30x15", demand=10**7), {}, "short of the demand of 10,000,000"),
    ],
)
def test_a_proof_can_show_that_there_is_no_design(method, case, options, reason):
    result = mfsn.solve(case, method, **options)
    assert (result.front, result.stopped) == ((), "proven")
    assert result.reason.startswith("it is proven that there is no design")
    assert reason in result.reason


def test_auto_proves_what_is_within_reach_and_nothing_else(tiny):
    assert mfsn.solve(tiny).stopped == "proven"
    result = mfsn.solve(plant("plant-4x10"), iterations=1)
    assert (result.stopped, result.proven_up_to) == ("iterations", None)


def test_auto_searches_on_if_a_proof_is_too_large(tiny, monkeypatch):
    monkeypatch.setattr(_any_lines, "_MOST_STATIONS", 1)
    result = mfsn.solve(tiny, iterations=2)
    assert (result.stopped, result.proven_up_to) == ("iterations", None)
    assert exact(tiny, iterations=2).stopped == "too_large"


def test_with_iterations_auto_proves_the_same_part_on_any_threads(solar):
    one, two = (mfsn.solve(solar, iterations=1, threads=threads) for threads in (1, 2))
    assert (one.front, one.proven_up_to) == (two.front, two.proven_up_to)
    assert one.stopped == "iterations"
    assert_front(replace(one, front=one.front[: one._proven]), reference(one.proven_up_to))


def test_exact_takes_a_plant_of_any_size():
    result = exact(plant("plant-30x15"), iterations=1, time_limit=1.5)
    assert result.stopped == "time_limit"
    assert result._proven == 0


def test_the_output_says_what_is_proven(cli):
    whole = cli("solve", "solar", "--method", "exact", "--max-reliability", 0.8).out
    assert "The whole front is proven" in whole
    assert "best found" not in whole
    part = cli("solve", "solar", "--iterations", 1).out
    assert "Proven complete and optimal up to cost" in part
    assert "only the best found" in part
    assert "none is proven" in cli("solve", "solar", "--method", "local", "--iterations", 1).out
