"""Why designs of a front are what they are, for the page and the workbook.

The recommended ones get every reason, and the others what a few seconds allow. That is judged by
the plant's size and never by the clock, so a result always gives the same report.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Stations
from .._host import available_cores
from ..model._design import ScoredDesign
from ..model._errors import TooLargeError
from ..model._numbered import numbered
from ..model._population import arrays_of
from ..reliability._headroom import THIN, factor_of, profile_of, scaled
from ..reliability._sensitivity import Sensitivity, sensitivities
from ..result._result import Result

PERCENTS = (75, 80, 85, *range(90, 116), 120, 125, 130, 140)  # of the demand, along a curve
_MARGINS = (0.01, THIN, 0.05, 0.1)  # each is among those
_QUOTES = 5
# About the seconds of an evaluation, for each station and each unit of demand that it tells apart.
_SECONDS, _UNITS_PER_LINE = 1e-10, 5000
# A level of demand takes as long as so many stations, and a curve with its headroom has so many.
_STATIONS_PER_LEVEL, _DEMANDS_PER_CURVE = 3, 50
_FOR_CURVES, _FOR_QUOTES = 15.0, 4.0  # seconds
_STATIONS_AT_ONCE = 2**21


class Curve(NamedTuple):
    met: Floats  # at each of PERCENTS
    missed: Floats
    headroom: float


class Reasons:
    """Dictionaries are by a design's place in the front."""

    def __init__(self, result: Result) -> None:
        self._case, self._front, self._advice = result.case, result.front, result._advice
        self.recommended = list(dict.fromkeys(item.index for item in result.compromises))
        numbers = numbered(result.case)
        each = len(result.front) * _SECONDS * min(numbers.peak, _UNITS_PER_LINE * numbers.lines)
        stations, levels = numbers.lines * numbers.slots, _STATIONS_PER_LEVEL * len(numbers.levels)
        self._curve_seconds = each * (stations + levels * _DEMANDS_PER_CURVE)
        self._quote_seconds = each * (stations + levels) * 2 * numbers.processes

    @property
    def demands(self) -> list[int]:
        """The peak, at each of PERCENTS."""
        return [scaled(numbered(self._case).peak, Fraction(percent, 100)) for percent in PERCENTS]

    def curves(self, places: Sequence[int], *, precise: bool) -> dict[int, Curve]:
        """A design has none if the outputs around its demand are too many to tell apart.

        Unless they are `precise`, chances far below a design's own lose their digits.
        """
        factors = [Fraction(percent, 100) for percent in PERCENTS]
        found: dict[int, Curve] = {}
        for some, arrays, chances in self._in_parts(places):
            smaller = chances.min(axis=0) * (not precise)
            with suppress(TooLargeError):
                rows = profile_of(self._case, *arrays, smaller, factors, available_cores())
                found |= dict(zip(some, map(Curve, *rows[:2], rows[2].tolist()), strict=True))
        return found

    def quotes(self, places: Sequence[int]) -> dict[int, tuple[Sensitivity, ...]]:
        found: dict[int, tuple[Sensitivity, ...]] = {}
        for some, arrays, chances in self._in_parts(places):
            with suppress(TooLargeError):
                worst = sensitivities(self._case, *arrays, chances, available_cores(), _QUOTES)
                found |= dict(zip(some, worst, strict=True))
        return found

    @cached_property
    def recommended_curves(self) -> dict[int, Curve]:
        return self.curves(self.recommended, precise=True)

    @cached_property
    def recommended_quotes(self) -> dict[int, tuple[Sensitivity, ...]]:
        return self.quotes(self.recommended)

    @cached_property
    def affordable_curves(self) -> dict[int, Curve]:
        if self._curve_seconds > _FOR_CURVES:
            return self.recommended_curves
        return self.curves(range(len(self._front)), precise=False)

    def affordable_quotes(self) -> dict[int, tuple[Sensitivity, ...]]:
        if self._quote_seconds > _FOR_QUOTES:
            return self.recommended_quotes
        return self.quotes(range(len(self._front)))

    def margins(self) -> dict[float, Floats]:
        """Rows of R and 1 - R for the whole front: at the margins in the curves, or else at one."""
        curves = self.affordable_curves
        if len(curves) == len(self._front):
            table = np.array([curves[place][:2] for place in range(len(curves))]).transpose(2, 1, 0)
            return {m: table[PERCENTS.index(int(100 * factor_of(m)))] for m in _MARGINS}
        with suppress(TooLargeError):
            raised = [choice.design for choice in self._advice.chooser(THIN).all()]
            return {THIN: _chances(raised)}
        return {}

    def _in_parts(
        self, places: Sequence[int]
    ) -> Iterator[tuple[Sequence[int], tuple[Stations, Stations], Floats]]:
        size = max(1, _STATIONS_AT_ONCE // (self._case.lines * numbered(self._case).slots))
        for start in range(0, len(places), size):
            some = places[start : start + size]
            designs = [self._front[place] for place in some]
            yield some, arrays_of(self._case, designs), _chances(designs)


def _chances(designs: Sequence[ScoredDesign]) -> Floats:
    return np.array([(design.reliability, design.unreliability) for design in designs]).T
