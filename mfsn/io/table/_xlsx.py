"""Reading .xlsx workbooks, with openpyxl.

The public reader of openpyxl gives either formulas or their values, and fills every merged range
cell by cell, however large. This module therefore uses its private streaming parser, which is safe
because the version of openpyxl is pinned.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.worksheet.cell_range import CellRange

from ...model._checks import one_of
from ._cells import EMPTY, Cell, InputSheet, SheetBuilder, error_cell, rich_text_cell, text_cell
from ._number_formats import NEVER_CALCULATED, STRUCK_BY_RULE, formula_cell, number_cell

# openpyxl does not know the namespaces of "Strict Open XML", so they are mapped to the usual ones.
_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
_UNCALCULATED = re.compile(rb'<(\w+:)?calcPr [^>]*(fullCalcOnLoad="(1|true)"|calcMode="manual")')
_NO_STYLES = "its styles are damaged, so number formats and strike-through were not checked"
_YES = ("1", "true")


def xlsx_sheets(parts: Mapping[str, bytes], wanted: str | None) -> Iterator[InputSheet]:
    with warnings.catch_warnings(action="ignore"):  # openpyxl warns of features it cannot save.
        try:
            book, doubts = _load_book(parts), []
        except Exception:
            unstyled = {name: data for name, data in parts.items() if "styles" not in name}
            book, doubts = _load_book(unstyled), [_NO_STYLES]
    names = [sheet.title for sheet in book.worksheets]
    uncalculated = bool(_UNCALCULATED.search(parts.get("xl/workbook.xml", b"")))
    striking = any(style.font and style.font.strike for style in book._differential_styles.styles)
    for name in [one_of("sheet", wanted, names)] if wanted else names:
        with warnings.catch_warnings(action="ignore"):
            parser = _XlsxParser(book[name], uncalculated, styled=not doubts)
            grid = parser.grid()
        by_rule = [STRUCK_BY_RULE] * bool(striking and parser.formatting)
        yield grid.sheet(name, book[name].sheet_state != "visible", doubts + by_rule)


def _load_book(parts: Mapping[str, bytes]) -> Any:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in parts.items():
            for strict, usual in _STRICT.items():
                data = data.replace(strict, usual)
            if not name.startswith("docProps/"):
                archive.writestr(name, data)
    return load_workbook(buffer, read_only=True, data_only=True, keep_links=False, rich_text=True)


class _XlsxParser(WorkSheetParser):  # type: ignore[misc]
    def __init__(self, sheet: Any, uncalculated: bool, styled: bool) -> None:
        super().__init__(sheet._get_source(), sheet._shared_strings, True, rich_text=True)
        self._sheet, self._uncalculated = sheet, uncalculated
        self._styles: dict[int, tuple[str, bool]] = {}
        self._styled = styled

    def grid(self) -> SheetBuilder:
        grid = SheetBuilder()
        with self.source:
            for _, cells in self.parse():
                for found in cells:
                    grid.put(found["row"] - 1, found["column"] - 1, found["cell"])
        for number, row in self.row_dimensions.items():
            if row.get("hidden") in _YES or row.get("ht") == "0":
                grid.hidden_rows.append(range(int(number) - 1, int(number)))
        for column in self.column_dimensions.values():
            if column.get("hidden") in _YES:
                grid.hidden_columns.append(range(int(column["min"]) - 1, int(column["max"])))
        for merge in self.merged_cells.mergeCell if self.merged_cells else ():
            left, top, right, bottom = CellRange(merge.ref).bounds
            grid.merges.append((range(top - 1, bottom), range(left - 1, right)))
        return grid

    def parse_cell(self, element: Any) -> dict[str, Any]:
        found: dict[str, Any] = super().parse_cell(element)
        cell = self._cell(found["value"], found["data_type"], found["style_id"] or 0)
        if element.find(FORMULA_TAG) is not None:
            # A formula that gives empty text has the type "str", whereas a missing result does not.
            no_result = found["value"] is None and (element.get("t") != "str" or self._uncalculated)
            cell = NEVER_CALCULATED if no_result else formula_cell(cell, self._uncalculated)
        return found | {"cell": cell}

    def _cell(self, value: object, kind: str, style: int) -> Cell:
        if value is None:
            return EMPTY
        code, struck = self._style(style)
        if isinstance(value, CellRichText):
            return rich_text_cell(
                (run, struck) if isinstance(run, str) else (run.text, bool(run.font.strike))
                for run in value
            )
        if isinstance(value, str):
            value = re.sub("_x000[9AD]_", " ", value)
            cell = error_cell(value) if kind == "e" else text_cell(value)
        elif isinstance(value, datetime.time):
            cell = Cell(datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            cell = number_cell(value, code)
        else:
            cell = Cell(value)
        return replace(cell, struck=True) if struck else cell

    def _style(self, number: int) -> tuple[str, bool]:
        if number not in self._styles:
            try:
                styled = ReadOnlyCell(self._sheet, 1, 1, None, style_id=number * self._styled)
                self._styles[number] = styled.number_format or "", bool(styled.font.strike)
            except IndexError:  # Some programs give cells a style that they never define.
                self._styles[number] = "", False
        return self._styles[number]
