"""Evaluation under the site rules, against rational brute force."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn import Design, Discount, Repair, evaluate
from mfsn.model._population import checked_population
from mfsn.reliability._evaluate import figures
from mfsn.reliability._output_limit import output_limit
from tests.support import exact_site
from tests.support.data import plant
from tests.support.plants import awkward_case, press
from tests.support.sites import any_site, site_design, site_designs, transfer_site, with_rules


@pytest.mark.parametrize("seed", [*range(90), *range(200, 260)])
def test_cost_feasibility_and_reliability_agree_with_brute_force(seed):
    case, rng = awkward_case(seed), random.Random(seed)
    if seed >= 200:
        case = replace(awkward_case(seed, suppliers=3), mixing=2 + seed % 2)
    case = with_rules(case, seed)
    for _ in range(4):
        arrays = site_design(case, rng)
        design = exact_site.stations(case, *arrays)
        tied = sum(max(exact_site.line_distribution(case, line)) for line in design)
        for site in (case, replace(case, demand=tied or 1)):
            truth, score = exact_site.reliability(site, design), evaluate(site, *arrays)
            assert score.reliability == pytest.approx(float(truth), rel=1e-9, abs=0)
            assert score.unreliability == pytest.approx(float(1 - truth), rel=1e-9, abs=0)
            by_patterns = [evaluate(site, *arrays, e).reliability for e in ("rsdp", "diagram")]
            assert by_patterns == pytest.approx([float(truth)] * 2, abs=1e-12)
        assert score.cost == float(exact_site.cost(case, design))
        assert score.within_stock == exact_site.within_stock(case, design)
        assert score.feasible == exact_site.feasible(case, design)


@pytest.mark.parametrize("seed", range(40))
def test_passes_agree_with_the_inverse_of_the_chain(seed):
    case = with_rules(awkward_case(seed, lines=1, processes=4), seed, ["passes"])
    chain = mfsn.markov_chain(case, [0] * 4)
    yields = [exact_site.typed(case.offer(process, 0).yield_rate) for process in range(4)]
    load, raw = exact_site.loads(case, yields)
    np.testing.assert_allclose([*chain.load, chain.raw_input], np.array([*load, raw], float), 1e-14)
    np.testing.assert_allclose(chain.T, np.linalg.inv(np.eye(len(chain.U)) - chain.U), atol=1e-12)
    np.testing.assert_allclose(chain.U.sum(axis=1) + chain.V.sum(axis=1), 1)
    visits = np.bincount([case.processes.index(name) for name, _ in chain.states], chain.T[0])
    np.testing.assert_allclose(visits / chain.E[0, 1], chain.load, 1e-12)


def test_an_endless_repair_keeps_its_digits_at_a_poor_yield():
    case = replace(press(yield_rate=1e-9), repairs=[Repair("press", "press", math.inf)])
    assert mfsn.markov_chain(case, [0]).load[0] == pytest.approx(1e9, rel=1e-13)


def test_one_machine_more_can_lower_the_bill():
    case = replace(press(), discounts=[Discount("press", "A", 5, 1), Discount("press", "A", 3, 6)])
    counts = np.arange(1, 6).reshape(-1, 1, 1)
    assert evaluate(case, 0 * counts, counts).cost.tolist() == [10, 20, 18, 24, 5]
    assert mfsn.explain(case, [[0]], [[2]]).additions[0].cost == -2


@pytest.mark.parametrize("use", [0.1, 1 / 3])
def test_a_tie_with_a_limit_is_within_it(use):
    case = replace(press(uses={"area": use}), limits={"area": round(3 * use, 1)})
    assert evaluate(case, [[[0]], [[0]]], [[[3]], [[4]]]).feasible.tolist() == [True, False]


def test_a_line_that_is_left_out_needs_no_machines():
    case = replace(press(lines=2, demand=200), min_lines=1, line_reliability=0.5)
    assert mfsn.minimal_patterns(case, [[0], [0]], [[0], [3]]).tolist() == [[[0], [2]]]


@pytest.mark.parametrize("seed", range(120))
def test_no_design_beats_the_output_limit(seed):
    case = any_site(seed)
    score = evaluate(case, *site_designs(case))
    best = score.reliability[score.feasible].max(initial=0)
    assert best <= output_limit(case).reliability_bound(case) + 1e-12


@pytest.mark.parametrize("seed", range(80))
def test_no_design_with_transfers_beats_the_output_limit(seed):
    case = transfer_site(seed)
    designs = checked_population(case, *site_designs(case))[:2]
    table = figures(case, *designs)
    _, reliability, _, _, capacity, *_ = table[:, table[5] == 0]
    limit = output_limit(case)
    assert reliability.max(initial=0) <= limit.reliability_bound(case) + 1e-12
    if all(offer.reliability for offer in case.offers):  # Capacity counts every machine as up.
        assert capacity.max(initial=0) <= limit.units


def test_the_output_limit_is_tight_for_parts_that_may_be_down():
    offers = [mfsn.Offer("cut", "A", 1, 1, 100, 1, 2), mfsn.Offer("weld", "A", 1, 1, 200, 1, 2)]
    rules = {"room": 1, "line_reliability": 0.81, "transfer_after": ["cut"]}
    case = mfsn.Case(offers=offers, lines=2, demand=200, **rules)
    assert output_limit(case).reliability_bound(case) == pytest.approx(0.9**2 * 0.99)


@pytest.mark.parametrize("seed", range(80))
def test_an_explanation_keeps_to_the_rules(seed):
    case = any_site(seed)
    arrays = site_design(case, random.Random(seed))
    why, score = mfsn.explain(case, *arrays), evaluate(case, *arrays)
    feasible = exact_site.feasible(case, exact_site.stations(case, *arrays))
    assert why.feasible == score.feasible == (not why.breaches) == feasible
    for change in why.additions:
        design, process = exact_site.stations(case, *arrays), case.processes.index(change.process)
        alike = [line for line in design if line == design[change.line]]
        for line in alike if change.lines > 1 else [design[change.line]]:
            line[process][case.suppliers[process].index(change.supplier)] += 1
        if score.feasible:
            assert exact_site.feasible(case, design)
        assert float(exact_site.cost(case, design)) - score.cost == pytest.approx(change.cost)
        assert change.reliability == pytest.approx(
            float(exact_site.reliability(case, design)), rel=1e-9
        )


def test_under_kinds_a_whole_kind_gains_or_loses_a_machine():
    why = mfsn.explain(replace(press(lines=3, demand=300), kinds=1), [[0]] * 3, [[2]] * 3)
    assert [(c.lines, c.cost) for c in why.additions + why.removals] == [(3, 30), (3, -30)]


def test_the_output_limit_is_tight_where_only_the_stock_and_outages_bind():
    case = replace(press(lines=2, demand=200, stock=2, reliability=1), line_reliability=0.9)
    limit = output_limit(case)
    assert (limit.units, limit.cause) == (200, "the stock for 'press'")
    with_room = replace(case, room=1)
    assert output_limit(with_room).reliability_bound(with_room) == pytest.approx(0.9**2)


def test_lines_too_small_for_one_unit_can_reach_nothing():
    today = {"installed": Design([[0], [0]], [[1], [1]]), "line_reliability": 0.9}
    offers = [replace(press(capacity=0.6).offers[0], stock=0)]
    case = replace(press(lines=2, demand=1), offers=offers, **today)
    assert output_limit(case).reliability_bound(case) == 0


def test_each_breach_is_named():
    today = Design([[0]], [[1]])
    case = press(lines=3, stock=3, uses={"area": 2})
    case = replace(case, room=4, min_lines=2, limits={"area": 9}, installed=today)
    assert mfsn.explain(case, [[0]] * 3, [[5], [0], [0]]).breaches == (
        "it buys 4 machines from 'A' for 'press', of 3 in stock",
        "line 1 has 5 machines for 'press', where room is 4",
        "it builds 1 of the lines, against min_lines 2",
        "it is over a limit, with area 10 of 9",
    )


def test_a_simulation_sees_outages_and_lines_left_out():
    case = plant("solar-upgrade", line_reliability=0.8, demand=1500)
    arrays = (np.pad(array, ((0, 1), (0, 0))) for array in vars(case.installed).values())
    why = mfsn.explain(case, *arrays, simulate=40_000)
    assert why.simulation.low < why.reliability < why.simulation.high < 0.97
    assert (why.cost, why.lines[2].stations) == (0, ())
