"""Cells, rows and sheets, with the formatting that affects how their values are read."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from ...model._checks import shown
from ...model._errors import TooLargeError

MOST_COLUMNS = 16_384
_MOST_CELLS = 5_000_000  # This counts from A1 to the last row and column with a value.
# This matches the error codes that spreadsheets write into text files, in any language.
_ERROR = re.compile(r"#[^\W\d_]+(/0)?[!?]|#N/[ADV]|#NV|#{3,}|Err:\d{3}|#[¡¿]\w+(/0)?[!?]")


@dataclass(frozen=True, slots=True)
class Cell:
    value: object = ""  # text, a number, a truth value, a date, or a duration
    unit: str = ""  # the unit that the number format displays
    percent: bool = False  # whether the number format displays the value as a percentage
    fault: str = ""  # why the value is unusable, worded to follow "cost is"
    doubt: str = ""  # a warning to give if the cell is used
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
        """The cell's content, as an error message quotes it."""
        if isinstance(self.value, datetime.date):
            return f"the date {self.text}"
        if isinstance(self.value, datetime.timedelta):
            return f"the time {self.text}"
        if isinstance(self.value, str):
            return shown(self.text)
        return shown(f"{self.text} {self.unit}") if self.unit else self.text


EMPTY = Cell()


@dataclass(frozen=True, slots=True)
class SheetRow:
    number: int  # counted from 1
    cells: Sequence[Cell]
    hidden: bool = False

    def __getitem__(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else EMPTY


@dataclass(frozen=True)
class LazyRows:
    """Rows that are made as they are read, and that can be read again from the first."""

    read: Callable[[], Iterator[SheetRow]]

    def __iter__(self) -> Iterator[SheetRow]:
        return self.read()


@dataclass(frozen=True)
class InputSheet:
    name: str | None  # None for a text file
    rows: Iterable[SheetRow]  # Empty rows are omitted.
    hidden: bool = False
    hidden_columns: Sequence[range] = ()
    doubts: Sequence[str] = ()  # warnings to give if the sheet is used
    separator: str = ""


@lru_cache(maxsize=2**16)
def text_cell(text: str) -> Cell:
    text = re.sub("[\u200b\ufeff]", "", text).strip()
    return error_cell(text) if _ERROR.fullmatch(text) else Cell(text)


def error_cell(code: str) -> Cell:
    return Cell(fault=f"the error {shown(code)}; mend the formula, or type the value")


def rich_text_cell(runs: Iterable[tuple[str, bool]]) -> Cell:
    """Build a cell from runs of rich text, given as pairs of text and strike-through flag."""
    runs = list(runs)
    kept, gone = ("".join(text for text, out in runs if out == side) for side in (False, True))
    if not gone.strip():
        return text_cell(kept)
    if not kept.strip():
        return replace(text_cell(gone), struck=True)
    return replace(text_cell(kept), doubt="the part that is struck out was left out")


def column_letters(index: int) -> str:
    """Return the spreadsheet name of a column: A for 0, and AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass
class SheetBuilder:
    """Collects the cells of a workbook's sheet. Rows and columns are numbered from 0."""

    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merges: list[tuple[range, range]] = field(default_factory=list)  # rows, and columns
    _cells: dict[int, dict[int, Cell]] = field(default_factory=dict)
    _height: int = 0
    _width: int = 0

    def put(self, row: int, column: int, cell: Cell) -> None:
        if cell.filled:
            self._height, self._width = max(self._height, row + 1), max(self._width, column + 1)
            _require_cell_count(self._height * self._width)
            self._cells.setdefault(row, {})[column] = cell

    def sheet(self, name: str, hidden: bool, doubts: Sequence[str] = ()) -> InputSheet:
        self._fill_merges()
        return InputSheet(name, LazyRows(self._rows), hidden, self.hidden_columns, doubts)

    def _fill_merges(self) -> None:
        area = 0
        for rows, columns in self.merges:
            rows, columns = rows[: self._height], columns[: self._width]
            _require_cell_count(area := area + len(rows) * len(columns))
            first = self._cells.get(rows.start, {}).get(columns.start)
            if first is None:
                continue
            down, across = replace(first, merged="down"), replace(first, merged="across")
            for cells in filter(None, map(self._cells.get, rows)):
                cells.update(dict.fromkeys(columns, across) | {columns.start: down})
            self._cells[rows.start][columns.start] = first

    def _rows(self) -> Iterator[SheetRow]:
        hidden = sorted(self.hidden_rows, key=lambda span: -span.start)
        for row, cells in sorted(self._cells.items()):
            while hidden and hidden[-1].stop <= row:
                hidden.pop()
            listed = [cells.get(column, EMPTY) for column in range(max(cells) + 1)]
            yield SheetRow(row + 1, listed, bool(hidden) and row in hidden[-1])


def _require_cell_count(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise TooLargeError(
            f"a sheet spans more than the limit of {_MOST_CELLS:,} cells;"
            " copy the table to a workbook of its own"
        )
