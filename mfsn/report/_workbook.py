"""A result as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..io._atomic import write_bytes
from ..io._case_file import PathLike
from ..model._bill import BILL_COLUMNS, bill_of, station_items
from ..model._design import ScoredDesign
from ..model._words import plant_of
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
        heads = ["recommended for", *BILL_COLUMNS]
        _sheet(book, "Shopping lists", heads, _orders(result, chosen))
        _sheet(book, "Stations", [heads[0], "line", *heads[1:]], _stations(result, chosen))
        about = {
            "plant": f"{result.case.name}: {plant_of(result.case)}",
            "search": f"{result.method}, seed {result.seed}, mfsn {result.version}",
            "status": result.reason or result._proof_in_words(),
        }
        _sheet(book, "About", ["item", "value"], about.items())
    write_bytes(Path(path), buffer.getvalue())


def _recommended(result: Result) -> list[int]:
    return list(dict.fromkeys(item.index for item in result.compromises))


def _front(result: Result) -> tuple[list[str], Iterable[Sequence[object]]]:
    case = result.case
    rows = result._rows(stations=case.lines * len(case.processes) <= _MOST_STATIONS_ACROSS)
    return list(map(str, next(rows))), rows


def _orders(result: Result, chosen: list[tuple[str, ScoredDesign]]) -> Iterable[Sequence[object]]:
    for label, design in chosen:
        yield from ((label, *row) for row in bill_of(result.case, design).rows())


def _stations(result: Result, chosen: list[tuple[str, ScoredDesign]]) -> Iterable[Sequence[object]]:
    for label, design in chosen:
        for line, item in station_items(result.case, design):
            yield label, line + 1, *item.row()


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
