"""Risk, the odds against meeting demand: one number that is precise near both R = 0 and R = 1."""

import math
from collections.abc import Sequence

from ..model._checks import complement
from ..model._design import ScoredDesign

# Risks closer than this ratio are equal. Rounding differs with the order of the lines, and
# must not put two designs on the front that are equally reliable.
TIE = 1 + 1e-12


def risk_of(design: ScoredDesign) -> float:
    return design.unreliability / design.reliability if design.reliability else math.inf


def risk_allowed(reliability: float) -> float:
    """The highest risk that reaches this reliability."""
    return complement(reliability) / reliability * TIE if reliability else math.inf


def first_reaching(front: Sequence[ScoredDesign], reliability: float) -> int | None:
    allowed = risk_allowed(reliability)
    return next((i for i, design in enumerate(front) if risk_of(design) <= allowed), None)
