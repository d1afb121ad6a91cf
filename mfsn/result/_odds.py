"""The odds against meeting demand, (1 - R) / R: one number that is precise near both 0 and 1."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._core.common.kernel import EQUAL_LOG_ODDS
from ..model._checks import complement
from ..model._design import ScoredDesign

MIN_RELIABILITY, MAX_RELIABILITY = 0.5, 0.99999  # the front's range, unless another is asked for
EQUAL_ODDS = 1 + EQUAL_LOG_ODDS  # odds closer than this ratio count as the same


def odds_of(design: ScoredDesign) -> float:
    return design.unreliability / design.reliability if design.reliability else math.inf


def odds_allowed(reliability: float) -> float:
    """Return the highest odds of failure at which a design still reaches this reliability."""
    return complement(reliability) / reliability * EQUAL_ODDS if reliability else math.inf


def logarithm(odds: ArrayLike) -> Floats:
    """Return the log-odds, which are minus infinity for a design that cannot fail."""
    with np.errstate(divide="ignore"):
        return np.log(np.asarray(odds, dtype=np.float64))


def first_reaching(front: Sequence[ScoredDesign], reliability: float) -> int | None:
    allowed = odds_allowed(reliability)
    return next((i for i, design in enumerate(front) if odds_of(design) <= allowed), None)
