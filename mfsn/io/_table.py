"""A table of offers, as people save it."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ..model import _limits as limits
from ..model._case import Offer, offer_value
from ..model._checks import shown
from ..model._errors import InputError, TooLargeError, located, warn
from ..model._words import plural
from ._columns import Numbers
from ._headers import COLUMNS, TIMES, Column, columns_of, folded, meanings_in, missing_from
from ._sheets import Sheet, find_table

_MOST_REPORTED = 500
_TOTAL = re.compile(r"((sub|grand) ?)?totals?:?|sum:?", re.IGNORECASE)
Row = dict[str, Any]


def read_offers(path: Path, sheet: str | None = None, encoding: str | None = None) -> list[Offer]:
    table = find_table(path, sheet, encoding)
    with located(f"sheet {shown(table.name)}") if table.name else nullcontext():
        return _Reader(table).offers()


class _Reader:
    """Goes on past a bad cell, so that one error can name them all."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        with located(f"row {sheet.header_row}"):
            self._columns = columns_of(sheet.header)
        self._faults: list[tuple[int, str]] = []
        self._rows = self._offer_rows()
        self._numbers = Numbers(self._columns, list(self._rows.values()))
        self._spellings: dict[str, str] = {}
        self._first_rows: dict[tuple[str, str], int] = {}

    def offers(self) -> list[Offer]:
        fields = [self._fields(number, row) for number, row in self._rows.items()]
        faults = [fault for _, fault in sorted(self._faults, key=lambda fault: fault[0])]
        if len(faults) > 1:
            more = ["and more"] * (len(faults) > _MOST_REPORTED)
            listed = [f"{plural(len(faults), 'fault')}:", *faults[:_MOST_REPORTED], *more]
            raise InputError("\n  ".join(listed))
        if faults:
            raise InputError(faults[0])
        return [Offer(**values) for values in fields]

    def _offer_rows(self) -> dict[int, Row]:
        """By row number, with each process filled in below its name, as in merged cells."""
        rows: dict[int, Row] = {}
        alone: dict[str, int] = {}  # names that stand in a row by themselves: headings or notes
        process, sheet = "", self._sheet
        for number, cells in enumerate(sheet.rows, sheet.header_row + 1):
            if not any(cell != "" for cell in cells):
                continue
            row = {
                name: _trimmed(cells[column.index]) if column.index < len(cells) else ""
                for name, column in self._columns.items()
            }
            filled = {name for name, cell in row.items() if cell != ""}
            if not filled or _is_total(row) or not missing_from(meanings_in(cells)):
                continue
            if number == sheet.header_row + 1 and _is_units(row):
                self._columns = {
                    name: Column(column.index, f"{column.title} ({row[name]})")
                    for name, column in self._columns.items()
                }
                continue
            row["process"] = process = _name(row["process"]) or process
            if filled == {"process"}:
                alone[process] = number
            elif any(map(_trimmed, cells[len(sheet.header) :])):
                self._faults.append((number, _too_wide(number, sheet.separator)))
            else:
                rows[number] = row
            if len(rows) + len(alone) + len(self._faults) > limits.OFFERS:
                raise TooLargeError(f"the table is past the limit of {limits.OFFERS:,} offers")
        used = {row["process"] for row in rows.values()}
        for name, number in alone.items():
            if name not in used:
                warn(f"row {number} has no offer, so {shown(name)} was taken for a note")
        return rows

    def _fields(self, number: int, row: Row) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, field in COLUMNS.items():
            if name == "reliability" and row.get(name, "") == "" and row.keys() >= set(TIMES):
                fields[field] = self._availability(number, row)
                continue
            with self._cell(number, name):
                if name == "process":
                    fields[field] = self._process(row[name])
                elif name == "supplier":
                    fields[field] = self._supplier(number, row["process"], _name(row[name]))
                else:
                    fields[field] = offer_value(field, self._numbers.value(name, row[name]))
        return fields

    def _process(self, name: str) -> str:
        if not name:
            raise InputError("process is empty, and no row above names one; fill it in")
        first = self._spellings.setdefault(folded(name).rstrip(".,:;"), name)
        if first != name:
            raise InputError(f"process {shown(name)} is {shown(first)} above; spell them alike")
        return name

    def _supplier(self, number: int, process: str, name: str) -> str:
        if not name:
            raise InputError("supplier is empty; fill it in")
        first = self._first_rows.setdefault((process, name), number)
        if first != number:
            raise InputError(
                f"supplier {shown(name)} has two offers for {shown(process)}, here and in row"
                f" {first}; remove one, or give it another name"
            )
        return name

    def _availability(self, number: int, row: Row) -> float | None:
        times = []
        for name in TIMES:
            with self._cell(number, name):
                times.append(self._numbers.time(name, row[name]))
        if len(times) == len(TIMES):
            (up, up_unit), (down, down_unit) = times
            with self._cell(number, "mttr" if up_unit else "mtbf"):
                if bool(up_unit) != bool(down_unit):
                    raise InputError("only one of MTBF and MTTR has a unit; give both, as in (h)")
                if not up and not down:
                    raise InputError("MTBF and MTTR are both 0; give the times")
                up, down = up * (up_unit or 1), down * (down_unit or 1)
                return float(up / (up + down))
        return None

    @contextmanager
    def _cell(self, number: int, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            cell = f"{_letters(self._columns[name].index)}{number}"
            self._faults.append((number, f"row {number}, cell {cell}: {error}"))


def _trimmed(cell: object) -> object:
    return re.sub("[\u200b\ufeff]", "", cell).strip() if isinstance(cell, str) else cell


def _name(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    return " ".join(unicodedata.normalize("NFC", text).split())


def _is_total(row: Row) -> bool:
    named = any(_TOTAL.fullmatch(str(row[name])) for name in ("process", "supplier"))
    return named and "" in (row["process"], row["supplier"], row["yield"])


def _is_units(row: Row) -> bool:
    nameless = all(
        re.fullmatch(r"\W*(name|text)?\W*", str(row[n])) for n in ("process", "supplier")
    )
    return nameless and not any(re.search(r"\d", str(cell)) for cell in row.values())


def _too_wide(number: int, separator: str) -> str:
    return f"row {number} has more cells than the header; put quotes round any with a {separator!r}"


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
