"""Readers that convert each cell of a numeric column to a number in the column's unit.

A unit may appear in a cell's text, in its number format, in a column of units, or in the header.
`ColumnReader.cell_unit` resolves the first three, which must agree. The header's unit applies to
cells that have none.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ...model import _size_limits as limits
from ...model._checks import shown
from ...model._errors import InputError
from .._account import Account, GroupedNotes
from ._amounts import Amounts, not_a_number
from ._cells import SheetRow, column_letters
from ._columns import Column
from ._cost_terms import CostTerms, cost_terms
from ._headers import COMPLEMENTS
from ._numbers import is_placeholder, parse_number
from ._units import SHARED_SIGNS, Unit, folded, unit_from

_LEAST_PERCENTAGE = 10  # A column whose plain numbers all exceed this must hold percentages.
_UNLIMITED = re.compile(
    r"unlimited|no limit|not limited|limitless|inf|infinite|infinity|∞"
    r"|unbegrenzt|illimité|[無无不]限制?"
)


class ColumnReader:
    """Reads one numeric column. `value` raises InputError for a bad or ambiguous cell."""

    kinds: tuple[str, ...] = ()  # the kinds of unit that the column accepts

    def __init__(
        self,
        name: str,
        column: Column,
        rows: Sequence[SheetRow],
        amounts: Amounts,
        notes: GroupedNotes,
    ) -> None:
        self.name, self.column, self._amounts, self._notes = name, column, amounts, notes
        self._rows = [row for row in rows if row[column.index].filled]
        known = [unit for unit in column.units if unit.kind in self.kinds]
        self.header = self._agreed(known, f"the header {shown(column.title)}")
        self._scan_column()

    def _scan_column(self) -> None:
        """Let a subclass inspect the whole column before any value is read."""

    def value(self, row: SheetRow) -> float:
        self.cell_unit(row)
        return float(self._amounts.of(self.name, row[self.column.index]))

    def report_assumptions(self, account: Account) -> None:
        """Report the assumptions that apply to the whole column."""
        for unit in self.column.units:
            if unit.kind not in self.kinds and unit.kind != "count":
                text = f"the {shown(unit.text)} in {shown(self.column.title)} was ignored"
                account.add(text, warning=not self.column.chosen or unit.kind != "other")

    def cell_unit(self, row: SheetRow) -> Unit | None:
        """Return the unit given by the cell's text, its format or its row's unit column, if any."""
        cell, beside = row[self.column.index], self.column.unit_column
        number = parse_number(cell.value)
        written = unit_from(number.unit) if number else None
        if written and written != self.header and (written.scale or not self._knows(written)):
            raise not_a_number(self.name, cell)
        if number and number.bound:
            self.report(row, "a bound or an estimate was read as the figure itself")
        formatted = unit_from(cell.unit)
        if formatted and not self._knows(formatted):
            text = f"the {shown(cell.unit)} of its format was not understood, and ignored"
            self.report(row, text)
            formatted = None
        listed = None if beside is None else unit_from(row[beside].text)
        if beside is not None and (row[beside].fault or (listed and not self._knows(listed))):
            raise InputError(f"the unit of {self.name} is {row[beside].fault or _unknown(listed)}")
        units = list(filter(None, [written, formatted, listed]))
        return self._agreed(units, f"{self.name} {cell.seen}")

    def cell_units(self) -> list[tuple[SheetRow, Unit]]:
        """Return each row whose cell has a unit of its own, together with that unit."""
        found = []
        for row in self._rows:
            try:
                if unit := self.cell_unit(row):
                    found.append((row, unit))
            except InputError:  # The error is reported when the cell's value is read.
                continue
        return found

    def report(self, row: SheetRow, words: str, *, warning: bool = True) -> None:
        self._notes.add(self.place(row), words, warning=warning)

    def place(self, row: SheetRow) -> str:
        return f"{column_letters(self.column.index)}{row.number}"

    def _knows(self, unit: Unit) -> bool:
        return unit.kind in self.kinds or unit in self.column.units

    def _agreed(self, units: list[Unit], subject: str) -> Unit | None:
        """Return the most specific of `units`. Raise InputError if they contradict each other."""
        units = sorted(
            units, key=lambda u: (u.kind == "count", u.name in SHARED_SIGNS, not u.scale)
        )
        for other in units[1:]:
            fits = other.kind == "count" or units[0].name in SHARED_SIGNS.get(other.name, ())
            if not fits and (other.kind, other.name) != (units[0].kind, units[0].name):
                raise InputError(
                    f"{subject} is given both in {shown(units[0].text)} and in {shown(other.text)};"
                    " keep one"
                )
        return units[0] if units else None


class StockReader(ColumnReader):
    kinds = ("count",)

    def value(self, row: SheetRow) -> float:
        if _UNLIMITED.fullmatch(folded(row[self.column.index].text).rstrip(".")):
            self.report(row, "read as an unlimited stock", warning=False)
            return limits.STOCK
        return super().value(row)


class PriceBreakReader(ColumnReader):
    """Reads the quantity from which a price applies, written as 5, 5+, 5-9, from 5, or >4."""

    kinds = ("count",)

    def value(self, row: SheetRow) -> float:
        cell = row[self.column.index]
        text = folded(cell.text) if isinstance(cell.value, str) else ""
        parts = re.fullmatch(
            r"(>=|≥|from|ab|>)? ?(\d+) ?(\+|or more|以上|([-\u2013~]|to) ?\d+)?\D*", text
        )
        if parts and (parts[1] or parts[3]):
            return int(parts[2][:20]) + (parts[1] == ">")
        if is_placeholder(cell.text) or re.match(r"<|≤|up to|below|under", text):
            return 1
        if (number := parse_number(cell.value)) and number.bound:
            raise InputError(f"the quantity {cell.seen} is unclear; write it as 5, 5+ or 5-9")
        return super().value(row)


class ResourceReader(ColumnReader):
    """Reads a resource column that a limit names. Any unit is allowed if all rows share it."""

    kinds = ("money", "time", "rate", "cycle", "count", "percent", "other")

    def _scan_column(self) -> None:
        self._first = next((unit for _, unit in self.cell_units()), None)

    def cell_unit(self, row: SheetRow) -> Unit | None:
        number = parse_number(row[self.column.index].value)
        if number and number.unit == "m":  # In a resource column, m means metres, not millions.
            return Unit("other", "m", text="m")
        return super().cell_unit(row)

    def value(self, row: SheetRow) -> float:
        cell = row[self.column.index]
        if (unit := self.cell_unit(row)) and unit != self._first:
            raise InputError(f"{self.name} {cell.seen} has another unit than the rest; use one")
        if unit and self.header and unit != self.header:
            self.report(
                row, f"{shown(unit.text)} was taken for the header's {shown(self.header.text)}"
            )
        elif self._first and not (unit or self.header):
            self.report(row, f"no unit is given, so {shown(self._first.text)} was assumed")
        return super().value(row)


class FractionReader(ColumnReader):
    """Reads reliabilities or yields, which may be written as fractions or as percentages."""

    kinds = ("percent",)

    def _scan_column(self) -> None:
        signed = {row.number for row, _ in self.cell_units() if self._is_signed(row)}
        cells = [row[self.column.index] for row in self._rows if row.number not in signed]
        numbers = (parse_number(cell.value) for cell in cells if not cell.percent)
        bare = [low for n in numbers if n and not n.unit and (low := min(n.readings.values())) > 0]
        self._has_percent_sign = bool(signed) or any(cell.percent for cell in cells)
        self._percent_header = bool(self.header) or "%" in self.column.title
        self._fractions, self._larger = any(n <= 1 for n in bare), any(n > 1 for n in bare)
        self._all_large = len(bare) > 1 and min(bare) > _LEAST_PERCENTAGE

    def value(self, row: SheetRow) -> float:
        return float(self._share(row))

    def _share(self, row: SheetRow) -> Decimal:
        cell = row[self.column.index]
        self.cell_unit(row)
        amount = self._amounts.of(self.name, cell)
        if cell.percent:
            return amount
        listed = self.column.unit_column is not None and self.cell_unit(row) and amount > 1
        percent = self._is_signed(row) or listed or self._is_percentage(amount)
        return amount / 100 if percent else amount

    def report_assumptions(self, account: Account) -> None:
        super().report_assumptions(account)
        marked = self._percent_header or self._has_percent_sign or self.cell_units()
        if self._all_large and not marked:
            account.warn(
                f"the {self.name} column was read as percentages, since all of it is above 10"
            )
        elif self._larger:
            account.note(f"the {self.name} column was read as percentages")
        elif self._percent_header and self._fractions:
            # A workbook stores 98% as 0.98, whatever the header says.
            typed = any(isinstance(row[self.column.index].value, str) for row in self._rows)
            text = f"the {self.name} column was read as fractions, though its header says percent"
            account.add(text, warning=typed)

    def _is_signed(self, row: SheetRow) -> bool:
        cell = row[self.column.index]
        number = parse_number(cell.value)
        return bool(number and number.unit) or "%" in cell.unit

    def _is_percentage(self, amount: Decimal) -> bool:
        if amount <= 0 or amount > 100:
            return self._percent_header or self._all_large
        if amount <= 1 and not (self._percent_header and self._larger):
            return False
        signs_agree = self._has_percent_sign and not self._fractions
        if amount > 1 and (self._percent_header or self._all_large or signs_agree):
            return True
        raise InputError(
            f"{self.name} {amount} may or may not be a percentage, and the other cells do not"
            " settle it; write it with a % sign, or the whole column as fractions from 0 to 1"
        )


class ComplementReader(FractionReader):
    """Reads downtime or scrap, and gives the reliability or the yield, which is 1 minus that.

    These shares are small, so under a header that says percent, 0.5 is half a percent.
    """

    def value(self, row: SheetRow) -> float:
        cell = row[self.column.index]
        if any(
            folded(unit.text) == "ppm" for unit in (*self.column.units, self.cell_unit(row)) if unit
        ):
            share = self._amounts.of(self.name, cell) / 1_000_000
        else:
            share = self._share(row)
        if not 0 <= share <= 1:
            raise InputError(f"{self.name} must be from 0 to 100%, not {cell.seen}")
        return float(1 - share)

    def report_assumptions(self, account: Account) -> None:
        account.note(
            f"the {COMPLEMENTS[self.name]} was taken as 1 minus {shown(self.column.title)}"
        )
        if self._percent_header and self._fractions and not self._larger:
            account.warn(
                f"{shown(self.column.title)} was read as percentages, so 0.5 is 0.5%; if it holds"
                " fractions, take the % out of its title, and otherwise put % in its cells"
            )
        elif not any(folded(unit.text) == "ppm" for unit in self.column.units):
            super().report_assumptions(account)

    def _knows(self, unit: Unit) -> bool:
        return folded(unit.text) == "ppm" or super()._knows(unit)

    def _is_percentage(self, amount: Decimal) -> bool:
        return self._percent_header or super()._is_percentage(amount)


class CountReader(ColumnReader):
    """Reads the pieces that are made in one cycle, whatever they are called."""

    kinds = ("count", "other")


class CostReader(ColumnReader):
    """Reads prices, which must all be in the same currency and scale."""

    kinds = ("money",)

    def _scan_column(self) -> None:
        # A shared sign such as $ is taken as the first named currency that can have that sign.
        cell_units = [(unit, f"cell {self.place(row)}") for row, unit in self.cell_units()]
        if self.header:
            cell_units.insert(0, (self.header, "the header"))
        self._common: Unit | None = cell_units[0][0] if cell_units else None
        self._source = cell_units[0][1] if cell_units else ""
        for unit, source in cell_units:
            if self._common and unit.name in SHARED_SIGNS.get(self._common.name, ()):
                self._common, self._source = replace(unit, scale=self._common.scale), source

    @property
    def money(self) -> CostTerms:
        """The currency and the scale of the prices, as far as the table gives them."""
        stated = [self._common] if self._common else []
        texts = [*(unit.text for unit in (*stated, *self.column.units)), self.column.title]
        terms = list(map(cost_terms, texts))
        currency = self._common.name if self._common else terms[-1].currency
        return CostTerms(currency=currency, scale=max(each.scale for each in terms))

    def value(self, row: SheetRow) -> float:
        cell, unit, common = row[self.column.index], self.cell_unit(row), self._common
        if unit and common:
            codes = [SHARED_SIGNS.get(each.name, (each.name,)) for each in (unit, common)]
            if not set(codes[0]) & set(codes[1]):
                raise InputError(
                    f"cost {cell.seen} is in another currency than {self._source}:"
                    f" {self._currency_name(unit)} against {self._currency_name(common)};"
                    " convert them to one"
                )
            if unit.scale != common.scale and not cell.unit:  # A format states no scale.
                raise InputError(
                    f"cost {cell.seen} is in {shown(unit.text)}, and {self._source} says"
                    f" {shown(common.text)}; use one"
                )
            if unit.scale != common.scale or (codes[0][0] != codes[1][0] and not self.header):
                self.report(row, f"{shown(unit.text)} was taken for {self._currency_name(common)}")
        elif common and not self.header:
            self.report(row, f"no currency is given, so {self._currency_name(common)} was assumed")
        return super().value(row)

    def report_assumptions(self, account: Account) -> None:
        if self._common:
            account.note(f"costs are in {self._currency_name(self._common)}, and so are budgets")

    def _currency_name(self, unit: Unit) -> str:
        named = unit.name in SHARED_SIGNS or folded(unit.text) == folded(unit.name)
        in_full = f"{unit.name} ({shown(unit.text)})"
        return unit.text.upper() if named and not unit.scale else in_full


def _unknown(unit: Unit | None) -> str:
    return f"{shown(unit.text if unit else '')}, which does not fit it or is not known"
