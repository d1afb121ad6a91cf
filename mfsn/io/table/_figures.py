"""From a cell to a figure in its column's unit. `Figure.own` is where units are resolved.

A unit may stand in a cell's text, in its format, in a column of units, or in the header. The first
three are the cell's own, and must agree; the header's holds for the cells that have none.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ...model import _size_limits as limits
from ...model._checks import shown
from ...model._errors import InputError
from .._account import Account, Grouped
from ._amounts import Amounts, not_a_number
from ._cells import Row, letters
from ._columns import Column
from ._numbers import is_placeholder, parse_number
from ._units import SHARED_SIGNS, Unit, folded, unit_from

_LEAST_PERCENTAGE = 10  # a column of bare numbers above this can be nothing else
_UNLIMITED = re.compile(
    r"unlimited|no limit|not limited|limitless|inf|infinite|infinity|∞"
    r"|unbegrenzt|illimité|[無无不]限制?"
)


class Figure:
    """One column of figures. `value` raises InputError for a cell that is bad or ambiguous."""

    kinds: tuple[str, ...] = ()  # of the units that it knows

    def __init__(
        self, name: str, column: Column, rows: Sequence[Row], amounts: Amounts, told: Grouped
    ) -> None:
        self.name, self.column, self._amounts, self._told = name, column, amounts, told
        self._rows = [row for row in rows if row[column.index].filled]
        known = [unit for unit in column.units if unit.kind in self.kinds]
        self.header = self._agreed(known, f"the header {shown(column.title)}")

    def value(self, row: Row) -> float:
        self.own(row)
        return float(self._amounts.of(self.name, row[self.column.index]))

    def close(self, account: Account) -> None:
        """Tell what holds for the whole column."""
        for unit in self.column.units:
            if unit.kind not in self.kinds and unit.kind != "count":
                account.warn(f"the {shown(unit.text)} in {shown(self.column.title)} was ignored")

    def own(self, row: Row) -> Unit | None:
        cell, beside = row[self.column.index], self.column.unit_column
        number = parse_number(cell.value)
        written = unit_from(number.unit) if number else None
        if written and written != self.header and (written.scale or not self._knows(written)):
            raise not_a_number(self.name, cell)
        formatted = unit_from(cell.unit)
        if formatted and not self._knows(formatted):
            self.tell(row, f"the {shown(cell.unit)} of its format was not understood, and ignored")
            formatted = None
        listed = None if beside is None else unit_from(row[beside].text)
        if beside is not None and (row[beside].fault or (listed and not self._knows(listed))):
            raise InputError(f"the unit of {self.name} is {row[beside].fault or _unknown(listed)}")
        return self._agreed(
            list(filter(None, [written, formatted, listed])), f"{self.name} {cell.seen}"
        )

    def stated(self) -> list[tuple[Row, Unit]]:
        """The rows that have a unit of their own."""
        found = []
        for row in self._rows:
            try:
                if unit := self.own(row):
                    found.append((row, unit))
            except InputError:  # it is reported when the cell is read
                continue
        return found

    def tell(self, row: Row, words: str, *, warning: bool = True) -> None:
        self._told.add(self.place(row), words, warning=warning)

    def place(self, row: Row) -> str:
        return f"{letters(self.column.index)}{row.number}"

    def _knows(self, unit: Unit) -> bool:
        return unit.kind in self.kinds or unit in self.column.units

    def _agreed(self, units: list[Unit], subject: str) -> Unit | None:
        """The one that says most."""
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


class Stock(Figure):
    kinds = ("count",)

    def value(self, row: Row) -> float:
        if _UNLIMITED.fullmatch(folded(row[self.column.index].text).rstrip(".")):
            self.tell(row, "read as an unlimited stock", warning=False)
            return limits.STOCK
        return super().value(row)


class Quantity(Figure):
    """From which a price holds: 5, 5+, 5-9, from 5, or >4."""

    kinds = ("count",)

    def value(self, row: Row) -> float:
        cell = row[self.column.index]
        text = folded(cell.text) if isinstance(cell.value, str) else ""
        parts = re.fullmatch(
            r"(>=|≥|from|ab|>)? ?(\d+) ?(\+|or more|以上|([-\u2013~]|to) ?\d+)?\D*", text
        )
        if parts and (parts[1] or parts[3]):
            return int(parts[2][:20]) + (parts[1] == ">")
        if is_placeholder(cell.text) or re.match(r"<|≤|up to|below|under", text):
            return 1
        return super().value(row)


class Use(Figure):
    """A column that a limit names. It may have any unit, as long as that is the same throughout."""

    kinds = ("money", "time", "rate", "cycle", "count", "percent", "other")

    def __init__(
        self, name: str, column: Column, rows: Sequence[Row], amounts: Amounts, told: Grouped
    ) -> None:
        super().__init__(name, replace(column, units=column.units[-1:]), rows, amounts, told)
        self._first = next((unit for _, unit in self.stated()), None)

    def own(self, row: Row) -> Unit | None:
        number = parse_number(row[self.column.index].value)
        if number and number.unit == "m":  # here metres, not millions
            return Unit("other", "m", text="m")
        return super().own(row)

    def value(self, row: Row) -> float:
        cell = row[self.column.index]
        if (unit := self.own(row)) and unit != self._first:
            raise InputError(f"{self.name} {cell.seen} has another unit than the rest; use one")
        if unit and self.header and unit != self.header:
            self.tell(
                row, f"{shown(unit.text)} was taken for the header's {shown(self.header.text)}"
            )
        elif self._first and not (unit or self.header):
            self.tell(row, f"no unit is given, so {shown(self._first.text)} was assumed")
        return super().value(row)


class Share(Figure):
    kinds = ("percent",)

    def __init__(
        self, name: str, column: Column, rows: Sequence[Row], amounts: Amounts, told: Grouped
    ) -> None:
        super().__init__(name, column, rows, amounts, told)
        signed = {row.number for row, _ in self.stated() if self._is_signed(row)}
        cells = [row[column.index] for row in self._rows if row.number not in signed]
        numbers = (parse_number(cell.value) for cell in cells if not cell.percent)
        bare = [low for n in numbers if n and not n.unit and (low := min(n.readings.values())) > 0]
        self._signed = bool(signed) or any(cell.percent for cell in cells)
        self._headed = bool(self.header) or "%" in column.title
        self._fractions, self._larger = any(n <= 1 for n in bare), any(n > 1 for n in bare)
        self._evident = len(bare) > 1 and min(bare) > _LEAST_PERCENTAGE

    def value(self, row: Row) -> float:
        cell = row[self.column.index]
        self.own(row)
        amount = self._amounts.of(self.name, cell)
        if cell.percent:
            return float(amount)
        listed = self.column.unit_column is not None and self.own(row) and amount > 1
        percent = self._is_signed(row) or listed or self._is_percentage(amount)
        return float(amount / 100 if percent else amount)

    def close(self, account: Account) -> None:
        super().close(account)
        if self._evident and not (self._headed or self._signed or self.stated()):
            account.warn(
                f"the {self.name} column was read as percentages, since all of it is above 10"
            )
        elif self._larger:
            account.note(f"the {self.name} column was read as percentages")
        elif self._headed and self._fractions:
            # A workbook stores 98% as 0.98, whatever the header says.
            typed = any(isinstance(row[self.column.index].value, str) for row in self._rows)
            text = f"the {self.name} column was read as fractions, though its header says percent"
            account.add(text, warning=typed)

    def _is_signed(self, row: Row) -> bool:
        cell = row[self.column.index]
        number = parse_number(cell.value)
        return bool(number and number.unit) or "%" in cell.unit

    def _is_percentage(self, amount: Decimal) -> bool:
        if amount <= 0 or amount > 100:
            return self._headed or self._evident
        if amount <= 1 and not (self._headed and self._larger):
            return False
        if amount > 1 and (self._headed or self._evident or (self._signed and not self._fractions)):
            return True
        raise InputError(
            f"{self.name} {amount} may or may not be a percentage, and the other cells do not"
            " settle it; write it with a % sign, or the whole column as fractions from 0 to 1"
        )


class Cost(Figure):
    kinds = ("money",)

    def __init__(
        self, name: str, column: Column, rows: Sequence[Row], amounts: Amounts, told: Grouped
    ) -> None:
        super().__init__(name, column, rows, amounts, told)
        # The first that names one currency says which a shared sign is, if it can be that.
        stated = [(unit, f"cell {self.place(row)}") for row, unit in self.stated()]
        if self.header:
            stated.insert(0, (self.header, "the header"))
        self._common: Unit | None = stated[0][0] if stated else None
        self._source = stated[0][1] if stated else ""
        for unit, source in stated:
            if self._common and unit.name in SHARED_SIGNS.get(self._common.name, ()):
                self._common, self._source = replace(unit, scale=self._common.scale), source

    def value(self, row: Row) -> float:
        cell, unit, common = row[self.column.index], self.own(row), self._common
        if unit and common:
            codes = [SHARED_SIGNS.get(each.name, (each.name,)) for each in (unit, common)]
            if not set(codes[0]) & set(codes[1]):
                raise InputError(
                    f"cost {cell.seen} is in another currency than {self._source}:"
                    f" {self._spelt(unit)} against {self._spelt(common)}; convert them to one"
                )
            if unit.scale != common.scale and not cell.unit:  # a format's sign has no scale
                raise InputError(
                    f"cost {cell.seen} is in {shown(unit.text)}, and {self._source} says"
                    f" {shown(common.text)}; use one"
                )
            if unit.scale != common.scale or (codes[0][0] != codes[1][0] and not self.header):
                self.tell(row, f"{shown(unit.text)} was taken for {self._spelt(common)}")
        elif common and not self.header:
            self.tell(row, f"no currency is given, so {self._spelt(common)} was assumed")
        return super().value(row)

    def close(self, account: Account) -> None:
        if self._common:
            account.note(f"costs are in {self._spelt(self._common)}, and so are budgets")

    def _spelt(self, unit: Unit) -> str:
        named = unit.name in SHARED_SIGNS or folded(unit.text) == folded(unit.name)
        return (
            unit.text.upper() if named and not unit.scale else f"{unit.name} ({shown(unit.text)})"
        )


def _unknown(unit: Unit | None) -> str:
    return f"{shown(unit.text if unit else '')}, which does not fit it or is not known"
