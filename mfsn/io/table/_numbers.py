"""The ways in which one cell can be read as a number."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from ._cells import Cell

_LONGEST = 60  # letters
_DOTTED = ("rs", "fr", "sf", "kr", "rp")  # currencies that are written with a stop
# Before the digits, the digits with their marks, and after them.
_PARTS = re.compile(
    r"([^\d.,+-]*)([+-]?[\d.,][\d.,' ]*(?:e[+-]?\d{1,3})?)(\D*(?:(?<=m)[23]|(?<=/)\d+ ?h\D*)?)"
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    """Groups of three, or of two before the last as in India."""
    whole = rf"\d*|[1-9]\d{{0,2}}([{group}' ])(?:(?:\d{{3}}\1)*|(?:\d\d\1)*)\d{{3}}"
    return re.compile(rf"[+-]?(?:{whole})(?:[{mark}]\d*)?(?:e[+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@dataclass(frozen=True)
class Number:
    readings: dict[str, Decimal]  # under each decimal mark that makes sense of it
    unit: str  # what stands before and after the digits, in lower case


def parse_number(cell: object) -> Number | None:
    return _parsed(cell) if isinstance(cell, str | int | float) else None


@lru_cache(maxsize=2**16, typed=True)  # each cell is looked at several times
def _parsed(cell: str | float) -> Number | None:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if not math.isfinite(cell):
            return None
        # Excel itself keeps 15 digits; the rest is the noise of its formulas.
        return Number(dict.fromkeys(_PATTERNS, Decimal(f"{cell:.15g}")), "")
    if not isinstance(cell, str) or len(cell.strip()) > _LONGEST:
        return None
    if any(unicodedata.category(letter) == "No" for letter in re.sub("m[²³]", "", cell)):
        return None  # a raised footnote mark would pass for a digit
    text = unicodedata.normalize("NFKC", cell).casefold().strip().removeprefix("'")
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
    return Number(readings, " ".join(f"{parts[1]} {parts[3]}".split())) if readings else None


def parse_clock(value: object) -> tuple[Decimal, ...] | None:
    """The fields of a duration such as 2:30 or 500:00:00."""
    parts = _CLOCK.fullmatch(value) if isinstance(value, str) and len(value) < _LONGEST else None
    return tuple(map(Decimal, filter(None, parts.groups()))) if parts else None


def has_figure(cells: Iterable[Cell]) -> bool:
    """A unit such as 1/h or 1000 pcs/day is none."""
    return any(
        isinstance(cell.value, datetime.timedelta)
        or (parse_number(cell.value) and not re.match(r"1/|1,?000 \D|'?000", cell.text))
        for cell in cells
    )


def is_placeholder(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)\W*(n/?a|none|tb[acd])?\W*", text))
