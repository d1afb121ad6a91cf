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
    """`names` are the users' words that the rows may hold.

    Excel needs a byte-order mark to read any that are not ASCII. Scripts prefer a file without.
    """
    encoding = "utf-8" if all(name.isascii() for name in names) else "utf-8-sig"
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding=encoding, newline="")
        csv.writer(text).writerows(map(_cell, row) for row in rows)
        text.detach()


def _cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    return "" if isinstance(value, float) and math.isnan(value) else plain(value)
