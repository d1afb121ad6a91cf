"""Methods of one's own, and the limit on evaluations."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import mfsn
from mfsn import InputError
from mfsn.search import _archive
from tests.support import exact_site
from tests.support.data import plant
from tests.support.plants import assert_front, awkward_case, enumerated_front, press
from tests.support.sites import RULES, with_rules


def sampler(problem, rng, size=30):
    while True:
        problem.evaluate(*problem.sample(size, rng))


def points(result):
    return [(design.cost, design.unreliability) for design in result.front]


def test_sampling_finds_the_front_of_a_tiny_plant():
    case = press(lines=3, stock=7)
    result = mfsn.solve(case, sampler, evaluations=1000, min_reliability=0, max_reliability=1)
    assert_front(result, enumerated_front(case))
    assert (result.method, result.stopped) == ("sampler", "evaluations")
    assert (result.evaluations, result.iterations) == (1000, 33)


@pytest.mark.parametrize("seed", range(25))
def test_the_front_is_the_best_of_the_feasible_designs_that_a_method_tried(seed):
    rules = [rule for rule in RULES if rule != ("kinds", "installed")[seed % 2]]
    case = replace(awkward_case(seed, lines=2 + seed % 4, suppliers=3), mixing=1 + seed % 3)
    case = with_rules(case, seed, rules) if seed % 5 else case

    # With few kinds the repair may exceed the stock, but it must meet all the other rules.
    in_ample_supply = [replace(offer, stock=10**6) for offer in case.offers]
    repairable = replace(case, offers=in_ample_supply) if case.kinds else case
    tried = []

    def is_feasible(site, supplier, count):
        return exact_site.feasible(site, exact_site.stations(site, supplier, count))

    def evaluate(problem, supplier, count):
        score = problem.evaluate(supplier, count)
        assert score.feasible.tolist() == list(map(partial(is_feasible, case), supplier, count))
        tried.append((supplier.copy(), count.copy()))
        return score

    def method(problem, rng):
        for make in (problem.sample, problem.construct):
            supplier, count = make(20, rng)
            assert evaluate(problem, supplier, count).feasible.all()
            wild = supplier + rng.integers(-2, 3, count.shape), rng.integers(-2, 9, count.shape)
            repaired = problem.repair(*wild, rng)
            evaluate(problem, *repaired)
            assert all(map(partial(is_feasible, repairable), *repaired))
            count = count * rng.integers(1, 9, count.shape)
            score = evaluate(problem, supplier, count)
            # Overwriting its own arrays must not let a method corrupt the front.
            score.cost[:], score.unreliability[:], count[:] = 0, 0, 1
        return supplier, count

    result = mfsn.solve(case, method, min_reliability=0, max_reliability=1)
    assert (result.stopped, result.evaluations) == ("returned", 120)
    assert_front(result, enumerated_front(case, designs=lambda _: np.concatenate(tried, axis=1)))
    for design in result.front:
        stations = exact_site.stations(case, design.supplier, design.count)
        assert exact_site.feasible(case, stations)
        assert design.cost == float(exact_site.cost(case, stations))


def test_a_repair_leaves_a_feasible_design_and_its_input_alone(solar, paper_design):
    def method(problem, rng):
        given = paper_design.supplier, paper_design.count
        assert mfsn.Design(*problem.repair(*given, rng)) == mfsn.Design(*given)
        assert problem.evaluate(*given).cost == problem.front[0].cost == 4002
        assert (problem.progress.fraction, problem.settings["budget"]) == (0.25, 5000)

    assert mfsn.solve(solar, method, evaluations=4, budget=5000).evaluations == 1


def test_a_method_that_catches_the_stop_cannot_exceed_a_limit(solar):
    def stubborn(problem, rng):
        for _ in range(9):
            with suppress(BaseException):
                problem.evaluate(*problem.sample(10, rng))

    for limit, evaluations in ({"evaluations": 25}, 25), ({"iterations": 3}, 30):
        result = mfsn.solve(solar, stubborn, **limit)
        assert (result.evaluations, result.stopped) == (evaluations, *limit)
    assert mfsn.solve(solar, stubborn, callback=lambda p: p.iteration == 2).evaluations == 20
    assert mfsn.solve(solar, sampler, time_limit=0.02).stopped == "time_limit"


def test_a_repair_cuts_a_count_down_to_the_stock():
    def method(problem, rng):
        _, count = problem.repair(np.zeros((50, 1, 1), int), np.full((50, 1, 1), 6), rng)
        counts.extend(count.ravel().tolist())

    counts = []
    mfsn.solve(press(stock=5), method)
    assert counts == [5] * 50


def test_threads_share_the_limit():
    def method(problem, rng):
        batches = [problem.construct(400, rng) for _ in range(4)]
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda designs: problem.evaluate(*designs), batches))

    assert mfsn.solve(plant("plant-4x10"), method, evaluations=500).evaluations == 500


def test_settings_reach_the_method_and_the_result(solar, tmp_path):
    one = mfsn.solve(solar, partial(sampler, size=np.int64(7)), iterations=9)
    other = mfsn.solve(solar, sampler, settings={"size": 7}, iterations=9)
    assert one.evaluations == other.evaluations == 63
    mfsn.save_result(one, tmp_path / "result.json")
    assert mfsn.load_result(tmp_path / "result.json").settings["settings"] == {"size": 7}


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        (sampler, {"settings": {"sise": 3}}, "unexpected keyword argument 'sise'"),
        (sampler, {"population": 20}, "settings={'population': 20}"),
        ("nsga2", {"settings": {"population": 3}}, "for a method of your own"),
        (lambda problem: None, {}, "too many positional"),
        (lambda problem, rng: (yield), {}, "plain function"),
        (lambda problem, rng: problem.sample(3, 1), {}, "NumPy Generator"),
        (lambda problem, rng: problem.evaluate([[0]], [[1]]), {}, r"shape \(2, 8\)"),
        ("local", {"evaluations": 0}, "evaluations"),
    ],
)
def test_a_wrong_call_is_explained(solar, method, options, message):
    with pytest.raises(InputError, match=message):
        mfsn.solve(solar, method, **options)


def test_a_resumed_method_finds_its_front_and_counters(solar, tmp_path):
    saved, seen = mfsn.Checkpoint(tmp_path / "run.npz"), []

    def method(problem, rng):
        seen.append((problem.progress.evaluations, len(problem.front)))
        problem.evaluate(*problem.construct(20, rng))

    first = mfsn.solve(solar, method, checkpoint=saved)
    with pytest.warns(mfsn.InputWarning, match="cannot go on from the middle"):
        mfsn.solve(solar, method, checkpoint=saved)
    assert seen == [(0, 0), (20, len(first.front))]


@pytest.mark.parametrize("limit", [1, 150, 1234])
@pytest.mark.parametrize(
    ("name", "method"),
    [
        *(("solar", method) for method in ("auto", "exact", "local", "nsga2", "spea2")),
        ("fyffe", "exact"),
        ("kinds", "local"),
    ],
)
def test_evaluations_are_never_exceeded(name, method, limit, monkeypatch):
    case = mfsn.generate_case(5, 4, kinds=2, room=4) if name == "kinds" else plant(name)
    scored, figures = [], _archive.figures
    monkeypatch.setattr(_archive, "figures", lambda *a: scored.append(len(a[1])) or figures(*a))
    one = mfsn.solve(case, method, evaluations=limit, threads=1)
    assert sum(scored) <= one.evaluations <= limit
    if one.stopped != "proven":  # the local search leaves what its episodes cannot share out
        assert (one.stopped, one.evaluations > limit - 100) == ("evaluations", True)
    assert points(one) == points(mfsn.solve(case, method, evaluations=limit, threads=2))


def test_enough_evaluations_let_a_proof_finish(tiny):
    result = mfsn.solve(tiny, evaluations=10**7, min_reliability=0, max_reliability=1)
    assert result.stopped == "proven"
    assert_front(result, enumerated_front(tiny))


def test_a_space_smaller_than_the_evaluations_ends_the_search():
    assert mfsn.solve(press(lines=2, stock=3), "nsga2", evaluations=100).stopped == "stall"


def test_an_empty_genetic_front_names_the_remedy():
    case = mfsn.generate_case(30, 15)
    assert 'initial="constructed"' in mfsn.solve(case, "spea2", evaluations=20).reason
    hopeless = replace(case, demand=10**9)
    assert "constructed" not in mfsn.solve(hopeless, "spea2", evaluations=20).reason
