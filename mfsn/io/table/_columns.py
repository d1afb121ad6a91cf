"""The numbers of a machine table. What one cell leaves open, the others may settle."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from ...model._checks import shown
from ...model._errors import InputError, warn
from ...model._parts import COLUMNS
from ._headers import TIMES, Column, folded, unit_of
from ._numbers import Number, parse_number

_SHARES = ("reliability", "yield")
_PERCENT = re.compile(r"%|percent|pct")
_LEAST_PERCENTAGE = 10  # a column of bare numbers above this can be nothing else
_SECONDS = {
    unit: seconds
    for seconds, units in {
        1: "s sec secs second seconds",
        60: "min mins minute minutes",
        3600: "h hr hrs hour hours",
        86_400: "d day days",
        604_800: "week weeks",
        31_557_600: "year years",
    }.items()
    for unit in units.split()
}
_SIGNS = {"usd": "$", "us$": "$", "eur": "€", "gbp": "£", "jpy": "¥", "ntd": "nt$", "twd": "nt$"}
_CODES = re.compile(r"usd|eur|gbp|jpy|cny|rmb|ntd|twd|chf|cad|aud|inr|krw|sek|nok|dkk|pln|czk|brl")
_SHARED_SIGNS = {"cad": "$", "aud": "$", "cny": "¥", "rmb": "¥"}
_OTHER_MONEY = ("kr", "kr.", "zł", "kč", "元", "円")
_COUNTED = re.compile(r"(pcs|pieces|units?|machines?)?(/(h|hr|hour))?")


class Numbers:
    """Each method raises InputError for a cell that is bad, or that stays ambiguous."""

    def __init__(self, columns: Mapping[str, Column], rows: Sequence[Mapping[str, object]]) -> None:
        self._titles = {name: folded(column.title) for name, column in columns.items()}
        parsed = {
            name: [number for row in rows if (number := parse_number(row[name]))]
            for name in columns
            if name not in ("process", "supplier")
        }
        sure = (n.readings for numbers in parsed.values() for n in numbers if len(n.readings) == 1)
        self._marks = {mark for readings in sure for mark in readings}
        money = (_currency(number.unit) for number in parsed["cost"])
        self._currency = next(filter(None, money), None)
        # A further column may carry any unit, as long as it is the same throughout.
        self._units = {
            name: next((number.unit for number in numbers if number.unit), "")
            for name, numbers in parsed.items()
            if name not in (*COLUMNS, *TIMES)
        }
        self._in_percent = {
            name: self._percent_rule(name, parsed[name], rows) for name in _SHARES if name in parsed
        }

    def value(self, name: str, cell: object) -> float:
        number = _parsed(name, cell)
        if name in _SHARES and number.unit in ("", "%"):
            amount = self._amount(name, number, cell)
            percent = number.unit or self._in_percent[name](amount)
            return float(amount / 100 if percent else amount)
        if name == "cost" and (currency := _currency(number.unit)):
            if currency != self._currency or not self._fits_header(currency):
                raise InputError(
                    f"cost {shown(cell)} is in another currency than the rest; convert them to one"
                )
        elif name in self._units:
            if number.unit not in ("", self._units[name]):
                raise InputError(f"{name} {shown(cell)} has another unit than the rest; use one")
        elif not _COUNTED.fullmatch(number.unit) or (name in _SHARES and number.unit):
            raise InputError(f"{name} must be a number, not {shown(cell)}; write it in digits")
        return float(self._amount(name, number, cell))

    def time(self, name: str, cell: object) -> tuple[Decimal, int | None]:
        """MTBF or MTTR, and the seconds in its unit if one is given."""
        number = _parsed(name.upper(), cell)
        amount = self._amount(name, number, cell)
        if amount < 0 or (number.unit and number.unit not in _SECONDS):
            raise InputError(f"{name.upper()} must be a time of 0 or more, not {shown(cell)}")
        return amount, _SECONDS.get(number.unit) or self._time_unit(name)

    def _fits_header(self, currency: str) -> bool:
        """Many currencies share a sign, so only the signs are compared."""
        stated = _currency(unit_of(self._titles["cost"]))
        signs = {_SHARED_SIGNS.get(name, name[-1]) for name in (stated or currency, currency)}
        return len(signs) == 1 or not signs <= set("$€£¥")

    def _time_unit(self, name: str) -> int | None:
        units = {key: unit_of(self._titles[key]) for key in TIMES}
        if units[name] and units[name] not in _SECONDS and len(set(units.values())) > 1:
            raise InputError(
                f"the unit {shown(units[name])} of {name.upper()} is unknown; use h, min or days"
            )
        return _SECONDS.get(units[name])

    def _amount(self, name: str, number: Number, cell: object) -> Decimal:
        amounts = set(number.readings.values())
        if len(amounts) > 1 and len(self._marks) == 1:
            amounts = {number.readings[mark] for mark in self._marks}
        elif len(amounts) > 1 and name in _SHARES:
            amounts = {min(amounts)}  # the other is at least 1,000
        elif len(amounts) > 1 and name == "stock" and not self._marks:
            amounts = {amount for amount in amounts if amount == int(amount)}
        if len(amounts) > 1:
            low, high = (f"{amount.normalize():f}" for amount in sorted(amounts))
            raise InputError(
                f"{name} {shown(cell)} could be {low} or {high}, and the other cells do not settle"
                " it; write it with no thousands separator, or with more or fewer decimals"
            )
        return amounts.pop()

    def _percent_rule(
        self, name: str, numbers: list[Number], rows: Sequence[Mapping[str, object]]
    ) -> Callable[[Decimal], bool]:
        """Whether a bare number of this column is a percentage."""
        bare = [low for n in numbers if not n.unit and (low := min(n.readings.values())) > 0]
        headed = bool(_PERCENT.search(self._titles[name]))
        signed = any(number.unit == "%" for number in numbers)
        fractions, larger = any(n <= 1 for n in bare), any(n > 1 for n in bare)
        evident = len(bare) > 1 and min(bare) > _LEAST_PERCENTAGE
        if evident and not (headed or signed):
            warn(f"the {name} column was read as percentages, since all of it is above 10")
        # A workbook stores 98% as 0.98, whatever the header says.
        if headed and fractions and not larger and any(isinstance(r[name], str) for r in rows):
            warn(f"the {name} column was read as fractions, though its header says percent")

        def in_percent(amount: Decimal) -> bool:
            if amount <= 0 or amount > 100:
                return headed or evident
            if amount <= 1 and not (headed and larger):
                return False
            if amount > 1 and (headed or evident or (signed and not fractions)):
                return True
            raise InputError(
                f"{name} {amount} may or may not be a percentage, and the other cells do not"
                " settle it; write it with a % sign, or the whole column as fractions from 0 to 1"
            )

        return in_percent


def _parsed(name: str, cell: object) -> Number:
    if number := parse_number(cell):
        return number
    if cell == "":
        raise InputError(f"{name} is empty; fill it in")
    raise InputError(f"{name} must be a number, not {shown(cell)}; write it in digits")


def _currency(unit: str) -> str | None:
    """Not for $12k or 3 million, whose letters change the amount."""
    sign = unit and unicodedata.category(unit[-1]) == "Sc"
    if (sign and unit[:-1] in ("", "us", "nt", "hk", "r", "a", "c")) or _CODES.fullmatch(unit):
        return _SIGNS.get(unit, unit)
    return unit if unit in _OTHER_MONEY else None
