"""A result as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..io._atomic import write_bytes
from ..io._documents import PathLike
from ..model._bill import bill_columns, bill_of, station_columns, station_rows
from ..model._checks import shown
from ..model._errors import TooLargeError, warn
from ..model._words import bill_in_words, plant_of, site_of
from ..search._result import Result

_MOST_STATIONS_ACROSS = 200  # with more, the front's sheet has only the figures
_MOST_ROWS, _LONGEST_TEXT = 1_048_576, 32_767  # that Excel allows
_CUT = " ... (cut short; result.json has it all)"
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
            *((f"input {note.level}", note.text) for note in case.account),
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
    """Rows past a sheet's last go on in a further sheet."""
    plain, bold = book.add_format(), book.add_format({"bold": True, "bottom": 1})
    formats = [book.add_format({"num_format": _FORMATS.get(head, "General")}) for head in heads]
    listed = list(rows)
    for part, first in enumerate(range(0, max(1, len(listed)), _MOST_ROWS - 1), 1):
        sheet = book.add_worksheet(f"{name} {part}" if first else name)
        sheet.set_row(0, None, bold)
        for number, row in enumerate([heads, *listed[first : first + _MOST_ROWS - 1]]):
            for column, value in enumerate(row):
                if _write(sheet, (number, column), value, formats[column], plain):
                    raise TooLargeError(f"the sheet {name!r} has more columns than Excel allows")
        sheet.freeze_panes(1, 0)
        sheet.autofit()
        if name == "Front":
            sheet.set_column(1, 2, 14)


def _write(sheet: Any, place: tuple[int, int], value: object, form: Any, plain: Any) -> int:
    """Returns XlsxWriter's code, which is 0 if the cell was written whole."""
    if not isinstance(value, str):
        return int(sheet.write_number(*place, value, form))
    if len(value) > _LONGEST_TEXT:
        warn(f"the workbook cuts the text {shown(value)} short, as Excel allows no more in a cell")
        value = value[: _LONGEST_TEXT - len(_CUT)] + _CUT
    if value.startswith("<r>"):  # the writer would take the whole for its own markup
        return int(sheet.write_rich_string(*place, value[0], plain, value[1:]))
    return int(sheet.write_string(*place, value)) if value else 0
