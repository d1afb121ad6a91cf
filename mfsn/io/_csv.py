"""Writing CSV that a spreadsheet opens safely."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from ._atomic import replacing
from ._documents import plain

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: Path, rows: Iterable[Sequence[object]], *, names: Iterable[str]) -> None:
    """Write rows as CSV. `names` are the user-supplied names that the rows may contain.

    A byte-order mark is written only if a name is not ASCII: Excel needs the mark to read such
    names, but it gets in the way of scripts.
    """
    encoding = "utf-8" if all(name.isascii() for name in names) else "utf-8-sig"
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding=encoding, newline="")
        csv.writer(text).writerows(map(_csv_value, row) for row in rows)
        text.detach()


def _csv_value(value: object) -> object:
    """Return a value for CSV output, escaping text that a spreadsheet would run as a formula."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    return "" if isinstance(value, float) and math.isnan(value) else plain(value)
