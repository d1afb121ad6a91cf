"""Parsing a cell as a number, under each possible decimal mark."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from ._cells import Cell

_LONGEST = 60  # characters in a number
_DOTTED = ("rs", "fr", "sf", "kr", "rp")  # currencies abbreviated with a full stop
# The three groups are the prefix, the digits with their separators, and the suffix.
_PARTS = re.compile(
    r"([^\d.,+-]*)([+-]?[\d.,][\d.,' ]*(?:e[+-]?\d{1,3})?)(\D*(?:(?<=m)[23]|(?<=/)\d+ ?h\D*)?)"
)
# Words and signs that make a number a bound or an estimate. After a number, "min" is minutes.
_BOUND = re.compile(
    r"^(?:[<>]=?|[≤≥≦≧⩽⩾~≈]|(?:min(?:imum)?|max(?:imum)?|approx|ca|circa|about|over|under|above"
    r"|below|from|up to|at least|at most|(?:more|less|better) than|typ(?:ical)?)(?![a-z])\.?"
    r"|[約约]|至少|最[高大多低少]|[大小][於于]|不低[於于]) ?"
    r"| ?(?:\+|or (?:more|less|better|higher)|以[上下]|左右|(?:max|typ|approx)\.?|(?<=%) ?min\.?)$"
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def _number_pattern(mark: str, group: str) -> re.Pattern[str]:
    """Match a number whose digits are in groups of three, or in Indian groups of two and three."""
    whole = rf"\d*|[1-9]\d{{0,2}}([{group}' ])(?:(?:\d{{3}}\1)*|(?:\d\d\1)*)\d{{3}}"
    return re.compile(rf"[+-]?(?:{whole})(?:[{mark}]\d*)?(?:e[+-]?\d+)?")


_PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


@dataclass(frozen=True)
class Number:
    readings: dict[str, Decimal]  # the value under each decimal mark that fits the text
    unit: str  # the text before and after the digits, in lower case
    bound: bool = False  # whether it is written as a bound or an estimate, as in >98 or ~5


def parse_number(cell: object) -> Number | None:
    return _parse_cached(cell) if isinstance(cell, str | int | float) else None


@lru_cache(maxsize=2**16, typed=True)  # Each cell is parsed several times.
def _parse_cached(cell: str | float) -> Number | None:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if not math.isfinite(cell):
            return None
        # Excel itself keeps 15 digits; any further ones are rounding error.
        return Number(dict.fromkeys(_PATTERNS, Decimal(f"{cell:.15g}")), "")
    if not isinstance(cell, str) or len(cell.strip()) > _LONGEST:
        return None
    if any(unicodedata.category(letter) == "No" for letter in re.sub("m[²³]", "", cell)):
        return None  # A superscript footnote mark would otherwise be read as a digit.
    text = unicodedata.normalize("NFKC", cell).casefold().strip().removeprefix("'")
    text, bounds = _BOUND.subn("", text)
    text = re.sub(r"(?<=\d)([.,])[-\u2013\u2014]{1,2}(?!\d)", r"\g<1>00", text)  # as in 1.200,-
    text = re.sub(r"^([^\W\d]{2,3})\. ?(?=\d)", r"\1 ", text) if text[:2] in _DOTTED else text
    parts = _PARTS.fullmatch(text.replace("\u2019", "'").replace("\u2212", "-"))
    if not parts or not re.match(r"[^e]*\d", digits := parts[2].strip()):
        return None
    readings = {
        mark: Decimal(re.sub(rf"[^\de+{mark}-]", "", digits).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(digits)
    }
    unit = " ".join(f"{parts[1]} {parts[3]}".split())
    return Number(readings, unit, bool(bounds)) if readings else None


def parse_clock(value: object) -> tuple[Decimal, ...] | None:
    """Return the fields of a duration such as 2:30 or 500:00:00, or None for any other value."""
    parts = _CLOCK.fullmatch(value) if isinstance(value, str) and len(value) < _LONGEST else None
    return tuple(map(Decimal, filter(None, parts.groups()))) if parts else None


def has_figure(cells: Iterable[Cell]) -> bool:
    """Return whether any cell holds a number. Units such as 1/h or 1000 pcs/day do not count."""
    return any(
        isinstance(cell.value, datetime.timedelta)
        or (parse_number(cell.value) and not re.match(r"1/|1,?000 \D|'?000", cell.text))
        for cell in cells
    )


def is_placeholder(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)\W*(n/?a|none|tb[acd])?\W*", text))
