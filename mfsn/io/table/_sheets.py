"""From a text file or a workbook to the grid of cells that holds the machine table."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ...model._checks import shown
from ...model._errors import InputError, TooLargeError
from ...model._parts import COLUMNS
from .._text import MEGABYTE, read_text
from ._headers import meanings_in, missing_from
from ._workbook import WORKBOOKS, read_workbook

_UNREAD = (".ods", ".xlsb", ".numbers")
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", *WORKBOOKS, *_UNREAD)
_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 1000  # rows
_FEWEST_KNOWN = 3  # columns, for a row to be taken for a header with some missing
_MOST_COLUMNS = 16_384


@dataclass(frozen=True)
class Sheet:
    name: str | None  # None for a text file
    header_row: int  # counted from 1
    header: Sequence[object]
    rows: Iterator[Sequence[object]]  # below the header
    separator: str = ""


def find_table(path: Path, sheet: str | None, encoding: str | None) -> Sheet:
    suffix = path.suffix.lower()
    if suffix in _UNREAD:
        raise InputError(f"{suffix} files are not read; save it as .xlsx or .csv")
    if suffix in WORKBOOKS:
        found = [_headed(name, rows) for name, rows in read_workbook(path, sheet)]
    else:
        text = read_text(path, 16 * MEGABYTE, encoding)
        found = [_headed(None, _records(text, mark), mark) for mark in _SEPARATORS]
    headed = [table for table in found if table]
    if not headed:
        raise InputError(f"no row is a header with the columns {', '.join(COLUMNS)}; add one")
    whole = [table for table in headed if not missing_from(meanings_in(table.header))]
    if len(whole) > 1 and suffix in WORKBOOKS:
        names = ", ".join(shown(table.name) for table in whole)
        raise InputError(f"the sheets {names} each hold a machine table; choose one with --sheet")
    return max(whole or headed, key=lambda table: len(meanings_in(table.header)))


def _headed(name: str | None, grid: Iterable[Sequence[object]], mark: str = "") -> Sheet | None:
    """The first whole header, or else the nearest to one, so that an error can say what lacks."""
    rows, best, most = iter(grid), None, _FEWEST_KNOWN - 1
    try:
        for number, row in enumerate(islice(rows, _HEADER_WITHIN), 1):
            known = meanings_in(row)
            if not missing_from(known):
                return Sheet(name, number, row, rows, mark)
            if len(known) > most:
                best, most = Sheet(name, number, row, iter(()), mark), len(known)
    except TooLargeError:
        raise
    except InputError:  # under the wrong separator, quotes need not pair up
        pass
    return best


def _records(text: str, separator: str) -> Iterator[list[str]]:
    def lines() -> Iterator[str]:
        for line in io.StringIO(text):
            if line.count(separator) > _MOST_COLUMNS:
                raise TooLargeError(f"a row is past the limit of {_MOST_COLUMNS:,} columns")
            yield line

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(cell.partition("\n")[2].count(separator) >= len(COLUMNS) - 1 for cell in row):
                raise csv.Error("a cell that ends here holds whole rows")
            yield row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
