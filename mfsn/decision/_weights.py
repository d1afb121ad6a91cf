"""Weights for TOPSIS: from the spread of the data, or from pairwise judgements."""

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from ..model import _checks as check
from ..model._errors import InputError

# This tolerance lets 0.33 stand for 1/3 and 0.11 for 1/9.
_RECIPROCAL_TOLERANCE = 0.05
# Saaty's mean consistency index of random matrices of 3, 4, ... 10 criteria.
_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49)


def entropy_weights(matrix: ArrayLike) -> Floats:
    """Return a weight for each column that grows with its spread, or equal weights if none varies.

    >>> entropy_weights([[1, 10], [1, 30]])
    array([0., 1.])
    """
    values = check.numbers("matrix", matrix, 2)
    check.require("matrix", values, values >= 0, "be 0 or more")
    varies = np.ptp(values, axis=0) > 0
    ratio = values[:, varies] / values[:, varies].max(axis=0)
    ratio /= ratio.mean(axis=0)
    # The spread is proportional to 1 - entropy. It is a sum of non-negative terms, so that a narrow
    # spread loses no precision to cancellation.
    logs = np.log(ratio, out=np.zeros_like(ratio), where=ratio > 0)
    spread = np.zeros(len(varies))
    spread[varies] = np.maximum(ratio * logs - (ratio - 1), 0).sum(axis=0)
    if not spread.any():
        spread[:] = 1
    return spread / float(spread.sum())


def ahp_weights(comparisons: ArrayLike) -> Floats:
    """Return the principal eigenvector of a matrix whose [i][j] says how much i outweighs j.

    >>> ahp_weights([[1, 4], [1 / 4, 1]])
    array([0.8, 0.2])
    """
    return _principal_eigenpair(comparisons)[1]


def ahp_consistency(comparisons: ArrayLike) -> float:
    """Return Saaty's consistency ratio. Above 0.1, the judgements are too inconsistent to use."""
    value, weights = _principal_eigenpair(comparisons)
    size = len(weights)
    if size < 3:
        return 0.0
    check.whole("the number of criteria", size, 1, len(_RANDOM_INDEX) + 2)
    return max(0.0, (value - size) / (size - 1) / _RANDOM_INDEX[size - 3])


def _principal_eigenpair(comparisons: ArrayLike) -> tuple[float, Floats]:
    matrix = check.numbers("comparisons", comparisons, 2)
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"comparisons must be square, not of shape {matrix.shape}")
    check.require("comparisons", matrix, matrix > 0, "be above 0")
    reciprocal = abs(np.log(matrix) + np.log(matrix.T)) <= _RECIPROCAL_TOLERANCE
    check.require("comparisons", matrix, reciprocal, "be 1 over its mirror entry")
    values, vectors = np.linalg.eig(matrix)
    largest = values.real.argmax()
    weights = abs(vectors[:, largest].real)
    return float(values[largest].real), weights / weights.sum()
