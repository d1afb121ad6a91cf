"""The local search. It works on whole kinds of line, on single lines, or on both in turn."""

import numpy as np

from ..._arrays import Stations
from ...model._numbered import numbered
from ...model._population import checked_slots
from ...reliability._engines import CONVOLUTION
from .._archive import Archive
from .._construct import construct
from .._state import Working
from ._kind_search import KindSearch
from ._line_search import LineSearch

_CONSTRUCTED_STATIONS = 2**17
# The search on kinds is used from this many lines on. Without site rules a few very large lines
# make all the output, so only a plant of very many lines needs it.
_COARSE_FROM, _COARSE_FROM_WITHOUT_RULES = 16, 101
_MOST_SINGLE_LINES = 250  # With more lines, a sweep over all of them takes too long.
# The search on kinds gets the first iterations. After those, the two searches do equal work at
# `_EVEN_AT` lines. With more, the estimate that guides the kinds is better, so they get more work.
_COARSE_FIRST, _EVEN_AT = 12, 30
_MANY_LINES = 14  # With fewer lines built, the search on kinds gives only a rough start.


class Local:
    version, resumable = 4, True

    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        numbers = numbered(archive.case)
        self._archive, self._rng = archive, rng
        limited = numbers.kinds < numbers.lines
        coarse = numbers.lines >= (
            _COARSE_FROM if numbers.has_rules else _COARSE_FROM_WITHOUT_RULES
        )
        self._kinds = KindSearch(archive, rng) if limited or coarse else None
        self._lines: LineSearch | None = None
        if not limited and numbers.lines <= _MOST_SINGLE_LINES:
            self._lines = LineSearch(archive, rng)
        self._levels = [level for level in (self._kinds, self._lines) if level]
        self._constructed: Stations = np.empty((0, 2, numbers.lines, numbers.slots), np.int64)

    def begin(self, supplier: Stations, count: Stations) -> None:
        archive, numbers = self._archive, numbered(self._archive.case)
        archive.score(supplier, count)
        size = min(max(_CONSTRUCTED_STATIONS // (numbers.lines * numbers.processes), 8), 64)
        supplier, count = construct(archive.case, self._rng, archive.poll, size)
        self._constructed = np.stack([supplier, count], axis=1)
        # Scoring in parts leaves some designs even under a short time limit.
        for part in reversed(range(4)):
            archive.score(supplier[part::4].copy(), count[part::4].copy())

    def step(self, iteration: int) -> None:
        built = max((design._built.sum() for design in self._archive.best[-1:]), default=0)
        many = bool(self._kinds and built >= _MANY_LINES)
        with CONVOLUTION:
            if self._kinds and (
                not self._lines
                or iteration < _COARSE_FIRST * min(1, max(0.25, built / _MANY_LINES))
                or self._kinds.work < self._lines.work * (built / _EVEN_AT) ** 2
            ):
                self._kinds.step(self._constructed)
            elif self._lines:
                self._lines.step(self._constructed, polishing=many)

    def state(self) -> Working:
        values = {"constructed": self._constructed}
        for level in self._levels:
            values |= level.state()
        return Working(self.version, values)

    def restore(self, state: Working) -> None:
        self._constructed = state.read("constructed", self._constructed)
        checked_slots(self._archive.case, self._constructed[:, 0], self._constructed[:, 1])
        for level in self._levels:
            level.restore(state)
