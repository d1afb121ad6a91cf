"""How reliability moves with one machine more or less, and with a quote that is a little off."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..model import _limits as limits
from ..model._arrays import Stations
from ..model._case import Case
from ..model._layout import kinds_of
from ..model._numbered import numbered
from ..model._population import by_station, design_of
from ..model._tally import tally
from ._evaluate import figures

WORSE_BY = 0.01


@dataclass(frozen=True)
class Change:
    """One machine more, or one less. `cost` and `gain` in reliability are negative for one less."""

    line: int  # from 0; the first of those that are alike
    process: str
    supplier: str
    cost: float
    gain: float
    reliability: float
    lines: int = 1  # where kinds are limited, every line of the kind changes alike


@dataclass(frozen=True)
class Sensitivity:
    """The `reliability` of the design if an offer's `figure` were `worse` than `quoted`."""

    process: str
    supplier: str
    figure: str  # "reliability" or "yield"
    quoted: float
    worse: float
    gain: float
    reliability: float


class Margins:
    def __init__(self, case: Case, supplier: Stations, count: Stations, threads: int) -> None:
        self._case, self._supplier, self._count, self._threads = case, supplier, count, threads
        self._met, self._missed = figures(case, supplier[None], count[None])[1:3, 0].tolist()
        self._offer = supplier + numbered(case).first_offer_at
        self._account = tally(case, supplier[None], count[None])

    def additions(self) -> tuple[Change, ...]:
        """Those that help and break no further rule, with the most gain for the price first."""
        helpful = (change for change in self._changes(1) if change.gain > 0)
        return tuple(sorted(helpful, key=lambda change: change.cost / change.gain))

    def removals(self) -> tuple[Change, ...]:
        """With the least loss for the saving first. A station keeps its last machine."""
        changes = self._changes(-1)
        return tuple(sorted(changes, key=lambda c: c.gain / c.cost if c.cost < 0 else math.inf))

    def sensitivities(self) -> tuple[Sensitivity, ...]:
        """For every offer in use, with the greatest loss first."""
        case, found = self._case, []
        for index in np.unique(self._offer[self._count > 0]).tolist():
            offer = numbered(case).offers[index]
            for figure, field in (("reliability", "reliability"), ("yield", "yield_rate")):
                quoted = getattr(offer, field)
                worse = max(round(quoted - WORSE_BY, 12), quoted / 2)
                changed = list(numbered(case).offers)
                changed[index] = replace(offer, **{field: worse})
                table = figures(
                    replace(case, offers=changed), self._supplier[None], self._count[None]
                )
                effect = self._effect(*table[1:3, 0].tolist())
                found.append(
                    Sensitivity(offer.process, offer.supplier, figure, quoted, worse, *effect)
                )
        return tuple(sorted(found, key=lambda item: item.gain))

    def _choices(self, line: int, step: int) -> Iterator[tuple[int, int]]:
        """The slots of a line that can take that step, each with a supplier."""
        numbers = numbered(self._case)
        supplier, count = self._supplier[line].tolist(), self._count[line].tolist()
        for process, machines in enumerate(by_station(self._case, self._count[line]).tolist()):
            slots = range(process, numbers.slots, numbers.processes)
            used = {supplier[slot]: slot for slot in slots if count[slot]}
            if 0 < machines + step <= limits.COUNT:
                yield from ((slot, chosen) for chosen, slot in used.items())
            if step > 0 and 0 < len(used) < numbers.mixing:
                others = set(range(numbers.choices[process])) - used.keys()
                yield from ((slots[len(used)], chosen) for chosen in sorted(others))

    def _changes(self, step: int) -> Iterator[Change]:
        numbers = numbered(self._case)
        design = design_of(self._case, self._supplier, self._count)
        for line, *alike in sorted(kind.lines for kind in kinds_of(self._case, design)):
            lines = [line, *alike] if numbers.kinds < numbers.lines else [line]
            choices = np.array(list(self._choices(line, step)), dtype=int).reshape(-1, 2)
            supplier = np.repeat(self._supplier[None], len(choices), axis=0)
            count = np.repeat(self._count[None], len(choices), axis=0)
            changed = np.arange(len(choices))[:, None], lines, choices[:, :1]
            supplier[changed] = choices[:, 1:]
            count[changed] += step
            account = tally(self._case, supplier, count)
            lawful = account.overrun <= self._account.overrun
            choices, supplier, count = choices[lawful], supplier[lawful], count[lawful]
            table = figures(self._case, supplier, count, threads=self._threads)
            ticks = account.cost[lawful] - self._account.cost
            rows = np.column_stack([ticks / numbers.ticks_per_unit, *table[1:3]]).tolist()
            for (slot, chosen), (cost, *chances) in zip(choices.tolist(), rows, strict=True):
                offer = self._case.offer(slot % numbers.processes, chosen)
                effect = self._effect(*chances)
                yield Change(line, offer.process, offer.supplier, cost, *effect, len(lines))

    def _effect(self, met: float, missed: float) -> tuple[float, float]:
        """The gain is taken from whichever chance is smaller, and so more precise."""
        gain = self._missed - missed if self._missed < self._met else met - self._met
        return gain if abs(gain) > 1e-12 * min(self._met, self._missed) else 0.0, met
