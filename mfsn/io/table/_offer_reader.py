"""Reading offers from a machine table, with an account of all that is skipped or assumed."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

from ...model import _checks as check
from ...model import _size_limits as limits
from ...model._case_parts import COLUMNS, Discount, Offer, amount, offer_value
from ...model._checks import shown
from ...model._errors import InputError, TooLargeError, located
from ...model._words import plural
from .._account import Account, GroupedNotes
from ._amounts import Amounts
from ._cells import column_letters
from ._column_readers import (
    ColumnReader,
    CostReader,
    FractionReader,
    PriceBreakReader,
    ResourceReader,
    StockReader,
)
from ._columns import NAMES, Column, Columns
from ._file_types import sheets_in
from ._flow_order import flow_order
from ._headers import TIMES
from ._row_classifier import OfferRow, RowClassifier
from ._sheets import MachineTable, find_table
from ._times import CapacityReader, DurationReader, settle_period
from ._units import folded

_MOST_REPORTED = 500
_MOST_ROWS = 10 * limits.OFFERS
_ASSUMED = {"yield": 1.0, "stock": limits.STOCK}
_FIGURES: dict[str, type[ColumnReader]] = {
    "cost": CostReader,
    "reliability": FractionReader,
    "yield": FractionReader,
    "stock": StockReader,
    "price break": PriceBreakReader,
}


class TableOffers(NamedTuple):
    offers: list[Offer]
    discounts: list[Discount]


def read_offers(
    data: bytes,
    account: Account,
    sheet: str | None = None,
    encoding: str | None = None,
    uses: Iterable[str] = (),
) -> TableOffers:
    """Read a table's offers and discounts. `uses` names the resource columns that limits need."""
    table = find_table(sheets_in(data, sheet, encoding, account), bool(sheet), account)
    for doubt in table.sheet.doubts:
        account.warn(doubt)
    name = table.sheet.name
    with nullcontext() if name is None else located(f"sheet {shown(name)}"):
        return _OfferReader(table, [name for name in uses if name not in COLUMNS], account).read()


