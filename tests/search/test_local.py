from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import mfsn
from mfsn.search._construct import construct
from tests.support.data import excess_cost, plant
from tests.support.plants import assert_front, assert_sound, awkward_case, enumerated_front, press

local = partial(mfsn.solve, method="local")


@pytest.mark.parametrize("seed", range(30))
def test_small_awkward_plants_get_their_true_front(seed):
    case = awkward_case(seed, processes=1 + seed % 3)
    assert_front(local(case, iterations=8), enumerated_front(case, 0.5, 0.99999))


def test_the_unbounded_setting_spans_the_whole_front(tiny):
    result = local(tiny, iterations=25, min_reliability=0, max_reliability=1)
    assert_front(result, enumerated_front(tiny))


@pytest.mark.parametrize(
    ("name", "iterations", "excess"),
    [("solar", 20, 0.0005), ("plant-10x12", 20, 0.004)],
)
def test_the_front_is_near_the_best_known_costs(name, iterations, excess):
    result = local(plant(name), iterations=iterations)
    assert_sound(result)
    assert excess_cost(result.front, name) < excess


@pytest.mark.parametrize(
    "options",
    [
        {"lines": 1, "processes": 20, "stock": 10},
        {"lines": 3, "processes": 6, "demand": 10**9, "stock": 5},
        {"lines": 7, "processes": 5, "demand_levels": 4, "cost_decimals": 2},
        {"lines": 40, "processes": 4, "stock": 1.5},
        {"lines": 100, "processes": 3, "stock": 30},
    ],
    ids=str,
)
def test_generated_plants_get_a_full_and_sound_front(options):
    result = local(mfsn.generate_case(**options), iterations=4)
    assert_sound(result)
    assert result.front[0].reliability < 0.9
    assert result.front[-1].reliability >= 0.99999 > result.front[-2].reliability


def test_a_coarse_grid_sees_that_round_capacities_meet_the_demand_exactly():
    result = local(press(lines=4, capacity=250_000, demand=10**6), iterations=2)
    assert (result.front[0].cost, result.front[0].reliability) == (40, pytest.approx(0.9**4))


def test_free_machines_give_one_design():
    assert [d.cost for d in local(press(lines=2, cost=0), iterations=2).front] == [0]


def test_the_one_way_to_meet_a_demand_is_found():
    case = replace(plant("tiny"), demand=1)
    most = 1
    while enumerated_front(replace(case, demand=most + 1)):
        most += 1
    case = replace(case, demand=most)
    assert_front(local(case, iterations=6, min_reliability=0), enumerated_front(case))


def test_with_no_limit_a_default_ends_the_run():
    assert local(press()).stopped == "stall"


@pytest.mark.parametrize("seed", range(25))
def test_constructed_designs_stay_within_a_tight_stock(seed):
    case = awkward_case(seed, lines=1 + seed % 6, suppliers=4)
    designs = construct(case, np.random.default_rng(seed), lambda: None, 16)
    assert mfsn.evaluate(case, *designs).within_stock.all()
