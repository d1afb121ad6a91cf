"""Writing CSV that a spreadsheet opens safely."""

import codecs
import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from ._atomic import replacing
from ._documents import plain

_FORMULA_STARTS = ("=", "+", "-", "@")
_LINE_END = "\r\n"


def write_csv(path: Path, rows: Iterable[Sequence[object]], *, names: Iterable[str]) -> None:
    """Write rows as CSV. `names` are the user-supplied names that the rows may contain."""
    write_csv_lines(path, map(csv_text, rows), names=names)


def write_csv_lines(path: Path, lines: Iterable[str], *, names: Iterable[str]) -> None:
    """Write rows that `csv_text` has encoded.

    A byte-order mark is written only if a name is not ASCII: Excel needs the mark to read such
    names, but it gets in the way of scripts.
    """
    with replacing(path) as file:
        if not all(name.isascii() for name in names):
            file.write(codecs.BOM_UTF8)
        file.writelines((line + _LINE_END).encode() for line in lines)


def csv_text(cells: Iterable[object]) -> str:
    """Encode cells as a row of CSV, without the end of the line."""
    text = io.StringIO()
    csv.writer(text, lineterminator=_LINE_END).writerow(map(_csv_value, cells))
    return text.getvalue().removesuffix(_LINE_END)


def _csv_value(value: object) -> object:
    """Return a value for CSV output, escaping text that a spreadsheet would run as a formula."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    return "" if isinstance(value, float) and math.isnan(value) else plain(value)
