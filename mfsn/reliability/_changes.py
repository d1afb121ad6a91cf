"""The effect of one machine more or less, and the additions that room or stock prevent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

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

_STATIONS_AT_ONCE = 2**20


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
    """The best `addition` that one more unit of a process's room or an offer's stock allows.

    For `max_purchase`, it is the best addition that nothing else blocks.
    """

    rule: str  # "room", "stock" or "max_purchase"
    addition: Change


class Changes:
    def __init__(
        self, case: Case, supplier: Stations, count: Stations, chances: Floats, threads: int
    ) -> None:
        """Score every change of one machine to a design. `chances` holds its R and 1 - R."""
        self._case, self._numbers = case, numbered(case)
        self._design, self._machines = (supplier[None], count[None]), by_station(case, count)
        self._effects = Effects(case, supplier, count, chances, threads)
        self._totals = totals_for(case, *self._design)
        self._buying = numbered(replace(case, ownership=None)) if case.ownership else self._numbers
        self._found: dict[tuple[int, str], list[Change]] = {}
        design = design_of(case, supplier, count)
        for section, buying in zip(self._numbers.sections, self._buying.sections, strict=True):
            self._score(section, buying, sorted(kinds_of(case, design, section.span)))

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
        """Return the best relief for each room, each stock and `max_purchase`, by falling gain."""
        best: dict[tuple[str, ...], Relief] = {}
        for rule in ("room", "stock", "max_purchase"):
            for change in sorted(self.additions(rule), key=lambda change: -change.gain):
                process = change.process * (rule != "max_purchase")
                place = rule, process, change.supplier * (rule == "stock")
                best.setdefault(place, Relief(rule, change))
        return tuple(sorted(best.values(), key=lambda relief: -relief.addition.gain))

    def _score(self, section: NumberedCase, buying: NumberedCase, kinds: list[Kind]) -> None:
        """Score a section's changes. `buying` is the same section without ownership."""
        rows = [row for kind in kinds for row in self._choices(section, kind)]
        changes = np.array(rows, dtype=np.int64).reshape(-1, 5)
        within = changes.copy()
        within[:, SLOT] = np.searchsorted(section.columns, changes[:, SLOT])
        supplier, count = (array.take(section.columns, axis=2) for array in self._design)
        ticks, *excess = change_totals(buying.plant, supplier, count, within)
        purchases = ticks / self._buying.ticks_per_unit
        rules = self._blocking_rules(changes, purchases, *excess)
        wanted = rules != "others"
        changes, costs = changes[wanted], purchases[wanted]
        if self._case.ownership:
            if self._case.transfer_after:
                ticks = self._whole_plant_costs(kinds, changes) - self._totals.cost
            else:
                ticks = change_totals(section.plant, supplier, count, changes)[0]
            costs = ticks / self._numbers.ticks_per_unit
        effects = np.vstack([costs, self._effects.of(section, kinds, changes)]).T.tolist()
        for row, rule, (cost, gain, reliability) in zip(
            changes.tolist(), rules[wanted].tolist(), effects, strict=True
        ):
            offer = self._case.offer(row[SLOT] % self._numbers.processes, row[SUPPLIER])
            change = Change(
                row[LINE], offer.process, offer.supplier, cost, gain, reliability, row[COPIES]
            )
            self._found.setdefault((row[STEP], rule), []).append(change)

    def _whole_plant_costs(self, kinds: list[Kind], changes: Integers) -> Floats:
        """Cost each changed design afresh, as a section's yields alter the loads of the others."""
        lines = {kind.lines[0]: list(kind.lines) for kind in kinds}
        costs, size = np.empty(len(changes)), 1 + _STATIONS_AT_ONCE // self._design[1].size
        for start in range(0, len(changes), size):
            batch = changes[start : start + size].tolist()
            supplier, count = (array.repeat(len(batch), axis=0) for array in self._design)
            for number, (line, slot, choice, step, copies) in enumerate(batch):
                place = number, lines[line][:copies], slot
                supplier[place] = choice
                count[place] += step
            costs[start : start + size] = totals_for(self._case, supplier, count).cost
        return costs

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

    def _blocking_rules(
        self, changes: Integers, purchases: Floats, stock: Floats, room: Floats
    ) -> AnyArray:
        """Name the rule that blocks each change.

        The name is "" if none does, "stock" or "room" if one more unit of that would allow the
        change, "max_purchase" if only that blocks it, and "others" in every other case.
        """
        numbers, count = self._numbers, self._machines
        process = changes[:, SLOT] % numbers.processes
        full = count[changes[:, LINE], process] == numbers.room[numbers.first_offer[process]]
        offer = numbers.first_offer[process] + changes[:, SUPPLIER]
        more = changes[:, [STEP]] * changes[:, [COPIES]] * numbers.uses[offer]
        over_limit = ((more > 0) & (self._totals.used + more > numbers.limits)).any(axis=1)
        purchase = self._totals.parts[0, 0] + purchases * numbers.ticks_per_unit
        over_cap = (purchases > 0) & (purchase > numbers.max_purchase)
        fits = (stock <= 0) & (room <= 0)
        cases = [over_limit | (over_cap & ~fits), over_cap, fits, (stock == 1) & (room <= 0)]
        names = ["others", "max_purchase", "", "stock", "room"]
        return np.select([*cases, (stock <= 0) & full], names, "others")
