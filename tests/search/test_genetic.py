from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn.search import _archive
from mfsn.search.genetic._genetic import Genetic
from tests.support.data import excess_cost
from tests.support.plants import assert_front, assert_sound, capacity, enumerated_front, press

pytestmark = pytest.mark.parametrize("method", ["nsga2", "spea2"])


def test_the_front_of_a_tiny_plant_is_found(tiny, method):
    result = mfsn.solve(tiny, method, iterations=600, min_reliability=0, max_reliability=1)
    assert_front(result, enumerated_front(tiny))


def test_solar_comes_near_the_best_known(solar, method):
    assert excess_cost(mfsn.solve(solar, method, iterations=1500).front, "solar") < 0.05


def test_a_space_smaller_than_the_population(method):
    result = mfsn.solve(press(lines=2, stock=3), method, iterations=20)
    assert [design.cost for design in result.front] == [20, 30]
    assert result.evaluations == 2


def test_the_population_has_no_duplicates(tiny, method, monkeypatch):
    sizes, step = [], Genetic.step

    def counted(self, iteration):
        step(self, iteration)
        designs = np.concatenate([self.supplier, self.count], axis=2).tolist()
        sizes.append(len({str(sorted(lines)) for lines in designs}))

    monkeypatch.setattr(Genetic, "step", counted)
    mfsn.solve(tiny, method, iterations=30)
    assert sizes == [100] * 30


def test_the_front_holds_every_non_dominated_design_seen(solar, method, monkeypatch):
    seen, figures = [], _archive.figures

    def recorded(*arguments):
        seen.append(figures(*arguments))
        return seen[-1]

    monkeypatch.setattr(_archive, "figures", recorded)
    result = mfsn.solve(solar, method, iterations=100, population=20, max_reliability=1)
    cost, reliability, unreliability, within_stock, *_ = np.hstack(seen)
    assert within_stock.all()
    assert len(result.front) > 20
    for price, risk in zip(
        cost[reliability >= 0.5], unreliability[reliability >= 0.5], strict=True
    ):
        assert result.choose(budget=price).unreliability <= risk * (1 + 1e-11)


def test_ranking_by_shortfall_finds_working_designs_that_cost_does_not(method):
    case = mfsn.generate_case(6, 12, stock=2, seed=1)
    assert not mfsn.solve(case, method, iterations=150, min_reliability=0).front
    result = mfsn.solve(case, method, iterations=150, min_reliability=0, rank_failed_by="shortfall")
    assert_sound(result)
    assert capacity(case, result.front[0].supplier, result.front[0].count) >= case.demand


def test_a_constructed_start_gives_a_large_plant_a_front(method):
    case = mfsn.generate_case(30, 15)
    assert not mfsn.solve(case, method, iterations=2).front
    result = mfsn.solve(case, method, iterations=2, initial="constructed")
    assert_sound(result)
    assert result.front[-1].reliability >= 0.99999


def test_a_vast_stock_does_not_lead_to_vast_designs(tiny, method):
    case = replace(tiny, offers=[replace(offer, stock=10**9) for offer in tiny.offers])
    cheapest_within_a_small_stock = enumerated_front(tiny, 0.5)[0][0]
    found = mfsn.solve(case, method, iterations=100).front[0].cost
    assert found <= 1.25 * cheapest_within_a_small_stock
