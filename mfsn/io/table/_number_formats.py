"""Interpreting a stored value in the light of its cell's number format and formula."""

import datetime
import re
from dataclasses import replace
from functools import lru_cache

from ._cells import Cell

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)(?:-([^\]]*))?\]|\[[^\]]*\]|[_*].|(.)', re.S)
# A sign that many currencies share is told apart by its format's locale.
_BY_LOCALE = {
    "$": {0x1009: "CAD", 0xC0C: "CAD", 0xC09: "AUD", 0x1409: "NZD", 0x404: "TWD", 0xC04: "HKD"}
    | {0x1004: "SGD", 0x4809: "SGD", 0x80A: "MXN"},
    "¥": {0x804: "CNY"},
}
_EPOCH = datetime.datetime(1899, 12, 30)
STRUCK_BY_RULE = "a conditional format can strike out cells, and that was not checked"
NEVER_CALCULATED = Cell(
    fault="a formula that was never calculated; open the workbook, recalculate it and save it"
)


def number_cell(value: float, code: str) -> Cell:
    """Build a number, date or duration cell from a value and its Excel number format `code`."""
    unit, symbols = _split_format(code)
    try:
        if re.search("[yd]", symbols) or ("m" in symbols and not re.search("[hs]", symbols)):
            return Cell(_EPOCH + datetime.timedelta(days=value))
        if re.search("[hs]", symbols):
            return Cell(datetime.timedelta(seconds=round(value * 86_400, 3)))
    except (OverflowError, ValueError):
        return Cell(fault="formatted as a date or a time, but cannot be one; change its format")
    # Trailing commas display the value in thousands, so a scale in the format's text describes
    # the display and not the stored value.
    if re.search(r"[0#],(?![0#])", symbols):
        unit = re.sub(r"(?i)(?<![a-z])(k|m|mm|mn|mio|bn|tsd)(?![a-z])|[千萬万]", "", unit).strip()
    return Cell(value, unit, "%" in symbols)


def formula_cell(stored: Cell, uncalculated: bool) -> Cell:
    """Return a formula's stored result, flagged if it may be missing or out of date.

    Scripts store 0 in place of a result, and usually mark the workbook as `uncalculated`.
    """
    if stored.value in (0, "0", datetime.timedelta(0), _EPOCH):
        doubt = "a formula gives 0; if a script wrote it, recalculate the workbook and save it"
        return NEVER_CALCULATED if uncalculated else replace(stored, doubt=doubt)
    if uncalculated:
        return replace(stored, doubt="a formula's stored value was used, and may be out of date")
    return stored


@lru_cache(maxsize=1024)
def _split_format(code: str) -> tuple[str, str]:
    """Return the literal text and the symbols of a format's section for positive numbers."""
    text, symbols = "", ""
    for token in _TOKEN.finditer(re.sub("(?i)general|standard", "0", code)):
        quoted, escaped, currency, place, plain = token.groups()
        if plain == ";":
            break
        if currency:
            number = int(place, 16) & 0xFFFF if re.fullmatch("[0-9A-Fa-f]+", place or "") else 0
            text += _BY_LOCALE.get(currency, {}).get(number, currency)
        elif plain and (plain.isascii() and plain not in "$ "):
            symbols += plain.lower()
        elif re.fullmatch(r"(?i)\[(h+|m+|s+)\]", token[0]):
            symbols += "h"
        else:
            text += quoted or escaped or plain or ""
    return text.strip(" ()-+\u00a0"), symbols
