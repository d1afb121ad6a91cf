"""Splitting a file into sheets. Its type is detected from its first bytes, not its name."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from ...model._errors import InputError, TooLargeError
from .._account import Account
from .._text import MEGABYTE, decoded, require_size
from ._archives import DAMAGED, checked_xml, parts_of
from ._cells import MOST_COLUMNS, InputSheet, LazyRows, SheetRow, text_cell

MOST_BYTES, _MOST_TEXT = 32 * MEGABYTE, 16 * MEGABYTE
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|meta)", re.IGNORECASE)
_SEPARATORS = ",;\t|"
# This many separators after a line break within a cell indicate an unclosed quote.
_ROW_IN_CELL = 6


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND)) or bool(_MARKUP.match(data))


def sheets_in(
    data: bytes, sheet: str | None, encoding: str | None, account: Account
) -> list[InputSheet]:
    """Return a workbook's sheets or, for a text file, one sheet for each possible separator."""
    if data.startswith(b"%PDF"):
        raise InputError("this is a PDF file; give the table as .xlsx, .ods or .csv")
    if is_workbook(data):
        try:
            return list(_workbook(data, sheet))
        except InputError:
            raise
        except Exception:  # A damaged file can make a parser raise almost any error.
            raise InputError(DAMAGED) from None
    require_size(len(data), _MOST_TEXT)
    text = decoded(data, encoding, account)
    return [
        InputSheet(None, LazyRows(partial(_delimited_rows, text, mark)), separator=mark)
        for mark in _SEPARATORS
    ]


def _workbook(data: bytes, sheet: str | None) -> Iterator[InputSheet]:
    if data.startswith(_COMPOUND):
        from ._xls import xls_sheets

        return xls_sheets(data, sheet)
    from ._ods import ods_sheets

    if not data.startswith(_ZIP):
        if b"opendocument.spreadsheet" in data:
            return ods_sheets([checked_xml(data)], sheet)
        raise InputError("this is a web page or XML, not a workbook; open it and save it as .xlsx")
    parts = parts_of(data)
    if "content.xml" in parts:
        return ods_sheets([parts["content.xml"], parts.get("styles.xml", b"")], sheet)
    for name, kind in (("xl/workbook.bin", ".xlsb"), ("Index/Document.iwa", "Numbers")):
        if name in parts:
            raise InputError(f"{kind} files are not read; save it as .xlsx, .ods or .csv")
    from ._xlsx import xlsx_sheets

    return xlsx_sheets(parts, sheet)


def _delimited_rows(text: str, separator: str) -> Iterator[SheetRow]:
    def lines() -> Iterator[str]:
        for line in io.StringIO(text):
            if line.count(separator) > MOST_COLUMNS:
                raise TooLargeError(f"a row is past the limit of {MOST_COLUMNS:,} columns")
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for number, row in enumerate(reader, 1):
            tails = (cell.partition("\n")[2] for cell in row) if "\n" in "".join(row) else ()
            if any(tail.count(separator) >= _ROW_IN_CELL for tail in tails):
                raise csv.Error("a cell that ends here holds whole rows")
            if any(row):
                yield SheetRow(number, list(map(text_cell, row)))
    except csv.Error as error:
        cause = "a cell is too long" if "field larger" in str(error) else error
        raise InputError(f"line {reader.line_num}: {cause}; is a quote left open?") from None
