import tracemalloc
from dataclasses import replace

import pytest

import mfsn
from mfsn import InputError
from tests.support.plants import assert_front, assert_sound, enumerated_front, press

METHODS = ["nsga2", "spea2", "local"]


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_decides_the_front_on_any_number_of_threads(method):
    case = mfsn.generate_case(3, 5)
    fronts = [
        mfsn.solve(
            case, method, seed=seed, iterations=3 if method == "local" else 12, threads=threads
        ).front
        for seed, threads in [(1, 1), (1, 2), (1, 5), (2, 1)]
    ]
    assert fronts[0] == fronts[1] == fronts[2] != fronts[3]


def test_a_result_is_sound(solar_result):
    assert_sound(solar_result)
    assert (solar_result.iterations, solar_result.stopped) == (60, "iterations")
    assert [item.weights for item in solar_result.compromises] == [
        (0.8, 0.2),
        (0.5, 0.5),
        (0.2, 0.8),
    ]
    matrix = [(design.reliability, design.cost) for design in solar_result.front]
    for item in solar_result.compromises:
        closeness = mfsn.topsis(matrix, item.weights, [True, False])
        assert (item.index, item.closeness) == (closeness.argmax(), closeness.max())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("low", "high", "budget"), [(0.9, 0.99, None), (0.5, 1, 1500)])
def test_the_front_spans_the_range_within_the_budget(tiny, method, low, high, budget):
    limits = {"min_reliability": low, "max_reliability": high, "budget": budget}
    result = mfsn.solve(
        tiny, method, iterations=500 if method in ("nsga2", "spea2") else 6, **limits
    )
    assert_front(result, enumerated_front(tiny, low, high, budget or float("inf")))


def test_the_papers_engine_finds_the_same_front(tiny):
    result = mfsn.solve(tiny, "nsga2", engine="rsdp", iterations=600)
    assert_front(result, enumerated_front(tiny, 0.5, 0.99999))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("case", "options", "reason", "cost"),
    [
        (press(demand=301, stock=3), {}, "even with every machine up", 30),
        (press(stock=2), {"min_reliability": 0.999}, "reaches reliability 0.999", 20),
        (press(), {"budget": 9}, "budget of 9", 10),
    ],
)
def test_an_empty_front_has_a_reason_and_the_nearest_design(method, case, options, reason, cost):
    result = mfsn.solve(case, method, iterations=5, **options)
    assert (result.front, result.compromises, result.nearest.cost) == ((), (), cost)
    assert reason in result.reason
    with pytest.raises(mfsn.NoDesignError, match=reason):
        result.choose()


def test_each_limit_ends_a_run(solar):
    assert mfsn.solve(solar, "nsga2", time_limit=0.05).stopped == "time_limit"
    stalled = mfsn.solve(press(), "nsga2", stall=7)
    assert (stalled.stopped, stalled.iterations) == ("stall", 7)


def test_a_callback_watches_and_can_stop(solar):
    seen = []
    result = mfsn.solve(solar, "nsga2", callback=lambda p: seen.append(p) or p.iteration == 3)
    assert [progress.iteration for progress in seen] == [0, 1, 2, 3]
    assert (result.stopped, result.front) == ("callback", seen[-1].front)


def test_ctrl_c_keeps_the_front(solar):
    def press_ctrl_c(progress):
        if progress.iteration == 10:
            raise KeyboardInterrupt

    result = mfsn.solve(solar, "nsga2", callback=press_ctrl_c)
    assert result.stopped == "interrupted"
    assert result.front == mfsn.solve(solar, "nsga2", iterations=10).front


@pytest.mark.parametrize("method", METHODS)
def test_a_search_never_ends_worse_than_its_start(solar, paper_design, solar_result, method):
    result = mfsn.solve(solar, method, iterations=0, start=paper_design)
    assert result.choose(budget=4002).reliability >= 0.990810732
    result = mfsn.solve(solar, method, iterations=1, start=solar_result)
    for design in solar_result.front:
        assert result.choose(budget=design.cost).reliability >= design.reliability - 1e-15


def test_a_bad_start_is_refused(solar, tiny, paper_design, solar_result):
    with pytest.raises(InputError, match=r"start design 1: it buys 10 machines .* 5 in stock"):
        mfsn.solve(solar, start=replace(paper_design, count=2 * paper_design.count))
    with pytest.raises(InputError, match="shape"):
        mfsn.solve(tiny, start=paper_design)
    with pytest.raises(InputError, match="other processes"):
        mfsn.solve(tiny, start=solar_result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "nsga"}, "did you mean 'nsga2'"),
        ({"time_limit": 0}, "time_limit"),
        ({"seed": -1}, "seed"),
        ({"budget": float("nan")}, "budget"),
        ({"min_reliability": 0.9, "max_reliability": 0.8}, "above max_reliability"),
        ({"weights": (1, 2, 3)}, "2 numbers"),
        ({"weights": "entropi"}, "did you mean 'entropy'"),
        ({"method": "local", "engine": "rsdp"}, "rests on convolution"),
        ({"population": 1}, "population"),
        ({"callback": 3}, "callback"),
    ],
)
def test_a_bad_setting_is_refused(tiny, options, message):
    with pytest.raises(InputError, match=message):
        mfsn.solve(tiny, **options)


def test_a_misspelt_setting_is_not_ignored(tiny):
    with pytest.raises(TypeError, match="timelimit"):
        mfsn.solve(tiny, timelimit=1)


def test_weights_can_be_given_or_come_from_entropy(tiny):
    result = mfsn.solve(tiny, "nsga2", iterations=20, weights=[(3, 1), "entropy"])
    entropy = mfsn.entropy_weights([(d.reliability, d.cost) for d in result.front])
    assert [item.weights for item in result.compromises] == [(0.75, 0.25), tuple(entropy)]
    assert result.choose(weights="entropy") == result.front[result.compromises[1].index]


def test_choosing_by_target_and_budget():
    result = mfsn.solve(press(), "nsga2", iterations=3)
    assert [design.cost for design in result.front] == [10, 20, 30, 40, 50]
    assert result.choose(target=0.999).cost == 30
    assert result.choose(budget=29.9).cost == 20
    for rule in ({"target": 0.999999}, {"budget": 9}):
        with pytest.raises(mfsn.NoDesignError):
            result.choose(**rule)
    with pytest.raises(InputError, match="only one"):
        result.choose(target=0.9, budget=10)


def test_memory_does_not_grow_with_the_generations(tiny):
    held = {}

    def note(progress):
        if progress.iteration in (100, 400):
            held[progress.iteration] = tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        mfsn.solve(tiny, "nsga2", iterations=400, callback=note)
    finally:
        tracemalloc.stop()
    assert held[400] - held[100] < 100_000
