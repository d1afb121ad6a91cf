import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.stats import binom

import mfsn
from mfsn import Case, InputError, Offer, evaluate
from tests.support import exact
from tests.support.plants import awkward_case, capacity, press, random_design

ENGINES = ["convolution", "rsdp", "diagram"]


def assert_precise(score, truth):
    assert score.reliability == pytest.approx(float(truth), rel=1e-9, abs=0)
    assert score.unreliability == pytest.approx(float(1 - truth), rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(150))
def test_both_engines_agree_with_brute_force(seed):
    case, rng = awkward_case(seed), random.Random(seed)
    for _ in range(3):
        design = random_design(case, rng)
        tied = replace(case, demand=capacity(case, *design) or 1)
        for plant in (case, tied):
            truth = exact.reliability(plant, *design)
            assert_precise(evaluate(plant, *design), truth)
            by_patterns = evaluate(plant, *design, engine="rsdp")
            assert by_patterns.reliability == pytest.approx(float(truth), abs=1e-12)
            assert by_patterns.cost == float(exact.cost(plant, *design))


@pytest.mark.parametrize("seed", range(40))
def test_many_lines_agree_with_brute_force(seed):
    """Capacities from 10 to 10**8 take the sums through their dense and sparse forms."""
    rng = random.Random(seed)
    scale = 10 ** rng.choice([1, 2, 2, 3, 8])
    case = mfsn.generate_case(rng.randint(4, 12 if scale < 1000 else 7), 2, repairs=1, seed=seed)
    offers = [replace(offer, capacity=offer.capacity * scale / 2000) for offer in case.offers]
    case = replace(case, offers=offers)
    design = random_design(case, rng)
    most = capacity(case, *design)
    levels = [mfsn.DemandLevel(rng.randint(1, most), 1) for _ in range(rng.choice([1, 1, 3]))]
    case = replace(case, demand=levels)
    assert_precise(evaluate(case, *design), exact.reliability(case, *design))


@pytest.mark.parametrize("engine", ENGINES)
def test_an_exact_tie_is_feasible(engine):
    assert 100 * 0.57 < 57
    assert evaluate(press(yield_rate=0.57, demand=57), [[0]], [[1]], engine).reliability == 0.9
    assert evaluate(press(yield_rate=0.57, demand=58), [[0]], [[1]], engine).reliability == 0


def test_tiny_chances_keep_their_digits():
    nearly_sure = press(lines=3, reliability=0.9999999999)
    assert_precise(evaluate(nearly_sure, [[0]] * 3, [[1]] * 3), 1 - Fraction(1, 10**30))
    hopeless = press(lines=3, reliability=1e-10, demand=300)
    assert_precise(evaluate(hopeless, [[0]] * 3, [[1]] * 3), Fraction(1, 10**30))


@pytest.mark.parametrize("needed", [50, 150, 200, 240, 270, 290, 300])
@pytest.mark.parametrize("up", [0.5, 0.9])
def test_a_hundred_like_lines_follow_the_binomial_distribution(up, needed):
    case = press(lines=100, reliability=up, capacity=37, demand=37 * needed, stock=300)
    score = evaluate(case, [[0]] * 100, [[3]] * 100)
    assert score.reliability == pytest.approx(binom.sf(needed - 1, 300, up), rel=1e-9, abs=0)
    assert score.unreliability == pytest.approx(binom.cdf(needed - 1, 300, up), rel=1e-9, abs=0)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_station_can_have_thousands_of_machines(engine):
    score = evaluate(press(capacity=1, demand=4500), [[0]], [[5000]], engine)
    assert score.reliability == pytest.approx(binom.sf(4499, 5000, 0.9), rel=1e-10)


def test_decimal_costs_add_up_exactly():
    assert evaluate(press(cost=0.1), [[0]], [[3]]).cost == 0.3


def test_a_design_over_stock_is_scored_and_flagged():
    case = press(lines=2, stock=3)
    score = evaluate(case, [[[0], [0]]] * 2, [[[1], [2]], [[2], [2]]])
    assert score.within_stock.tolist() == [True, False]
    assert score.unreliability == pytest.approx([1e-3, 1e-4], rel=1e-9)


@pytest.mark.parametrize("engine", ENGINES)
def test_threads_and_batching_change_nothing(engine):
    case = mfsn.generate_case(3, 5, seed=2)
    rng = np.random.default_rng(0)
    supplier, count = rng.integers(4, size=(500, 3, 5)), rng.integers(1, 6, size=(500, 3, 5))
    before = supplier.copy(), count.copy()
    singly = [
        evaluate(case, s, c, engine).reliability for s, c in zip(supplier, count, strict=True)
    ]
    assert any(singly)
    for threads in (1, 2, 5):
        assert evaluate(case, supplier, count, engine, threads).reliability.tolist() == singly
    np.testing.assert_array_equal(before, (supplier, count))


def test_any_integer_layout_is_taken(solar, paper_design):
    expected = evaluate(solar, paper_design.supplier, paper_design.count)
    supplier = np.asfortranarray(paper_design.supplier, dtype=np.uint8)
    assert evaluate(solar, supplier, paper_design.count.astype(">i2")) == expected
    assert evaluate(solar, *np.ones((2, 0, 2, 8), dtype=int)).cost.shape == (0,)


@pytest.mark.parametrize(
    ("supplier", "count", "message"),
    [
        ([0, 0], [1, 1], r"shape \(2, 1\)"),
        ([[0], [0]], [[1]], "count must have supplier's shape"),
        ([[0], [0, 0]], [[1], [1]], "equal length"),
        ([[0], [1]], [[1], [1]], r"supplier\[1, 0\] is 1.*'press'"),
        ([[-1], [0]], [[1], [1]], r"supplier\[0, 0\] is -1"),
        ([[[0], [0]]], [[[1], [0]]], r"count\[0, 1, 0\] is 0"),
        ([[0], [0]], [[1], [2**32 + 1]], "1 to 100,000"),
        ([[0], [0]], [[1.5], [1]], "integers"),
        ([["A"], ["A"]], [[1], [1]], "integers"),
    ],
)
def test_a_bad_design_is_refused(supplier, count, message):
    with pytest.raises(InputError, match=message):
        evaluate(press(lines=2), supplier, count)


def test_bad_options_are_refused():
    with pytest.raises(InputError, match="did you mean 'rsdp'"):
        evaluate(press(), [[0]], [[1]], engine="RSDP")
    with pytest.raises(InputError, match="threads"):
        evaluate(press(), [[0]], [[1]], threads=0)
    with pytest.raises(InputError, match="load_case"):
        evaluate("solar", [[0]], [[1]])


def test_a_sum_that_cannot_fit_in_memory_is_refused():
    rng = random.Random(0)
    offers = [Offer("P", f"S{i}", 1, 0.5, rng.randrange(10**7, 10**8), 1, 99) for i in range(12)]
    case = Case(offers=offers, lines=12, demand=3 * 10**10)
    with pytest.raises(mfsn.TooLargeError, match="larger units"):
        evaluate(case, [[i] for i in range(12)], [[99]] * 12)
