"""A result as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..io._atomic import write_bytes
from ..io._documents import PathLike
from ..model._bill import bill_columns, bill_of, station_columns, station_rows
from ..model._words import bill_in_words, plant_of, site_of
from ..search._result import Result

_MOST_STATIONS_ACROSS = 200  # with more, the front's sheet has only the figures
_FORMATS = {"reliability": "0.000000000", "unreliability": "0.00E+00"}


def save_workbook(result: Result, path: PathLike) -> None:
    """Write the front, and the shopping list of each compromise, as an .xlsx file."""
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        _sheet(book, "Front", *_front(result))
        chosen = [(result._recommended_for(i), result.front[i]) for i in _recommended(result)]
        if result.nearest:
            chosen = [("nearest design found", result.nearest)]
        case = result.case
        bills = [(label, design, bill_of(case, design)) for label, design in chosen]
        orders = ((label, *row) for label, _, bill in bills for row in bill.rows())
        stations = (
            (label, *row) for label, d, bill in bills for row in station_rows(case, d, bill)
        )
        _sheet(book, "Shopping lists", ["recommended for", *bill_columns(case)], orders)
        _sheet(book, "Stations", ["recommended for", *station_columns(case)], stations)
        about = [
            ("plant", f"{case.name}: {plant_of(case)}"),
            ("site", site_of(case)),
            ("search", f"{result.method}, seed {result.seed}, mfsn {result.version}"),
            ("status", result.reason or result._proof_in_words()),
            *(("note", sentence) for sentence in result._remarks()),
            *((label, bill_in_words(case, bill)) for label, _, bill in bills),
        ]
        _sheet(book, "About", ["item", "value"], (row for row in about if row[1]))
    write_bytes(Path(path), buffer.getvalue())


def _recommended(result: Result) -> list[int]:
    return list(dict.fromkeys(item.index for item in result.compromises))


def _front(result: Result) -> tuple[list[str], Iterable[Sequence[object]]]:
    case = result.case
    rows = result._rows(stations=case.lines * len(case.processes) <= _MOST_STATIONS_ACROSS)
    return list(map(str, next(rows))), rows


def _sheet(book: Any, name: str, heads: list[str], rows: Iterable[Sequence[object]]) -> None:
    sheet, plain = book.add_worksheet(name), book.add_format()
    formats = [book.add_format({"num_format": _FORMATS.get(head, "General")}) for head in heads]
    sheet.set_row(0, None, book.add_format({"bold": True, "bottom": 1}))
    for number, row in enumerate([heads, *rows]):
        for column, value in enumerate(row):
            if not isinstance(value, str):
                sheet.write_number(number, column, value, formats[column])
            elif value.startswith("<r>"):  # the writer would take the whole for its own markup
                sheet.write_rich_string(number, column, value[0], plain, value[1:])
            elif value:
                sheet.write_string(number, column, value)
    sheet.freeze_panes(1, 0)
    sheet.autofit()
    if name == "Front":
        sheet.set_column(1, 2, 14)
