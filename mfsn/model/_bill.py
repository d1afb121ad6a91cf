"""The bill of what a design keeps, buys and retires, shared by all output formats."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .._core.plant.kernel import CHARGES, COST_PARTS
from ._case import Case
from ._case_parts import Offer
from ._design import Design
from ._layout import built_parts, kinds_by_section, section_names, stations_of
from ._money import cost_decimals
from ._numbered import numbered
from ._totals import Totals, Use, totals_of, uses_of

Row = tuple[str | float, ...]


class Item(NamedTuple):
    """The machines of one offer, summed over all lines."""

    offer: Offer
    kept: int
    retired: int
    bought: int
    list_cost: float
    unit_cost: float  # after any discount
    cost: float

    @property
    def discounted(self) -> bool:
        return self.bought > 0 and self.unit_cost != self.offer.cost


class Charge(NamedTuple):
    """A cost other than that of buying machines."""

    title: str
    rule: str  # the key of the case that it comes from
    quantity: int
    unit_cost: float


class BillSummary(NamedTuple):
    """The figures of a bill that a table of many designs shows."""

    section_lines: tuple[int, ...]
    changes: dict[str, int]  # machines kept, retired and bought; empty if none are installed
    uses: tuple[Use, ...]
    parts: dict[str, float]


@dataclass(frozen=True)
class Bill:
    items: tuple[Item, ...]  # in flow order
    section_lines: tuple[int, ...]  # the number of lines that are built in each section
    new_lines: tuple[int, ...]  # those of them that have no installed machines there
    charges: tuple[Charge, ...]
    total: float
    uses: tuple[Use, ...]
    extends: bool  # whether the plant has installed machines
    parts: dict[str, float]  # the total by the kernel's COST_PARTS; empty without ownership
    decimals: int | None  # to which `rounded` rounds present values

    def rounded(self) -> "Bill":
        """Return the bill with its present values rounded, so that they still add up.

        It is the running sum that is rounded, so a part is off by at most one in its last digit.
        """
        if self.decimals is None:
            return self
        parts, (purchase, *others) = dict(self.parts), self.parts
        exact = shown = parts[purchase]
        paid = [name for name in others if parts[name]]
        for name in paid:
            exact = self.total if name == paid[-1] else exact + parts[name]
            before, shown = shown, round(exact, self.decimals)
            parts[name] = float(Decimal(repr(shown)) - Decimal(repr(before)))
        return replace(self, parts=parts, total=shown)

    @property
    def machines(self) -> dict[str, int]:
        return _machine_totals(self.items)

    @property
    def summary(self) -> BillSummary:
        changes = self.machines if self.extends else {}
        return BillSummary(self.section_lines, changes, self.uses, self.parts)

    def rows(self) -> list[Row]:
        """Return the rows for `bill_columns`. Their costs add up to the last row, the total.

        With ownership they add up to the row "purchase", and from that row on to the total.
        """
        return self._with_charges_and_total(
            [row for item in self.items for row in self.rows_of(item)]
        )

    def short_rows(self) -> list[Row]:
        """Return rows like those of `rows`, but only one for each process."""
        rows = []
        for process, items, cost in self.by_process():
            bought = ", ".join(
                f"{item.bought} x {item.offer.supplier}" + " (discount)" * item.discounted
                for item in items
                if item.bought
            )
            rows.append(
                self._row(process, bought, tuple(_machine_totals(items).values()), "", cost)
            )
        return self._with_charges_and_total(rows)

    def _with_charges_and_total(self, rows: list[Row]) -> list[Row]:
        for title, _, quantity, each in self.charges:
            rows.append(
                self._row(title, "", ("", "", quantity), each, _round_money(quantity * each))
            )
        machines: Row = tuple(self.machines.values())
        for name, amount in (self.parts | {"total": self.total}).items():
            rows.append(self._row(name, "", machines, "", amount))
            machines = "", "", ""
        return rows

    def by_process(self) -> Iterator[tuple[str, list[Item], float]]:
        """Yield each process with its items and their total cost."""
        for process, group in groupby(self.items, key=lambda item: item.offer.process):
            items = list(group)
            yield process, items, _round_money(sum(item.cost for item in items))

    def rows_of(self, item: Item) -> Iterator[Row]:
        process, supplier, price = item.offer.process, item.offer.supplier, item.offer.cost
        machines = item.kept, item.retired, item.bought
        yield self._row(process, supplier, machines, price, item.list_cost)
        if item.discounted:
            change = _round_money(item.unit_cost - price), _round_money(item.cost - item.list_cost)
            title = f"{supplier}: discount on {item.bought}"
            yield self._row(process, title, ("", "", ""), *change)

    def _row(self, process: str, supplier: str, machines: Row, *money: str | float) -> Row:
        return process, supplier, *(machines if self.extends else machines[2:]), *money


def bill_columns(case: Case) -> tuple[str, ...]:
    machines = ("kept", "retired", "bought") if case.installed else ("machines",)
    return "process", "supplier", *machines, "unit cost", "cost"


def station_columns(case: Case) -> tuple[str, ...]:
    process, supplier, *figures = bill_columns(case)
    return "line", process, supplier, "lines alike", *figures


def bill_of(case: Case, design: Design) -> Bill:
    numbers, totals = numbered(case), totals_of(case, design)
    (supplier, count), ticks = design._layers, numbers.ticks_per_unit
    offer = supplier + numbers.first_offer
    kept = np.bincount(offer.ravel(), count.ravel(), len(numbers.offers)) - totals.bought
    retired = numbers.installed.sum(axis=0) - kept
    machines = np.column_stack([kept, retired, totals.bought]).astype(int)
    prices = [totals.bought * numbers.price, totals.unit_cost, totals.bought * totals.unit_cost]
    amounts = (np.transpose(prices) / ticks).tolist()
    rows = zip(numbers.offers, machines.tolist(), amounts, strict=True)
    built = built_parts(case, design)
    standing = built_parts(case, case.installed) if case.installed else built[:0]
    lines, existing = built.sum(axis=0), (built[: len(standing)] & standing).sum(axis=0)
    parts = dict(zip(COST_PARTS, (totals.parts / ticks).tolist(), strict=True))
    return Bill(
        items=tuple(Item(offer, *counts, *money) for offer, counts, money in rows if any(counts)),
        section_lines=tuple(lines.tolist()),
        new_lines=tuple((lines - existing).tolist()),
        charges=tuple(_charges(case, totals)),
        total=float(totals.cost) / ticks,
        uses=uses_of(case, totals),
        extends=case.installed is not None,
        parts=parts if case.ownership else {},
        decimals=cost_decimals(case),
    )


def _charges(case: Case, totals: Totals) -> Iterator[Charge]:
    ticks = numbered(case).ticks_per_unit
    for name, charges in zip(section_names(case), totals.charges, strict=True):
        where = f", {name}" * bool(case.transfer_after)
        for (title, rule), (quantity, each) in zip(CHARGES, charges, strict=True):
            if quantity * each:
                yield Charge(title + where, rule, int(quantity), each / ticks)


def station_rows(case: Case, design: Design, bill: Bill) -> Iterator[Row]:
    """Yield rows for `station_columns` that list the machines of one part of each kind."""
    unit_cost = {item.offer: item.unit_cost for item in bill.items}
    parts = ((span, kind) for span, kinds in kinds_by_section(case, design) for kind in kinds)
    for span, kind in parts:
        for station in stations_of(case, design, kind.lines[0], span):
            for offer, machines in station.changes().items():
                money = unit_cost[offer], _round_money(machines[-1] * unit_cost[offer])
                row = bill._row(offer.process, offer.supplier, machines, *money)
                yield kind.label, *row[:2], len(kind.lines), *row[2:]


def _machine_totals(items: Sequence[Item]) -> dict[str, int]:
    names = ("kept", "retired", "bought")
    return {name: sum(getattr(item, name) for item in items) for name in names}


def _round_money(amount: float) -> float:
    """Round to 15 digits, which removes the error that floats add to decimal amounts."""
    return float(f"{amount:.15g}")
