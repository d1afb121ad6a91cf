"""Reading the costs of running machines, in the price's money and for a year or a piece.

They are read last, once it is known whether the case has terms of ownership. If it has none, they
change no result, so nothing about them is an error or a warning.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from ...model._case_parts import Offer, amount
from ...model._errors import InputError
from ...model._ownership import Ownership
from .._account import COSTS_UNUSED, Account, GroupedNotes, fault_list
from ._amounts import Amounts, not_a_number
from ._cells import Cell, SheetRow, column_letters
from ._choices import IGNORE
from ._cost_columns import RUNNING_COST, UNIT_COST, CostColumn, CostColumns, unit_terms
from ._cost_conversion import CostConverter, joined, with_basis
from ._cost_terms import TOTAL, CostTerms, cost_terms
from ._numbers import is_placeholder, parse_number
from ._survey import ColumnSurvey
from ._units import Unit, folded

_FREE = re.compile(r"incl(uded|\.)?|free|nil|inklusive|[無无]|免[費费]|已?包?含")
OfferName = tuple[str, str]


@dataclass(frozen=True)
class OperatingCosts:
    """A table's columns of running costs and unit costs, which have not been read yet."""

    columns: CostColumns
    survey: ColumnSurvey
    rows: Mapping[OfferName, Sequence[SheetRow]]
    amounts: Amounts
    price: CostTerms  # the money of the prices, as far as the table says
    period: Unit | None  # that of the capacities
    account: Account

    def added_to(
        self, offers: Sequence[Offer], ownership: Ownership | None, cost_unit: object
    ) -> list[Offer]:
        """Return the offers with these costs. `cost_unit` is the case's label for its money."""
        if not (self.columns or self.columns.doubts):
            return list(offers)
        price = self.price
        if isinstance(cost_unit, str) and not (price.currency or price.scale):
            price = cost_terms(cost_unit)
        converter = CostConverter(price, self.period, ownership)
        reader = _CostReader(self, converter)
        costed = [reader.costed(offer) for offer in offers]
        faults = list(dict.fromkeys([*reader.faults, *reader.overlaps()]))
        if ownership is None:
            self._say_how_to_use(faults)
            return list(offers) if faults else costed
        if faults:
            raise InputError(fault_list(faults))
        reader.report()
        return costed

    def _say_how_to_use(self, faults: Sequence[str]) -> None:
        if labels := ", ".join(self.survey.label(column.index) for column in self.columns):
            self.account.note(
                f"{COSTS_UNUSED}{labels}; to count them, give --years N, or [ownership] in a case"
                " file"
                + "".join(
                    f"; they were left out, as they cannot be read yet: {f}" for f in faults[:1]
                )
            )


