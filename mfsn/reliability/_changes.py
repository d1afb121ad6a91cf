"""The effect of one machine more or less, and the additions that room or stock prevent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._arrays import AnyArray, Floats, Integers, Stations
from .._core.convolution.kernel import changed_chances
from .._core.plant.kernel import change_totals
from ..model import _size_limits as limits
from ..model._case import Case
from ..model._layout import Kind, kinds_of
from ..model._numbered import numbered
from ..model._population import by_station, design_of
from ._engines import CONVOLUTION
from ._evaluate import figures, gain_over

_LINE, _SLOT, _SUPPLIER, _STEP, _COPIES = range(5)  # the columns of a change, as kernels take it
# Above this many lines, a changed line is scored against the output distribution of all the others.
_FEW_LINES = 4
_PRECISION = 5e-13  # the relative error of a probability


@dataclass(frozen=True)
class Change:
    """One machine more, or one less. `cost` and `gain` in reliability are negative for one less."""

    line: int  # 0-based; the first of a group of identical lines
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
        self._case, self._numbers, self._threads = case, numbered(case), threads
        self._design, self._chances = (supplier[None], count[None]), chances
        self._machines = by_station(case, count)
        kinds = sorted(kinds_of(case, design_of(case, supplier, count)))
        rows = [row for kind in kinds for row in self._choices(kind)]
        changes = np.array(rows, dtype=np.int64).reshape(-1, 5)
        ticks, *excess = change_totals(self._numbers.plant, *self._design, changes)
        rules = self._blocking_rules(changes, *excess)
        wanted = rules != "others"
        changes, costs = changes[wanted], ticks[wanted] / self._numbers.ticks_per_unit
        effects = np.vstack([costs, *self._effects(kinds, changes)]).T.tolist()
        self._found: dict[tuple[int, str], list[Change]] = {}
        for row, rule, (cost, gain, reliability) in zip(
            changes.tolist(), rules[wanted].tolist(), effects, strict=True
        ):
            offer = case.offer(row[_SLOT] % self._numbers.processes, row[_SUPPLIER])
            change = Change(
                row[_LINE], offer.process, offer.supplier, cost, gain, reliability, row[_COPIES]
            )
            self._found.setdefault((row[_STEP], rule), []).append(change)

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

    def _choices(self, kind: Kind) -> Iterator[tuple[int, int, int, int, int]]:
        numbers, line = self._numbers, kind.lines[0]
        copies = len(kind.lines) if numbers.kinds < numbers.lines else 1
        supplier, count = (array[0, line].tolist() for array in self._design)
        for process, machines in enumerate(self._machines[line].tolist()):
            slots = range(process, numbers.slots, numbers.processes)
            used = {supplier[slot]: slot for slot in slots if count[slot]}
            for step in (1, -1):
                if 0 < machines + step <= limits.COUNT:
                    yield from ((line, slot, n, step, copies) for n, slot in used.items())
            if 0 < len(used) < numbers.mixing:
                others = sorted(set(range(numbers.choices[process])) - used.keys())
                yield from ((line, slots[len(used)], n, 1, copies) for n in others)

    def _blocking_rules(
        self, changes: Integers, stock: Floats, room: Floats, limit: Floats
    ) -> AnyArray:
        """Name the rule that blocks each change.

        The name is "" if none does, "stock" or "room" if one more unit of that would allow the
        change, and "others" in every other case.
        """
        numbers, count = self._numbers, self._machines
        process = changes[:, _SLOT] % numbers.processes
        full = count[changes[:, _LINE], process] == numbers.room[numbers.first_offer[process]]
        cases = [limit > 0, (stock <= 0) & (room <= 0), (stock == 1) & (room <= 0)]
        return np.select([*cases, (stock <= 0) & full], ["others", "", "stock", "room"], "others")

    def _effects(self, kinds: list[Kind], changes: Integers) -> tuple[Floats, Floats]:
        """Return each change's gain in reliability, and the reliability after it."""
        numbers = self._numbers
        if not len(changes):
            return np.empty(0), np.empty(0)
        single_lines = changes[:, _COPIES].max() == 1
        quick = single_lines and numbers.lines > _FEW_LINES
        before, after = (quick and self._against_the_others(kinds, changes)) or (
            self._chances[:, None],
            np.hstack([self._by_full_evaluation(kind, changes) for kind in kinds]),
        )
        return gain_over(before, after, _PRECISION), after[0]

    def _against_the_others(
        self, kinds: list[Kind], changes: Integers
    ) -> tuple[Floats, Floats] | None:
        """Return R and 1 - R before and after each change, scoring only the changed line anew.

        Each kind is also scored unchanged in the same way, so that rounding errors cancel in a
        gain.
        """
        lines = np.array([kind.lines[0] for kind in kinds])
        unchanged = np.zeros((len(kinds), 5), dtype=np.int64)
        unchanged[:, _LINE], unchanged[:, _SUPPLIER] = lines, self._design[0][0, lines, 0]
        rows = np.insert(changes, np.searchsorted(changes[:, _LINE], lines), unchanged, axis=0)
        ends = np.searchsorted(rows[:, _LINE], lines, side="right")
        table = np.column_stack([lines, [len(kind.lines) for kind in kinds], ends])
        with CONVOLUTION:
            smaller = float(self._chances.min())
            chances = changed_chances(self._numbers.plant, *self._design, table, rows, smaller)
        if chances is None:
            return None
        changed = rows[:, _STEP] != 0
        before = chances[:, ~changed][:, np.searchsorted(lines, changes[:, _LINE])]
        return before, chances[:, changed]

    def _by_full_evaluation(self, kind: Kind, changes: Integers) -> Floats:
        """Return R and 1 - R after each of the changes that apply to this kind."""
        changes = changes[changes[:, _LINE] == kind.lines[0]]
        supplier, count = (array.repeat(len(changes), axis=0) for array in self._design)
        lines = kind.lines[: changes[:, _COPIES].max(initial=0)]
        places = np.arange(len(changes))[:, None], np.array(lines, int), changes[:, [_SLOT]]
        supplier[places] = changes[:, [_SUPPLIER]]
        count[places] += changes[:, [_STEP]]
        return figures(self._case, supplier, count, threads=self._threads)[1:3]
