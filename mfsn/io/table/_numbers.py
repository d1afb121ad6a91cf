"""The ways in which one cell can be read as a number."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

_LONGEST = 60  # letters
# Before the digits, the digits with their marks, and after them.
_PARTS = re.compile(r"([^\d.,+-]*)([+-]?[\d.,][\d.,' ]*(?:e[+-]?\d{1,3})?)(\D*)")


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
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        if not math.isfinite(cell):
            return None
        # Excel itself keeps 15 digits; the rest is the noise of its formulas.
        return Number(dict.fromkeys(_PATTERNS, Decimal(f"{cell:.15g}")), "")
    if not isinstance(cell, str) or len(cell.strip()) > _LONGEST:
        return None
    if any(unicodedata.category(letter) == "No" for letter in cell):
        return None  # a raised footnote mark would pass for a digit
    text = unicodedata.normalize("NFKC", cell).casefold().strip().removeprefix("'")
    parts = _PARTS.fullmatch(text.replace("\u2019", "'").replace("\u2212", "-"))
    if not parts or not re.match(r"[^e]*\d", digits := parts[2].strip()):
        return None
    readings = {
        mark: Decimal(re.sub(rf"[^\de+{mark}-]", "", digits).replace(mark, "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(digits)
    }
    return Number(readings, (parts[1] + parts[3]).replace(" ", "")) if readings else None
