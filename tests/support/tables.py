"""Helpers that build and read machine tables."""

import io
import warnings

from xlsxwriter import Workbook

import mfsn
from mfsn import Offer

HEAD = "process,supplier,cost,reliability,capacity,yield,stock"
CLEAN = (
    Offer("cut", "A", 1200.5, 0.98, 2400, 0.95, 6),
    Offer("cut", "B", 900, 0.975, 1500, 1, 3),
    Offer("weld", "A", 15000, 0.9, 800, 0.875, 1000),
)


def read(content, **options):
    """Return the case and the text of its warnings, checking that they match its account."""
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = "quotes.csv"
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        case = mfsn.load_case(file, lines=1, demand=2000, **options)
    warned = [note.text for note in case.account if note.level == "warning"]
    assert [str(warning.message) for warning in raised] == warned
    return case, "\n".join(warned)


def workbook(*, hidden=(), merges=(), **sheets):
    """Return an .xlsx file. A cell is a value, or a pair of a value and format properties."""
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for span in merges:
                sheet.merge_range(span, "")
            for number, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for column, cell in enumerate(row, 1):
                    value, form = cell if isinstance(cell, tuple) else (cell, None)
                    if value is not None:
                        sheet.write(number, column, value, form and book.add_format(form))
            for place in hidden:
                if isinstance(place, int):
                    sheet.set_row(place - 1, None, None, {"hidden": True})
                elif place == name:
                    sheet.hide()
                elif ":" in place:
                    sheet.set_column(place, None, None, {"hidden": True})
    return buffer.getvalue()
