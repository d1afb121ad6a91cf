from itertools import combinations

import numpy as np
import pytest
from scipy.stats import binom

from mfsn import InputError, TooLargeError, union_probability
from tests.support import exact
from tests.support.peers import union_by_relibmss

ORDERINGS = ["auto", "none", "length", "probability", "likeness", "lexicographic"]
COINS = [[0.5, 0.5], [0.25, 0.75]]


def system(seed, components, states, size, density=1.0):
    """Some states have no mass, and the vectors repeat and dominate each other."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(2, states + 1, components)
    pmfs = [rng.random(n) * (rng.random(n) > 0.2) + 2 * (np.arange(n) == n - 1) for n in sizes]
    vectors = rng.integers(sizes, size=(size, components))
    vectors *= rng.random(vectors.shape) < density
    return np.vstack([vectors, vectors[:2]]), [pmf / pmf.sum() for pmf in pmfs]


def assert_every_ordering(vectors, pmfs, expected):
    found = [union_probability(vectors, pmfs, ordering) for ordering in ORDERINGS]
    assert found == pytest.approx([expected] * len(ORDERINGS), abs=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force_and_relibmss(seed):
    vectors, pmfs = system(seed, 1 + seed % 6, 4, 1 + seed)
    assert_every_ordering(vectors, pmfs, exact.union(vectors, pmfs))
    assert_every_ordering(vectors, pmfs, union_by_relibmss(vectors, pmfs))


@pytest.mark.parametrize(("components", "states"), [(70, 3), (150, 3), (400, 2), (60, 30)])
def test_vectors_of_several_words_agree_with_relibmss(components, states):
    vectors, pmfs = system(components, components, states, 9, density=0.35)
    pmfs = [np.append(pmf[:-1] / 10, 1 - pmf[:-1].sum() / 10) for pmf in pmfs]
    expected = union_by_relibmss(vectors, pmfs)
    assert 0.01 < expected < 0.999999
    assert_every_ordering(vectors, pmfs, expected)


def test_one_component_can_span_several_words():
    vectors = [[k, 199 - k] for k in range(200)]
    pmfs = [binom.pmf(range(200), 199, 0.5)] * 2
    assert_every_ordering(vectors, pmfs, binom.sf(198, 398, 0.5))


def test_hundreds_of_parts_in_parallel_do_not_blow_up():
    assert_every_ordering(np.eye(300, dtype=int), [[0.99, 0.01]] * 300, 1 - 0.99**300)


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
    assert_every_ordering(vectors, pmfs, expected)


@pytest.mark.parametrize(
    ("vectors", "pmfs", "message"),
    [
        ([[2, 0]], COINS, r"vectors\[0, 0\] must be a state"),
        ([[0, -1]], COINS, r"vectors\[0, 1\]"),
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


def test_too_many_minimal_vectors_are_refused():
    vectors = [[i in chosen for i in range(17)] for chosen in combinations(range(17), 8)]
    with pytest.raises(TooLargeError, match="convolution"):
        union_probability(vectors, [[0.5, 0.5]] * 17)
