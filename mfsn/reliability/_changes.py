"""The effect of one machine more or less, and the additions that room or stock prevent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import AnyArray, Floats, Integers, Stations
from .._core.plant.kernel import change_totals
from ..model import _size_limits as limits
from ..model._case import Case
from ..model._layout import Kind, kinds_of
from ..model._numbered import NumberedCase, numbered
from ..model._population import by_station, design_of
from ..model._totals import totals_for
from ._change_effects import COPIES, LINE, SLOT, STEP, SUPPLIER, Effects


@dataclass(frozen=True)
class Change:
    """One machine more, or one less. `cost` and `gain` in reliability are negative for one less."""

    line: int  # 0-based; the first of a group of lines that are identical in this section
    process: str
    supplier: str
    cost: float
    gain: float
    reliability: float
    lines: int = 1  # where kinds are limited, every line of the kind changes alike


@dataclass(frozen=True)
class Relief:
    """The best `addition` that one more unit of a process's room or an offer's stock allows."""

    rule: str  # "room" or "stock"
    addition: Change


class Changes:
    def __init__(
        self, case: Case, supplier: Stations, count: Stations, chances: Floats, threads: int
    ) -> None:
        """Score every change of one machine to a design. `chances` holds its R and 1 - R."""
        self._case, self._numbers = case, numbered(case)
        self._design, self._machines = (supplier[None], count[None]), by_station(case, count)
        self._effects = Effects(case, supplier, count, chances, threads)
        self._used = totals_for(case, *self._design).used[0]
        self._found: dict[tuple[int, str], list[Change]] = {}
        design = design_of(case, supplier, count)
        for section in self._numbers.sections:
            self._score(section, sorted(kinds_of(case, design, section.span)))

    def additions(self, rule: str = "") -> tuple[Change, ...]:
        """Return the additions that raise reliability, with the most gain for the price first.

        An addition is listed if `rule` is the only rule that blocks it; "" means that none does.
        """
        helpful = (change for change in self._found.get((1, rule), ()) if change.gain > 0)
        return tuple(sorted(helpful, key=lambda change: change.cost / change.gain))

    def removals(self) -> tuple[Change, ...]:
        """Return the removals, with the least loss for the saving first.

        A station's last machine is never removed.
        """
        changes = self._found.get((-1, ""), ())
        return tuple(sorted(changes, key=lambda c: c.gain / c.cost if c.cost < 0 else math.inf))

    def reliefs(self) -> tuple[Relief, ...]:
        """Return the best relief for each process's room and offer's stock, by falling gain."""
        best: dict[tuple[str, ...], Relief] = {}
        for rule in ("room", "stock"):
            for change in sorted(self.additions(rule), key=lambda change: -change.gain):
                place = rule, change.process, change.supplier * (rule == "stock")
                best.setdefault(place, Relief(rule, change))
        return tuple(sorted(best.values(), key=lambda relief: -relief.addition.gain))

    def _score(self, section: NumberedCase, kinds: list[Kind]) -> None:
        rows = [row for kind in kinds for row in self._choices(section, kind)]
        changes = np.array(rows, dtype=np.int64).reshape(-1, 5)
        within = changes.copy()
        within[:, SLOT] = np.searchsorted(section.columns, changes[:, SLOT])
        supplier, count = (array.take(section.columns, axis=2) for array in self._design)
        ticks, *excess = change_totals(section.plant, supplier, count, within)
        rules = self._blocking_rules(changes, *excess)
        wanted = rules != "others"
        changes, costs = changes[wanted], ticks[wanted] / self._numbers.ticks_per_unit
        effects = np.vstack([costs, self._effects.of(section, kinds, changes)]).T.tolist()
        for row, rule, (cost, gain, reliability) in zip(
            changes.tolist(), rules[wanted].tolist(), effects, strict=True
        ):
            offer = self._case.offer(row[SLOT] % self._numbers.processes, row[SUPPLIER])
            change = Change(
                row[LINE], offer.process, offer.supplier, cost, gain, reliability, row[COPIES]
            )
            self._found.setdefault((row[STEP], rule), []).append(change)

    def _choices(
        self, section: NumberedCase, kind: Kind
    ) -> Iterator[tuple[int, int, int, int, int]]:
        numbers, line = self._numbers, kind.lines[0]
        copies = len(kind.lines) if numbers.kinds < numbers.lines else 1
        supplier, count = (array[0, line].tolist() for array in self._design)
        for process, machines in zip(
            section.span, self._machines[line, section.span].tolist(), strict=True
        ):
            slots = range(process, numbers.slots, numbers.processes)
            used = {supplier[slot]: slot for slot in slots if count[slot]}
            for step in (1, -1):
                if 0 < machines + step <= limits.COUNT:
                    yield from ((line, slot, n, step, copies) for n, slot in used.items())
            if 0 < len(used) < numbers.mixing:
                others = sorted(set(range(numbers.choices[process])) - used.keys())
                yield from ((line, slots[len(used)], n, 1, copies) for n in others)

    def _blocking_rules(self, changes: Integers, stock: Floats, room: Floats) -> AnyArray:
        """Name the rule that blocks each change.

        The name is "" if none does, "stock" or "room" if one more unit of that would allow the
        change, and "others" in every other case.
        """
        numbers, count = self._numbers, self._machines
        process = changes[:, SLOT] % numbers.processes
        full = count[changes[:, LINE], process] == numbers.room[numbers.first_offer[process]]
        offer = numbers.first_offer[process] + changes[:, SUPPLIER]
        more = changes[:, [STEP]] * changes[:, [COPIES]] * numbers.uses[offer]
        over_limit = ((more > 0) & (self._used + more > numbers.limits)).any(axis=1)
        cases = [over_limit, (stock <= 0) & (room <= 0), (stock == 1) & (room <= 0)]
        return np.select([*cases, (stock <= 0) & full], ["others", "", "stock", "room"], "others")
