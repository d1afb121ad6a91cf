"""Varies a small plant's front across its sections, and scores every child exactly.

This finds what the search of no single section can, such as a design that just fills a limit.
"""

import numpy as np

from ..._arrays import Stations
from ...model._numbered import numbered
from ...model._population import arrays_of
from .._archive import Archive
from .._operators import Operators

_WORK = 4000  # for an iteration's children; one takes its stations times its lines
# These shares of the children are random designs, take a section from a nearby design of the
# front, are crossed, and have two lines exchange some stations.
_RANDOM, _NEARBY, _CROSSED, _EXCHANGED = 0.12, 0.4, 0.3, 0.3


class Breeder:
    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._rng, self._numbers = archive, rng, numbered(archive.case)
        self._operators = Operators(archive.case, rng)

    def step(self) -> None:
        numbers, rng = self._numbers, self._rng
        stations = numbers.lines * numbers.processes
        if not (pairs := _WORK // (2 * stations * numbers.lines)):
            return
        parents = rng.permutation(2 * pairs).reshape(2, pairs)
        supplier, count = self._operators.crossover(*self._parents(2 * pairs), parents, _CROSSED)
        self._exchange(supplier, count)
        self._operators.mutate(supplier[:pairs], count[:pairs], min(0.5, 1 / stations))
        steps = rng.choice([-1, 1], count.shape) * (rng.random(count.shape) < 1 / stations)
        count[:] = np.maximum(1, count + steps) * (count > 0)
        self._operators.repair(supplier, count)
        self._archive.score(supplier, count)

    def _parents(self, size: int) -> tuple[Stations, Stations]:
        rng, designs = self._rng, self._operators.random(size)
        if best := self._archive.best:
            first = round(_RANDOM * size)
            base = rng.integers(len(best), size=size - first)
            for section in self._numbers.sections:
                away = rng.normal(0, 1 + len(best) / 20, len(base)) * (
                    rng.random(len(base)) < _NEARBY
                )
                places = (base + away.round().astype(int)).clip(0, len(best) - 1)
                known = arrays_of(self._archive.case, [best[place] for place in places])
                for array, source in zip(designs, known, strict=True):
                    array[first:, :, section.columns] = source[..., section.columns]
        return designs

    def _exchange(self, supplier: Stations, count: Stations) -> None:
        numbers, rng = self._numbers, self._rng
        design = np.flatnonzero(rng.random(len(count)) < _EXCHANGED)
        one, other = rng.integers(numbers.lines, size=(2, len(design)))
        swapped = np.tile(rng.random((len(design), numbers.processes)) < 0.5, numbers.mixing)
        for array in (supplier, count):
            first, second = array[design, one], array[design, other]
            array[design, one] = np.where(swapped, second, first)
            array[design, other] = np.where(swapped, first, second)
