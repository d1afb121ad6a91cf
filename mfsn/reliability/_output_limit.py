"""An upper bound on the output of any design, from the stock and the site rules alone."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats
from .._core.plant.kernel import BOUND_SLACK
from .._core.proof.kernel import least_loads
from ..model import _size_limits as limits
from ..model._case import Case
from ..model._checks import shown
from ..model._numbered import NumberedCase, numbered, room_for
from ..model._words import money, plural


@dataclass(frozen=True)
class OutputLimit:
    """No design makes more than `units`, and no part of a section more than its `part_units`."""

    cause: str
    units: int
    part_units: tuple[float, ...]

    @property
    def line_units(self) -> float:
        """The most that a line makes if its work never leaves it."""
        return min(self.part_units)

    def reliability_bound(self, case: Case) -> float:
        """Return the highest reliability that any design can have under this limit."""
        sections = list(zip(numbered(case).sections, self.part_units, strict=True))
        return sum(
            weight * math.prod(_enough_parts_up(*section, units) for section in sections)
            for units, weight in numbered(case).levels
            if units <= self.units
        )

    def verdict(self, case: Case, wanted: float) -> str | None:
        """Explain why the peak demand or the `wanted` reliability is out of reach, if either is."""
        peak = numbered(case).peak
        if self.units < peak:
            return (
                f"{self.cause} supports at most {self.units:,} good units,"
                f" {peak - self.units:,} short of the demand of {peak:,}"
            )
        if self.rules_out(case, wanted):
            return (
                f"line_reliability {case.line_reliability} on {plural(case.lines, 'line')} allows a"
                f" reliability of {self.reliability_bound(case):.9g} at most"
            )
        return None

    def rules_out(self, case: Case, wanted: float) -> bool:
        left = self.reliability_bound(case)
        return left == 0 or left < wanted - 1e-9


def _enough_parts_up(section: NumberedCase, part_units: float, units: int) -> float:
    if section.line_up == 1 or units == 0:
        return 1.0
    if part_units == 0:
        return 0.0
    from scipy.special import bdtrc

    needed = min(max(1, math.ceil(units / part_units)), section.lines)
    return float(bdtrc(needed - 1, section.lines, section.line_up))


def output_limit(case: Case) -> OutputLimit:
    """Return the tightest bound on output, assuming that all machines are up at the best yields.

    A part's loads are those of some whole line, and every process handles all the output. So the
    bounds on loads and on `units` hold with transfers too.
    """
    numbers = numbered(case)
    load = least_loads(numbers.plant)
    if numbers.mixing > 1:  # a machine's station may have the yield of any other offer
        load = np.minimum.reduceat(load, numbers.first_offer).repeat(numbers.choices)
    rate = numbers.capacity * (numbers.reliability > 0) / load * (1 + BOUND_SLACK)
    standing = numbers.installed.max(axis=0, initial=0)
    station = np.minimum(numbers.stock + standing, numbers.room) * rate
    in_room = np.maximum.reduceat(numbers.room * rate, numbers.first_offer)
    most = np.minimum(_best_outputs(numbers, station, 1), np.floor(in_room))
    part_units = tuple(float(most[section.span].min()) for section in numbers.sections)
    units, cause = min(_bounds(case, rate), key=lambda bound: bound[0])
    return OutputLimit(cause, int(units), part_units)


def _best_outputs(numbers: NumberedCase, outputs: Floats, stations: int) -> Floats:
    """Return, for each process, the whole units that its best offers give on that many stations."""
    outputs = np.floor(outputs) if numbers.mixing == 1 else outputs
    groups = np.split(outputs, numbers.first_offer[1:])
    return np.floor([np.sort(group)[-stations * numbers.mixing :].sum() for group in groups])


def _bounds(case: Case, rate: Floats) -> Iterator[tuple[float, str]]:
    numbers = numbered(case)
    few = f", with kinds {case.kinds}," * (numbers.kinds < case.lines)
    supply = (numbers.stock + numbers.installed.sum(axis=0)) * rate
    for name, output in zip(
        case.processes, _best_outputs(numbers, supply, numbers.kinds), strict=True
    ):
        yield output, f"the stock for {shown(name)}{few}"
    usable = rate * (numbers.most_machines > 0)
    station = np.maximum.reduceat(np.floor(numbers.room * usable), numbers.first_offer)
    for name, output in zip(case.processes, station.tolist(), strict=True):
        if (room := room_for(case, name)) < limits.COUNT:
            lines = plural(case.lines, "line")
            yield output * case.lines, f"room {room} for {shown(name)}, on {lines},"
    for column, (name, most) in enumerate((case.limits or {}).items()):
        each = np.divide(numbers.uses[:, column], usable, out=usable + math.inf, where=usable > 0)
        if least := np.minimum.reduceat(each, numbers.first_offer).sum():
            yield numbers.limits[column] // least, f"the limit of {money(most)} on {shown(name)}"
