import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymcdm.methods import TOPSIS
from pymcdm.normalizations import vector_normalization
from pymcdm.weights import entropy_weights as peer_entropy_weights

from mfsn import InputError, ahp_consistency, ahp_weights, entropy_weights, topsis
from tests.support.data import figures

EXAMPLES = {example["kind"]: example for example in figures("published/decision")["examples"]}


def test_the_published_examples():
    case = EXAMPLES["topsis"]
    found = topsis(case["matrix"], case["weights"], case["benefit"])
    assert found == pytest.approx(case["expected_closeness"], abs=case["tolerance"])
    for kind, weigh in (("entropy", entropy_weights), ("ahp", ahp_weights)):
        case = EXAMPLES[kind]
        assert weigh(case["matrix"]) == pytest.approx(
            case["expected_weights"], abs=case["tolerance"]
        )
    assert ahp_consistency(case["matrix"]) == pytest.approx(case["consistency_ratio"], abs=5e-4)


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_pymcdm(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.uniform(0.1, 9, (rng.integers(2, 30), rng.integers(2, 6)))
    if seed % 2:  # a repeated row and a flat column
        matrix = np.vstack([matrix, matrix[0]])
        matrix[:, 0] = 3
    weights, benefit = rng.dirichlet(np.ones(matrix.shape[1])), rng.random(matrix.shape[1]) < 0.5
    before = matrix.copy()
    with warnings.catch_warnings(action="ignore"):
        signs = np.where(benefit, 1, -1)
        expected = TOPSIS(vector_normalization)(matrix, weights, signs, validation=False)
    assert topsis(matrix, 7 * weights, benefit) == pytest.approx(expected, abs=1e-12)
    assert entropy_weights(matrix) == pytest.approx(peer_entropy_weights(matrix), abs=1e-9)
    np.testing.assert_array_equal(matrix, before)


@pytest.mark.parametrize(
    ("matrix", "closeness", "weights"),
    [
        ([[1, 2]], [1], [0.5, 0.5]),
        ([[1, 2], [1, 2]], [1, 1], [0.5, 0.5]),
        ([[0, 2], [0, 3]], [1, 0], [0, 1]),
        ([[0, 0]], [1], [0.5, 0.5]),
    ],
)
def test_degenerate_matrices_give_numbers(matrix, closeness, weights):
    assert topsis(matrix, [0.5, 0.5], [True, False]).tolist() == closeness
    assert entropy_weights(matrix).tolist() == weights


@given(arrays(float, st.tuples(st.integers(1, 6), st.just(3)), elements=st.floats(0, 1e300)))
def test_closeness_is_always_between_0_and_1(matrix):
    closeness = topsis(matrix, entropy_weights(matrix), [True, False, True])
    assert ((closeness >= 0) & (closeness <= 1)).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: topsis([], [1], [True]), "table of numbers"),
        (lambda: topsis([[1, np.nan]], [1, 1], [True, True]), r"matrix\[0, 1\] must be finite"),
        (lambda: topsis([[1, 2]], [1], [True, True]), "2 numbers"),
        (lambda: topsis([[1, 2]], [0, 0], [True, True]), "not all be 0"),
        (lambda: topsis([[1, 2]], [1, -1], [True, True]), r"weights\[1\]"),
        (lambda: topsis([[1, 2]], [1, 1], [1, -1]), r"benefit\[1\] must be True or False"),
        (lambda: entropy_weights([[1], [-1]]), "0 or more"),
        (lambda: ahp_weights([[1, 2]]), "square"),
        (lambda: ahp_weights([[1, 2], [2, 1]]), "mirror"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
