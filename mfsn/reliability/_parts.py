"""The parts of one section as whole lines, which the kernels for lines can score.

A part's loads depend on the other processes only through their lowest yields. So each of those
stands in the line as one machine with that yield, which never fails and limits nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Integers, Stations
from .._core.convolution.kernel import profile
from .._core.plant.kernel import Plant, score_population
from ..model._numbered import NumberedCase
from ._engines import CONVOLUTION

_TOLERANCE = 1e-13  # the convolution's own


def as_lines(
    numbers: NumberedCase,
    section: NumberedCase,
    supplier: Stations,
    count: Stations,
    lowest: Integers,
) -> tuple[Stations, Stations]:
    """Keep the section's slots of these lines, and put a stand-in at every other process.

    `lowest` holds the offer with the lowest yield at each process, for all lines or for each.
    """
    own = np.zeros(numbers.slots, dtype=bool)
    own[section.columns] = True
    outside = np.tile(lowest - numbers.first_offer, numbers.mixing)
    first = np.arange(numbers.slots) < numbers.processes
    return np.where(own, supplier, outside), np.where(own, count, first)


@dataclass(frozen=True)
class Parts:
    """One design's parts in a section. The arrays hold a population of that one design."""

    numbers: NumberedCase
    section: NumberedCase
    supplier: Stations
    count: Stations

    def plant(self, levels: Sequence[tuple[int, float]] | None = None) -> Plant:
        return self.numbers.plant_around(self.section, levels)

    def chances(self) -> Floats:
        """Return the section's own R and 1 - R."""
        return chances_on(self.plant(), self.supplier, self.count)[:, 0]

    def chances_by_level(self, smaller: float) -> Floats:
        """Return rows of R and 1 - R at each demand. Errors are small beside `smaller`."""
        if len(self.numbers.levels) == 1:
            return self.chances()[:, None]
        # The highest demand comes first, so that the kernel seeks no headroom.
        demands = np.array([[units] for units, _ in reversed(self.numbers.levels)])
        arrays = self.supplier, self.count, np.array([smaller])
        with CONVOLUTION:
            chances, _ = profile(self.plant(), *arrays, _TOLERANCE, demands, np.ones(1), 1)
        return chances[:, 0, ::-1]


def section_parts(
    numbers: NumberedCase,
    section: NumberedCase,
    supplier: Stations,
    count: Stations,
    lowest: Integers,
) -> Parts:
    """Return a section of one design, which is given as a population."""
    return Parts(numbers, section, *as_lines(numbers, section, supplier, count, lowest))


def chances_on(plant: Plant, supplier: Stations, count: Stations, threads: int = 1) -> Floats:
    """Return rows of the designs' R and 1 - R."""
    with CONVOLUTION:
        engine = CONVOLUTION.kernel, CONVOLUTION.quick
        return score_population(plant, supplier, count, *engine, threads, None)[1:3]
