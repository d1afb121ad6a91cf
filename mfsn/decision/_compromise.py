"""The recommended design of a front."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats
from ..model import _checks as check
from ..model._design import ScoredDesign
from ._topsis import normalised_weights, topsis
from ._weights import entropy_weights

Weights = tuple[float, float] | str  # (reliability, cost), or "entropy"
EQUAL_WEIGHTS = (0.5, 0.5)
PAPER_WEIGHTS = ((0.8, 0.2), EQUAL_WEIGHTS, (0.2, 0.8))


@dataclass(frozen=True)
class Compromise:
    """The design `front[index]` is the closest to the ideal under `weights` (reliability, cost)."""

    weights: tuple[float, float]
    index: int
    closeness: float

    @property
    def _label(self) -> str:
        return "{:.3g}, {:.3g}".format(*self.weights)


def checked_weights(weights: Any) -> Weights:
    if isinstance(weights, str):
        return check.one_of("weights", weights, ["entropy"])
    reliability, cost = normalised_weights(weights, 2).tolist()
    return reliability, cost


def compromise(front: Sequence[ScoredDesign], weights: Weights) -> Compromise:
    return compromise_of(np.array([(design.reliability, design.cost) for design in front]), weights)


def compromise_of(matrix: Floats, weights: Weights) -> Compromise:
    """Apply TOPSIS to rows of reliability and cost. In a tie, the first (cheapest) row wins."""
    reliability, cost = entropy_weights(matrix).tolist() if isinstance(weights, str) else weights
    closeness = topsis(matrix, [reliability, cost], [True, False])
    best = int(closeness.argmax())
    return Compromise((reliability, cost), best, float(closeness[best]))
