"""A table's columns as they stand: their titles and content, and how to refer to them."""

from collections.abc import Sequence

from ...model._checks import shown, suggestion
from ...model._errors import InputError
from ._cells import Cell, SheetRow, column_letters
from ._choices import IGNORE, column_option, is_quotable, title_key
from ._clues import ColumnClues
from ._headers import (
    is_literal,
)
from ._sheets import MachineTable

_BLOCK = 64  # A wide table is scanned in blocks of columns that fit the processor's cache.


class ColumnSurvey:
    """Looks up any column by its index or its title, whether it is read or not."""

    def __init__(self, table: MachineTable, body: Sequence[SheetRow]) -> None:
        self._table, self.titles = table, table.titles
        self._keys = [title_key(title) for title, _ in self.titles]
        self.cells = _different_cells(body, table.header[-1])

    def clues(self, index: int) -> ColumnClues:
        return ColumnClues(self.title(index), self.cells[index].values())

    def title(self, index: int) -> str:
        return self.titles[index][0] if index < len(self.titles) else ""

    def label(self, index: int) -> str:
        return shown(title) if (title := self.title(index)) else column_letters(index)

    def option(self, name: str, index: int) -> str:
        """Return the option that takes a column as `name`: by its title, or else by its letter."""
        title = self.title(index)
        by_title = is_quotable(title) and self._keys.count(title_key(title)) == 1
        return column_option(name, title if by_title else column_letters(index))

    def is_hidden(self, index: int) -> bool:
        return any(index in span for span in self._table.sheet.hidden_columns)

    def is_doubtful(self, index: int) -> bool:
        """Return whether only a part of the title matched, which the rest might contradict."""
        return self.titles[index][1].doubt > 1

    def titled(self, name: str, title: str) -> list[int]:
        """Return the columns that a choice names by their title or by their letter."""
        letters = [i for i in range(len(self.titles)) if column_letters(i) == title]
        if found := self._matching(title) or letters:
            return found
        hint = suggestion(title, filter(None, (title for title, _ in self.titles)))
        purpose = "to ignore" if name == IGNORE else f"for the {name}"
        raise InputError(f"the header has no column {shown(title)} {purpose}; {hint}")

    def _matching(self, name: str) -> list[int]:
        """Return the columns with a title, ignoring letter case and then any unit in brackets."""
        lowest, key = [cell.text for cell in self._table.header[-1].cells], title_key(name)
        return (
            [i for i, title in enumerate(self._keys) if title == key]
            or [i for i, title in enumerate(self._keys) if is_literal(title, key)]
            or [i for i, title in enumerate(lowest) if title_key(title) == key]
            or [i for i, title in enumerate(lowest) if is_literal(title, name)]
        )

    def resource_column(self, name: str) -> int:
        """Find the column that a limit names."""
        fitting = self._matching(name)
        if len(fitting) > 1:
            raise InputError(f"several columns are named {shown(name)}; rename all but one")
        if not fitting:
            hint = suggestion(name, filter(None, (title for title, _ in self.titles)))
            raise InputError(f"the header has no column {shown(name)} for that limit; {hint}")
        return fitting[0]


def _different_cells(body: Sequence[SheetRow], header: SheetRow) -> list[dict[object, Cell]]:
    """Return each column's filled cells, one for each value, without repeats of its title."""
    width = max(len(row.cells) for row in (header, *body))
    columns: list[dict[object, Cell]] = [{} for _ in range(width)]
    rows = [row.cells for row in body]
    for start in range(0, width, _BLOCK):
        rows, block = [row for row in rows if len(row) > start], columns[start : start + _BLOCK]
        for row in rows:
            for cells, cell in zip(block, row[start : start + _BLOCK], strict=False):
                cells[cell.value] = cell
    for index, cells in enumerate(columns):
        if "" in cells and not cells[""].filled:
            del cells[""]
        if header[index].value != "":
            cells.pop(header[index].value, None)
    return columns