class _OfferReader:
    """Reads a table, continuing past bad cells so that one error can list them all."""

    def __init__(self, table: MachineTable, uses: list[str], account: Account) -> None:
        self._account, self._notes = account, GroupedNotes("cell")
        body = list(islice(table.below, _MOST_ROWS))
        with located(f"row {table.header[0].number}"):
            self._columns = columns = Columns(table, body, uses, account)
        classifier = RowClassifier(table, body, columns, account)
        self._entries, self._faults = classifier.entries, classifier.faults
        if len(body) == _MOST_ROWS or len(self._entries) + len(self._faults) > limits.OFFERS:
            raise TooLargeError(f"the table is past the limit of {limits.OFFERS:,} offers")
        self._offers: dict[object, list[OfferRow]] = {}
        for entry in self._entries:
            names = entry.process, entry.supplier
            self._offers.setdefault(names if all(names) else entry.number, []).append(entry)
        columns.settle_quantity(len(self._offers) < len(self._entries))
        self._spellings: dict[str, str] = {}
        with located(f"row {table.header[0].number}"):
            self._prepare_figures()

    def _prepare_figures(self) -> None:
        columns, rows = self._columns, [entry.row for entry in self._entries]
        amounts = Amounts(row[column.index] for row in rows for column in columns.figures)
        shared = rows, amounts, self._notes
        self._figures = {
            n: kind(n, columns[n], *shared) for n, kind in _FIGURES.items() if n in columns
        }
        self._uses = {  # If a resource's header states several units, the last one applies.
            name: ResourceReader(name, replace(column, units=column.units[-1:]), *shared)
            for name, column in columns.uses.items()
        }
        times = [name for name in TIMES if name in columns]
        self._times = [DurationReader(name.upper(), columns[name], *shared) for name in times]
        names = [name for name in ("capacity", "cycle time") if name in columns]
        self._capacities = [CapacityReader(name, columns[name], *shared) for name in names]
        used = [(self._capacity_of(entry), entry.row) for entry in self._entries]
        used = [(figure, row) for figure, row in used if row[figure.column.index].filled]
        settle_period(self._capacities, used, self._account)

    def read(self) -> TableOffers:
        read = [self._offer(entries) for entries in self._offers.values()]
        faults = list(dict.fromkeys(fault for _, fault in sorted(self._faults, key=lambda f: f[0])))
        if len(faults) > 1:
            more = ["and more"] * (len(faults) > _MOST_REPORTED)
            listed = [f"{plural(len(faults), 'fault')}:", *faults[:_MOST_REPORTED], *more]
            raise InputError("\n  ".join(listed))
        if faults:
            raise InputError(faults[0])
        order = flow_order(self._entries, self._columns, self._account)
        if order:
            places = {process: place for place, process in enumerate(order)}
            read.sort(key=lambda pair: places[pair[0]["process"]])
        for figure in (*self._figures.values(), *self._capacities):
            figure.report_assumptions(self._account)
        self._notes.write_to(self._account)
        self._columns.report_assumptions()
        return TableOffers(
            [Offer(**fields) for fields, _ in read],
            [Discount(f["process"], f["supplier"], *step) for f, steps in read for step in steps],
        )

    def _offer(self, entries: Sequence[OfferRow]) -> tuple[dict[str, Any], list[tuple[int, float]]]:
        """Return the fields of an offer and its price breaks, from the offer's rows."""
        first, *others = entries
        fields, prices = self._fields(first), {}
        breaks = self._figures.get("price break")
        for entry in entries if breaks else others:
            with self._cell(entry, breaks.column if breaks else self._columns["supplier"]):
                value = breaks.value(entry.row) if breaks else 1
                quantity = check.whole("quantity", value, 0, limits.STOCK)
                if not breaks or max(1, quantity) in prices:
                    raise InputError(
                        f"supplier {shown(entry.supplier)} has two offers for"
                        f" {shown(entry.process)}, here and in row {first.number}; remove one, give"
                        " it another name, or say in a column 'min qty' from how many machines"
                        " each price holds"
                    )
                own = fields if entry is first else self._fields(entry, fields)
                prices[max(1, quantity)] = own.get("cost")
        if not breaks or not prices:
            return fields, []
        (least, fields["cost"]), *steps = sorted(prices.items())
        if least > 1:
            breaks.report(
                first.row, "mfsn has no minimum order, so the first price holds from 1 machine"
            )
        for entry in others:
            breaks.report(entry.row, "read as a price break of its offer", warning=False)
        return fields, steps  # type: ignore[return-value]

    def _fields(self, entry: OfferRow, first: dict[str, Any] | None = None) -> dict[str, Any]:
        """Read the fields of one row.

        A price break may omit the values in `first`, its offer's first row, but not contradict
        them.
        """
        fields: dict[str, Any] = {"uses": {}}
        for name in NAMES:
            with self._cell(entry, self._columns[name], name):
                fields[name] = self._name(name, getattr(entry, name))
        for name, field in list(COLUMNS.items())[len(NAMES) :]:
            figure = self._capacity_of(entry) if name == "capacity" else self._figures.get(name)
            given = figure is not None and entry.row[figure.column.index].filled
            if name == "reliability" and not given and len(self._times) == len(TIMES):
                if not first or entry.row[self._times[0].column.index].filled:
                    fields[field] = self._availability(entry)
            elif figure is None:
                fields[field] = _ASSUMED[name]
            elif given or not first or name == "cost":
                with self._cell(entry, figure.column, figure.name):
                    fields[field] = offer_value(field, figure.value(entry.row))
        for name, figure in self._uses.items():
            if not first or entry.row[figure.column.index].filled:
                with self._cell(entry, figure.column, name):
                    fields["uses"][name] = amount(name, figure.value(entry.row))
        if first:
            before = first | first["uses"]
            for name, value in (fields | fields["uses"]).items():
                if name not in ("cost", "uses") and before.get(name, value) != value:
                    raise InputError(
                        f"this price break has another {name.removesuffix('_rate')} than its"
                        " offer's first row; make them alike, or give it another supplier's name"
                    )
        return fields

    def _capacity_of(self, entry: OfferRow) -> CapacityReader:
        given = [figure for figure in self._capacities if entry.row[figure.column.index].filled]
        for unused in given[1:]:
            unused.report(entry.row, "the cycle time was not used, as there is a capacity")
        return (given or self._capacities)[0]

    def _name(self, kind: str, name: str) -> str:
        if not name:
            above = ", and no row above names one" * (kind == "process")
            raise InputError(f"{kind} is empty{above}; fill it in")
        if kind == "process":
            first = self._spellings.setdefault(folded(name).strip("#.,:; "), name)
            if first != name:
                raise InputError(f"process {shown(name)} is {shown(first)} above; spell them alike")
        return name

    def _availability(self, entry: OfferRow) -> float | None:
        """Return MTBF / (MTBF + MTTR), or None after recording a fault."""
        times = []
        for figure in self._times:
            with self._cell(entry, figure.column, figure.name):
                times.append(figure.duration(entry.row))
        if len(times) < len(TIMES):
            return None
        (up, up_unit), (down, down_unit) = times
        with self._cell(entry, self._times[bool(up_unit)].column):
            labels = [[u for u in t.column.units if u.kind != "time"] for t in self._times]
            for figure, label, unit in zip(self._times, labels, (up_unit, down_unit), strict=True):
                if (label and not unit and labels[0] != labels[1]) or (unit and not unit.seconds):
                    raise InputError(
                        f"the unit {shown((unit or label[0]).text)} of {figure.name} is unknown;"
                        " use h, min or days"
                    )
            if bool(up_unit) != bool(down_unit):
                raise InputError("only one of MTBF and MTTR has a unit; give both, as in (h)")
            if not up and not down:
                raise InputError("MTBF and MTTR are both 0; give the times")
            text = "reliability was taken as MTBF / (MTBF + MTTR)"
            if up_unit and down_unit:
                up, down = up * up_unit.seconds, down * down_unit.seconds
                long = {up_unit.seconds > 3600, down_unit.seconds > 3600} == {True, False}
                self._account.add(text + ", with days of 24 hours" * long, warning=long)
            else:
                self._account.add(f"{text}, with both in the same unit", warning=not labels[0])
            return float(up / (up + down))
        return None

    @contextmanager
    def _cell(self, entry: OfferRow, column: Column, name: str = "") -> Iterator[None]:
        """Record an InputError raised in the block as a fault of the cell.

        If `name` is given, also report a cell that is an error, struck out, doubtful or merged.
        """
        cell, place = entry.row[column.index], f"{column_letters(column.index)}{entry.number}"
        fault = cell.fault or "struck out; replace it, or strike out the whole row" * cell.struck
        fault = f"{name} is {fault}" if name and fault else ""
        try:
            yield
        except InputError as error:
            fault = fault or str(error)
        if fault:
            self._faults.append((entry.number, f"row {entry.number}, cell {place}: {fault}"))
        if name and cell.doubt:
            self._notes.add(place, cell.doubt)
        if name and cell.merged and name not in NAMES:
            self._notes.add(place, "merged with the cell above, whose figure it gets as its own")