class _CostReader:
    """Reads the cells, continuing past bad ones so that one error can list them all."""

    def __init__(self, table: OperatingCosts, converter: CostConverter) -> None:
        self._table, self._survey, self._converter = table, table.survey, converter
        self._notes = GroupedNotes("cell")
        self._read_as: dict[str, dict[int, CostColumn]] = {RUNNING_COST: {}, UNIT_COST: {}}
        self._remarks: dict[str, bool] = {}  # whether each is a warning
        self.faults: list[str] = []

    def costed(self, offer: Offer) -> Offer:
        sums = {RUNNING_COST: Decimal(0), UNIT_COST: Decimal(0)}
        rows = self._table.rows[offer.process, offer.supplier]
        for column in self._table.columns:
            filled = [row for row in rows if row[column.index].filled] or rows[:1]
            costs = {cost for row in filled if (cost := self._cost(column, row, offer))}
            if len(costs) > 1:
                self.faults.append(
                    f"row {rows[0].number}: {self._survey.label(column.index)} differs among the"
                    " offer's price breaks; give it once"
                )
            for field, part in costs:
                sums[field] += part
        try:
            running, unit = (amount(field, float(cost)) for field, cost in sums.items())
        except InputError as error:
            self.faults.append(f"row {rows[0].number}: {error}")
            return offer
        return replace(offer, running_cost=running, unit_cost=unit)

    def _cost(self, column: CostColumn, row: SheetRow, offer: Offer) -> tuple[str, Decimal] | None:
        """Return the field that a cell adds to and its amount, or None if it adds nothing."""
        cell, label = row[column.index], self._survey.label(column.index)
        place = f"{column_letters(column.index)}{row.number}"
        if not cell.fault and (is_placeholder(cell.text) or _FREE.fullmatch(folded(cell.text))):
            unknown = bool(re.search(r"(?i)tb|\?", cell.text))
            self._notes.add(place, f"{label} has no figure, so it is 0", warning=unknown)
            return None
        try:
            number, terms = self._number(column, row, place)
        except InputError as error:
            self.faults.append(f"row {row.number}, cell {place}: {error}")
            return None
        try:
            terms, field, assumed = with_basis(terms, column.field)
            factor, remarks = self._converter.factor(terms, offer.cost, bool(column.field))
        except InputError as error:
            ignore = self._survey.option(IGNORE, column.index)
            self.faults.append(f"the column {label} {error}; to leave it out, give {ignore}")
            return None
        self._read_as[field][column.index] = column
        if assumed:
            keep = self._survey.option(field, column.index)
            remarks[f"names no period, so a year was assumed; to confirm that, give {keep}"] = True
        self._remarks |= {f"{label} {words}": warning for words, warning in remarks.items()}
        return field, number * factor

    def _number(self, column: CostColumn, row: SheetRow, place: str) -> tuple[Decimal, CostTerms]:
        """Return a cell's number, with all that the cell and its header say of it."""
        cell, label = row[column.index], self._survey.label(column.index)
        if cell.fault or cell.struck:
            raise InputError(f"{label} is {cell.fault or 'struck out; replace it, or delete it'}")
        number, written = self._table.amounts.of(label, cell), parse_number(cell.value)
        if number < 0:
            raise InputError(f"{label} must be 0 or more, not {cell.seen}")
        beside = "" if column.unit_column is None else row[column.unit_column].text
        terms, unit = column.terms, written.unit if written else ""
        for text in filter(None, (unit, cell.unit, beside, "%" * cell.percent)):
            if (own := unit_terms(text)).rest or (own.scale and not own.currency and text == unit):
                raise not_a_number(label, cell)
            if text == cell.unit:  # A format states no scale.
                own = replace(own, scale=own.scale or terms.scale)
            terms = joined(terms, own, f"{label} {cell.seen}")
        if terms.percent and not cell.percent:
            if 0 < number < 1 and "%" not in unit + cell.unit and self._all_below_one(column):
                raise InputError(
                    f"{label} {cell.seen} could be {number:%} or {number}%; write it with a % sign"
                )
            number /= 100
        for doubt in filter(None, _doubts(cell)):
            self._notes.add(place, doubt)
        return number, terms

    def _all_below_one(self, column: CostColumn) -> bool:
        numbers = filter(None, map(parse_number, self._survey.cells[column.index]))
        return all(min(number.readings.values()) < 1 for number in numbers)

    def overlaps(self) -> list[str]:
        """Return a fault for each field whose columns could count the same cost twice."""
        faults = []
        for field, columns in self._read_as.items():
            subjects = [column.terms.subject or TOTAL for column in columns.values()]
            distinct = TOTAL not in subjects and len(set(subjects)) == len(subjects)
            if len(columns) > 1 and not distinct and not all(c.field for c in columns.values()):
                options = [self._survey.option(field, index) for index in columns]
                faults.append(
                    f"one of the columns {self._labels(columns)} may include another; give"
                    f" {' or '.join(options)}, or several of these to add them up"
                )
        return faults

    def report(self) -> None:
        account = self._table.account
        for field, columns in self._read_as.items():
            if columns and [self._survey.title(index) for index in columns] != [field]:
                source = "is the sum of" if len(columns) > 1 else "was read from"
                account.note(f"the {field.replace('_', ' ')} {source} {self._labels(columns)}")
            for index in filter(self._survey.is_hidden, columns):
                account.warn(f"the column {self._survey.label(index)} is hidden, and was read")
        for text, warning in self._remarks.items():
            account.add(text, warning=warning)
        for doubt in self._table.columns.doubts:
            account.warn(doubt)
        self._notes.write_to(account)

    def _labels(self, columns: Mapping[int, CostColumn]) -> str:
        return " and ".join(map(self._survey.label, sorted(columns)))


def _doubts(cell: Cell) -> list[str]:
    number = parse_number(cell.value)
    return [
        cell.doubt,
        "a bound or an estimate was read as the figure itself" * bool(number and number.bound),
        "merged with another cell, whose figure it gets as its own" * bool(cell.merged),
    ]
