from dataclasses import replace
from functools import reduce
from itertools import combinations, product

import numpy as np
import pytest
from scipy.stats import binom

from mfsn import InputError, TooLargeError, union_details, union_probability
from mfsn._core.common import kernel as simd
from tests.support import exact
from tests.support.data import figures
from tests.support.networks import grid_union
from tests.support.peers import union_by_relibmss

ORDERINGS = ["auto", "none", "length", "probability", "likeness", "lexicographic"]
GRIDS = {grid["vectors"]: grid for grid in figures("reference/grids")["grids"]}
COINS = [[0.5, 0.5], [0.25, 0.75]]


def system(seed, components, states, size, density=1.0):
    """Some states have no mass, and the vectors repeat and dominate each other."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, states + 1, components)
    pmfs = [rng.random(n) * (rng.random(n) > 0.2) + 2 * (np.arange(n) == n - 1) for n in sizes]
    vectors = rng.integers(sizes, size=(size, components))
    vectors *= rng.random(vectors.shape) < density
    return np.vstack([vectors, vectors[:2]]), [pmf / pmf.sum() for pmf in pmfs]


def assert_every_method(vectors, pmfs, expected):
    found = [union_probability(vectors, pmfs, ordering) for ordering in ORDERINGS]
    found += [union_probability(vectors, pmfs, method=name) for name in ("rsdp", "diagram")]
    assert found == pytest.approx([expected] * len(found), abs=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force_and_relibmss(seed):
    vectors, pmfs = system(seed, 1 + seed % 6, 4, 1 + seed)
    assert_every_method(vectors, pmfs, exact.union(vectors, pmfs))
    assert_every_method(vectors, pmfs, union_by_relibmss(vectors, pmfs))


@pytest.mark.parametrize(("components", "states"), [(70, 3), (150, 3), (400, 2), (60, 30)])
def test_vectors_of_several_words_agree_with_relibmss(components, states):
    vectors, pmfs = system(components, components, states, 9, density=0.35)
    pmfs = [np.append(pmf[:-1] / 10, 1 - pmf[:-1].sum() / 10) for pmf in pmfs]
    expected = union_by_relibmss(vectors, pmfs)
    assert 0.01 < expected < 0.999999
    assert_every_method(vectors, pmfs, expected)


def test_one_component_can_span_several_words():
    vectors = [[k, 199 - k] for k in range(200)]
    pmfs = [binom.pmf(range(200), 199, 0.5)] * 2
    assert_every_method(vectors, pmfs, binom.sf(198, 398, 0.5))


def test_hundreds_of_parts_in_parallel_do_not_blow_up():
    assert_every_method(np.eye(300, dtype=int), [[0.99, 0.01]] * 300, 1 - 0.99**300)


@pytest.mark.parametrize(
    ("vectors", "pmfs", "expected"),
    [
        ([], COINS, 0),
        (np.empty((0, 2), dtype=int), COINS, 0),
        ([[0, 0]], COINS, 1),
        ([[1, 1], [0, 0], [1, 0]], COINS, 1),
        ([[1, 1]] * 3, COINS, 0.375),
        ([[2, 0], [1, 1]], [[1, 0, 0], [0.5, 0.5]], 0),
        ([[0, 1]], [[1], [0, 1]], 1),
    ],
)
def test_degenerate_input(vectors, pmfs, expected):
    assert_every_method(vectors, pmfs, expected)


@pytest.mark.parametrize(
    ("vectors", "pmfs", "message"),
    [
        ([[2, 0]], COINS, r"vectors\[0, 0\] must be a state"),
        ([[0, -1]], COINS, r"vectors\[0, 1\]"),
        (np.array([[-1]], np.int8), [[1 / 256] * 256], r"vectors\[0, 0\]"),
        ([[1]], COINS, r"shape \(k, 2\)"),
        ([[0.5, 1]], COINS, "integers"),
        ([[1]], [[0.5, 0.4]], r"pmfs\[0\] must add up to 1"),
        ([[1]], [[float("nan"), 1]], r"pmfs\[0, 0\]"),
        ([[1]], [0.5, 0.5], "for each component"),
    ],
)
def test_bad_input_is_refused(vectors, pmfs, message):
    with pytest.raises(InputError, match=message):
        union_probability(vectors, pmfs)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "mdd"}, "unknown method 'mdd'"),
        ({"method": "diagram", "ordering": "length"}, "'length' is for RSDP"),
        ({"threads": 0}, "threads must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        union_probability([[1, 0]], COINS, **options)


def by_all_states(vectors, pmfs):
    """Mark each vector in the table of all states, and spread the marks upwards along each axis."""
    met = np.zeros([len(pmf) for pmf in pmfs], dtype=bool)
    met[tuple(vectors.T)] = True
    for axis in range(met.ndim):
        met = np.logical_or.accumulate(met, axis)
    return reduce(lambda table, pmf: table @ pmf, reversed(pmfs), met)


@pytest.mark.parametrize("seed", range(24))
def test_thousands_of_vectors_agree_with_the_table_of_all_states(seed):
    """Near one sum of states many are minimal, so the index, the cache and sifting are used."""
    rng, (components, states) = np.random.default_rng(seed), [(16, 2), (9, 4), (4, 24)][seed % 3]
    vectors = rng.integers(states, size=(20_000, components), dtype=[np.int8, np.int32][seed % 2])
    near = abs(vectors.sum(axis=1) - components * (states - 1) // 2) <= seed % 4 // 2
    vectors = vectors[near][: [60, 70, 600, 3000][seed // 6]]
    pmfs = list(rng.dirichlet(np.ones(states), components))
    assert_every_method(vectors, pmfs, by_all_states(vectors, pmfs))


@pytest.mark.parametrize("size", GRIDS)
def test_the_grids_have_their_reference_values_in_any_order_of_components(size):
    vectors, pmfs = grid_union(GRIDS[size])
    expected = pytest.approx(GRIDS[size]["reliability"], abs=1e-12)
    assert len(vectors) == size
    assert union_probability(vectors, pmfs) == expected
    shuffled = np.random.default_rng(size).permutation(vectors, axis=1)
    assert union_probability(shuffled, pmfs, method="diagram") == expected
    if size < 10_000:
        assert_every_method(vectors, pmfs, GRIDS[size]["reliability"])


@pytest.mark.parametrize("ordering", ["none", "lexicographic"])
def test_neither_threads_nor_instructions_change_a_bit_or_a_count(ordering):
    union, before, outcomes = grid_union(GRIDS[3499]), simd.chosen, set()
    try:
        for name, threads in product(simd.AVAILABLE, [1, 2, 5]):
            simd.use(name)
            outcomes.add(replace(union_details(*union, ordering, threads=threads), seconds=0))
    finally:
        simd.use(before)
    assert len(outcomes) == 1


def test_the_counts_are_those_of_a_calculation_by_hand():
    """Two of three: the terms are ab, ac and bc, and then one remainder for each later one."""
    vectors, pmfs = [[1, 1, 0], [1, 0, 1], [0, 1, 1]], [[0.5, 0.5]] * 3
    by_rsdp, by_diagram = (union_details(vectors, pmfs, method=m) for m in ("rsdp", "diagram"))
    assert (by_rsdp.method, by_rsdp.calls, by_rsdp.terms, by_rsdp.nodes) == ("rsdp", 3, 5, None)
    assert (by_diagram.method, by_diagram.nodes, by_diagram.calls) == ("diagram", 4, None)


def test_auto_takes_the_method_that_suits_the_vectors():
    assert union_details(*grid_union(GRIDS[8512])).method == "diagram"
    assert union_details(*grid_union(GRIDS[105]), "length").method == "rsdp"
    few_and_long = np.random.default_rng(0).random((20, 300)) < 0.3
    assert union_details(few_and_long, [[0.01, 0.99]] * 300).method == "rsdp"


@pytest.mark.parametrize(("size", "method"), [(3, "rsdp"), (100, "rsdp"), (105, "diagram")])
def test_auto_starts_with_rsdp_on_few_vectors(size, method):
    vectors, pmfs = grid_union(GRIDS[105])
    assert union_details(vectors[:size], pmfs).method == method


def test_a_long_chain_whose_uncached_recursion_would_be_astronomical():
    """Two neighbours of 200 in a row must work. The complement follows a recurrence."""
    vectors = np.eye(199, 200, dtype=bool) | np.eye(199, 200, 1, dtype=bool)
    ends_down, ends_up = 1.0, 0.0
    for _ in range(200):
        ends_down, ends_up = 0.98 * (ends_down + ends_up), 0.02 * ends_down
    for method in ("rsdp", "diagram"):
        found = union_probability(vectors, [[0.98, 0.02]] * 200, method=method)
        assert found == pytest.approx(1 - ends_down - ends_up, abs=1e-12)


def test_components_with_hundreds_of_states_and_gaps_between_them():
    vectors, pmfs = system(1, 2, 900, 400)
    assert min(map(len, pmfs)) > 256
    assert_every_method(vectors, pmfs, by_all_states(vectors, pmfs))


def test_each_method_refuses_what_is_past_its_limits_and_auto_takes_the_other():
    chosen = np.array(list(combinations(range(17), 8)))
    vectors = np.tile((chosen[..., None] == np.arange(17)).any(axis=1), (42, 1))
    with pytest.raises(TooLargeError, match=r"1,000,000 vectors.*'diagram' may take it"):
        union_probability(vectors, [[0.5, 0.5]] * 17, method="rsdp")
    assert union_probability(vectors, [[0.5, 0.5]] * 17) == pytest.approx(binom.sf(7, 17, 0.5))
    vectors, pmfs = np.eye(20, dtype=bool).repeat(300, axis=1), [[0.01, 0.99]] * 6000
    with pytest.raises(TooLargeError, match="5,000 components"):
        union_probability(vectors, pmfs, method="diagram")
    assert union_probability(vectors, pmfs) == pytest.approx(1 - (1 - 0.99**300) ** 20)
