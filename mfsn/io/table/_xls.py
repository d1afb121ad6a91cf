"""Reading .xls workbooks, with xlrd."""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import xlrd

from ...model._checks import one_of
from ._cells import Cell, InputSheet, SheetBuilder, error_cell, rich_text_cell, text_cell
from ._number_formats import number_cell

_UNCHECKED = (
    "in an .xls file, a formula that was never calculated cannot be told from a value;"
    " save it as .xlsx to have that checked"
)


def xls_sheets(data: bytes, wanted: str | None) -> Iterator[InputSheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for name in [one_of("sheet", wanted, book.sheet_names())] if wanted else book.sheet_names():
        sheet, grid = book.sheet_by_name(name), SheetBuilder()
        for row in range(sheet.nrows):
            for column in range(sheet.row_len(row)):
                if sheet.cell_value(row, column) != "":
                    grid.put(row, column, _xls_cell(book, sheet, row, column))
        grid.hidden_rows += [range(n, n + 1) for n, row in sheet.rowinfo_map.items() if row.hidden]
        grid.hidden_columns += [range(n, n + 1) for n, c in sheet.colinfo_map.items() if c.hidden]
        grid.merges += [(range(*span[:2]), range(*span[2:])) for span in sheet.merged_cells]
        yield grid.sheet(name, bool(sheet.visibility), [_UNCHECKED])


def _xls_cell(book: Any, sheet: Any, row: int, column: int) -> Cell:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    style = book.xf_list[sheet.cell_xf_index(row, column)]
    if runs := sheet.rich_text_runlist_map.get((row, column)):
        starts = [(0, style.font_index), *runs, (len(value), 0)]
        return rich_text_cell(
            (value[start:end], bool(book.font_list[font].struck_out))
            for (start, font), (end, _) in pairwise(starts)
        )
    if kind == xlrd.XL_CELL_TEXT:
        cell = text_cell(value)
    elif kind == xlrd.XL_CELL_ERROR:
        cell = error_cell(xlrd.error_text_from_code.get(value, "#ERROR!"))
    elif kind == xlrd.XL_CELL_BOOLEAN:
        cell = Cell(bool(value))
    else:
        known = book.format_map.get(style.format_key)
        cell = number_cell(value, (known and known.format_str) or "")
    return replace(cell, struck=bool(book.font_list[style.font_index].struck_out))
