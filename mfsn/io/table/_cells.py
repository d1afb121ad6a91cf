"""Cells, rows and sheets, with all that a file says of them besides their values."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ...model._checks import shown
from ...model._errors import TooLargeError

MOST_COLUMNS = 16_384
_MOST_CELLS = 5_000_000  # from A1 to the last row and column that hold a value
# As spreadsheets write their errors into text files, in any language.
_ERROR = re.compile(r"#[^\W\d_]+(/0)?[!?]|#N/[ADV]|#NV|#{3,}|Err:\d{3}|#[¡¿]\w+(/0)?[!?]")


@dataclass(frozen=True, slots=True)
class Cell:
    value: object = ""  # text, a number, a truth value, a date, or a duration
    unit: str = ""  # that its format shows
    percent: bool = False  # its format shows it a hundred times as large
    fault: str = ""  # why it has no value that can be used, after "cost is"
    doubt: str = ""  # what to tell if it is used
    struck: bool = False
    merged: str = ""  # "down" or "across", if it repeats the first cell of a merge

    @property
    def filled(self) -> bool:
        return self.value != "" or bool(self.fault)

    @property
    def text(self) -> str:
        value = self.value
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, datetime.datetime) and value.time() == datetime.time():
            value = value.date()
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return " ".join(unicodedata.normalize("NFC", text).split())

    @property
    def seen(self) -> str:
        """As a message quotes it."""
        if isinstance(self.value, datetime.date):
            return f"the date {self.text}"
        if isinstance(self.value, datetime.timedelta):
            return f"the time {self.text}"
        if isinstance(self.value, str):
            return shown(self.text)
        return shown(f"{self.text} {self.unit}") if self.unit else self.text


EMPTY = Cell()


@dataclass(frozen=True, slots=True)
class Row:
    number: int  # from 1
    cells: Sequence[Cell]
    hidden: bool = False

    def __getitem__(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else EMPTY


@dataclass(frozen=True)
class Sheet:
    name: str | None  # None for a text file
    rows: Iterable[Row]  # those that hold anything
    hidden: bool = False
    hidden_columns: Sequence[range] = ()
    doubts: Sequence[str] = ()  # what to tell if it is read
    separator: str = ""


@lru_cache(maxsize=4096)
def text_cell(text: str) -> Cell:
    text = re.sub("[\u200b\ufeff]", "", text).strip()
    return error_cell(text) if _ERROR.fullmatch(text) else Cell(text)


def error_cell(code: str) -> Cell:
    return Cell(fault=f"the error {shown(code)}; mend the formula, or type the value")


def runs_cell(runs: Iterable[tuple[str, bool]]) -> Cell:
    """From pieces of text, each of which may be struck out."""
    runs = list(runs)
    kept, gone = ("".join(text for text, out in runs if out == side) for side in (False, True))
    if not gone.strip():
        return text_cell(kept)
    if not kept.strip():
        return replace(text_cell(gone), struck=True)
    return replace(text_cell(kept), doubt="the part that is struck out was left out")


def letters(index: int) -> str:
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass
class Grid:
    """Collects a workbook's sheet. Rows and columns count from 0."""

    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merges: list[tuple[range, range]] = field(default_factory=list)  # rows, and columns
    _cells: dict[int, dict[int, Cell]] = field(default_factory=dict)
    _height: int = 0
    _width: int = 0

    def put(self, row: int, column: int, cell: Cell) -> None:
        if cell.filled:
            self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
            _require_size(self._height * self._width)
            self._cells.setdefault(row, {})[column] = cell

    def sheet(self, name: str, hidden: bool, doubts: Sequence[str] = ()) -> Sheet:
        self._fill_merges()
        return Sheet(name, self._rows(), hidden, self.hidden_columns, doubts)

    def _fill_merges(self) -> None:
        area = 0
        for rows, columns in self.merges:
            rows, columns = rows[: self._height], columns[: self._width]
            _require_size(area := area + len(rows) * len(columns))
            first = self._cells.get(rows.start, {}).get(columns.start)
            if first is None:
                continue
            down, across = replace(first, merged="down"), replace(first, merged="across")
            for cells in filter(None, map(self._cells.get, rows)):
                cells.update(dict.fromkeys(columns, across) | {columns.start: down})
            self._cells[rows.start][columns.start] = first

    def _rows(self) -> Iterator[Row]:
        hidden = sorted(self.hidden_rows, key=lambda span: -span.start)
        for row, cells in sorted(self._cells.items()):
            while hidden and hidden[-1].stop <= row:
                hidden.pop()
            listed = [cells.get(column, EMPTY) for column in range(max(cells) + 1)]
            yield Row(row + 1, listed, bool(hidden) and row in hidden[-1])


def _require_size(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise TooLargeError(
            f"a sheet spans more than the limit of {_MOST_CELLS:,} cells;"
            " copy the table to a workbook of its own"
        )
