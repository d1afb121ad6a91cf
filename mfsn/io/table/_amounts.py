"""Resolving numbers such as 1,200, whose value depends on the table's decimal mark."""

import re
from collections.abc import Iterable
from decimal import Decimal

from ...model._checks import shown
from ...model._errors import InputError
from ._cells import Cell
from ._numbers import parse_number
from ._units import unit_from

SHARES = ("reliability", "yield", "downtime", "scrap", "performance", "oee")
_EXAMPLES = {"capacity": "pcs/h", "cycle time": "s", "MTBF": "h", "MTTR": "h"}
_COUNTS = ("stock", "price break")


class Amounts:
    """Reads the numbers of a table, using the decimal mark that its unambiguous cells show."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        numbers = filter(None, (parse_number(cell.value) for cell in cells))
        self._marks = {mark for n in numbers if len(n.readings) == 1 for mark in n.readings}

    @property
    def likely_mark(self) -> str:
        return "," if self._marks == {","} else "."

    def of(self, name: str, cell: Cell) -> Decimal:
        """Return the number in a cell of the column `name`. Raise InputError if it is ambiguous."""
        if not cell.filled:
            raise InputError(f"{name} is empty; fill it in")
        if not (number := parse_number(cell.value)):
            raise not_a_number(name, cell)
        amounts = set(number.readings.values())
        if len(amounts) > 1 and len(self._marks) == 1:
            amounts = {number.readings[mark] for mark in self._marks}
        elif len(amounts) > 1 and name in SHARES:
            amounts = {min(amounts)}  # The other reading is at least 1,000, which is too large.
        elif len(amounts) > 1 and name in _COUNTS and not self._marks:
            amounts = {amount for amount in amounts if amount == int(amount)}
        if len(amounts) > 1:
            low, high = (f"{amount.normalize():f}" for amount in sorted(amounts))
            raise InputError(
                f"{name} {cell.seen} could be {low} or {high}, and the other cells do not settle"
                " it; write it with no thousands separator, or with more or fewer decimals"
            )
        return amounts.pop()


def not_a_number(name: str, cell: Cell) -> InputError:
    return InputError(f"{name} must be a number, not {cell.seen}; {_remedy_for(name, cell)}")


def _remedy_for(name: str, cell: Cell) -> str:
    if not isinstance(cell.value, str):
        return "check the cell's format"
    if not re.search(r"\d", cell.text):
        return "write it in digits, or delete the row to leave the offer out"
    if re.search(r"\d\W{0,2}([-\u2013~±]|to|\+/-)\W{0,2}\d", cell.text):
        return "give one figure, not a range"
    number = parse_number(cell.value)
    unit = unit_from(number.unit) if number else None
    if unit and not unit.scale:
        known = _EXAMPLES.get(name)
        remedy = f"convert it to a unit such as {known}" if known else "give the number alone"
        return f"the unit {shown(unit.text)} is unknown or does not fit, so {remedy}"
    return "write it in digits"
