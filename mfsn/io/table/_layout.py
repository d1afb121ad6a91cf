"""Which rows below a header are offers, and which are units, headings, notes or totals."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ...model import _limits as limits
from ...model._checks import shown
from ...model._errors import TooLargeError, warn
from ._headers import TIMES, Column, folded, meanings_in, missing_from
from ._sheets import Sheet

Row = dict[str, Any]
_TOTAL = re.compile(r"(((sub|grand) ?)?totals?|sum)\b.*", re.IGNORECASE)
_DITTO = re.compile(r"[-\u2013\u2014\"'^.\u201c\u201d\u201e\u3003]*|ditto", re.IGNORECASE)
_NEVER_SUMMED = {"process", "supplier", "reliability", "yield", *TIMES}


class Layout:
    """`rows` are the offers by row number, each process filled in below its name."""

    def __init__(self, sheet: Sheet, columns: dict[str, Column]) -> None:
        self._sheet, self.columns = sheet, columns
        self.rows: dict[int, Row] = {}
        self.faults: list[tuple[int, str]] = []
        self._process = ""
        self._alone: dict[str, int] = {}  # names in a row by themselves: headings, or notes
        self._named_inline = False
        self._shortest = len(sheet.header)
        titles = [folded(str(cell)) for cell in sheet.header]
        self._currency_column = titles.index("currency") if "currency" in titles else None
        self._currency = ""
        for number, cells in enumerate(sheet.rows, sheet.header_row + 1):
            if any(cell != "" for cell in cells):
                self._take(number, cells)
            if len(self.rows) + len(self._alone) + len(self.faults) > limits.OFFERS:
                raise TooLargeError(f"the table is past the limit of {limits.OFFERS:,} offers")
        used = {row["process"] for row in self.rows.values()}
        for name, number in self._alone.items():
            if name not in used:
                warn(f"row {number} has no offer, so {shown(name)} was taken for a note")
            elif self._named_inline:
                warn(f"{shown(name)} in row {number} was taken as the process of the rows below")

    def _take(self, number: int, cells: Sequence[object]) -> None:
        row = {name: _cell(cells, column.index) for name, column in self.columns.items()}
        filled = {name for name, cell in row.items() if cell != ""}
        if not filled or _is_total(row, filled):
            return
        if not missing_from(meanings_in(cells)):
            first = (_cell(self._sheet.header, column.index) for column in self.columns.values())
            if [folded(str(cell)) for cell in first] != [folded(str(c)) for c in row.values()]:
                self._fault(number, "is a header that differs from the first; make them alike")
        elif number == self._sheet.header_row + 1 and _is_units(row):
            self.columns = {
                name: Column(column.index, f"{column.title} ({row[name]})")
                for name, column in self.columns.items()
            }
        else:
            own = "" if _DITTO.fullmatch(name := name_in(row["process"])) else name
            row["process"] = self._process = own or self._process
            if filled != {"process"}:
                self._named_inline |= bool(own)
                self._take_offer(number, cells, row)
            elif own:
                self._alone[own] = number

    def _take_offer(self, number: int, cells: Sequence[object], row: Row) -> None:
        if self._is_shifted(cells):
            remedy = f"put quotes round any with a {self._sheet.separator!r}"
            self._fault(number, f"has more cells than the header or the rows above; {remedy}")
            return
        self.rows[number], self._shortest = row, min(self._shortest, len(cells))
        if self._currency_column is not None:
            currency = folded(str(_cell(cells, self._currency_column)))
            self._currency = self._currency or currency
            if currency and currency != self._currency:
                self._fault(number, "is in another currency than the first; convert them to one")

    def _is_shifted(self, cells: Sequence[object]) -> bool:
        """As by the comma of 1,200 with no quotes round it."""
        width = len(self._sheet.header)
        if any(_cell(cells, index) != "" for index in range(width, len(cells))):
            return True
        if self._sheet.separator != "," or len(cells) <= self._shortest:
            return False
        split = any(re.fullmatch(r"\d{1,3},\d{3}(\.\d+)?", f"{a},{b}") for a, b in pairwise(cells))
        spare = range(max(column.index for column in self.columns.values()) + 1, len(cells))
        return split and bool(spare) and str(cells[spare[0]]).strip().isdigit()

    def _fault(self, number: int, words: str) -> None:
        self.faults.append((number, f"row {number} {words}"))


def name_in(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return " ".join(unicodedata.normalize("NFC", text).split())


def _cell(cells: Sequence[object], index: int) -> object:
    cell = cells[index] if index < len(cells) else ""
    return re.sub("[\u200b\ufeff]", "", cell).strip() if isinstance(cell, str) else cell


def _is_total(row: Row, filled: set[str]) -> bool:
    """Sums with no name, or a row called "total" that lacks a supplier or a yield."""
    labelled = any(_TOTAL.fullmatch(str(row[name])) for name in ("process", "supplier"))
    return (labelled and "" in (row["supplier"], row["yield"])) or not filled & _NEVER_SUMMED


def _is_units(row: Row) -> bool:
    names = (str(row["process"]), str(row["supplier"]))
    nameless = all(re.fullmatch(r"\W*(name|text)?\W*", name) for name in names)
    return nameless and not any(re.search(r"\d", str(cell)) for cell in row.values())
