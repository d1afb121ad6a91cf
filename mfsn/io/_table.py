"""A table of offers."""

import csv
import io
from pathlib import Path
from typing import Any

from ..model._case import Offer, offer_value
from ..model._checks import shown, suggestion
from ..model._errors import InputError, located
from ._text import MEGABYTE, read_text

# The name in files, and the field of Offer.
COLUMNS = {
    "process": "process",
    "supplier": "supplier",
    "cost": "cost",
    "reliability": "reliability",
    "capacity": "capacity",
    "yield": "yield_rate",
    "stock": "stock",
}
SUFFIXES = (".csv",)


def read_offers(path: Path) -> list[Offer]:
    reader = csv.reader(io.StringIO(read_text(path, 16 * MEGABYTE)))
    try:
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if any(row)]
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}") from None
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    for name in COLUMNS:
        if header.count(name) != 1:
            raise InputError(f"the header needs one column '{name}'; {suggestion(name, header)}")
    offers = []
    for number, row in rows[1:]:
        with located(f"row {number}"):
            if len(row) != len(header):
                raise InputError(f"it has {len(row)} cells, and the header has {len(header)}")
            cells = dict(zip(header, row, strict=True))
            offers.append(Offer(**{f: _value(f, cells[name]) for name, f in COLUMNS.items()}))
    return offers


def _value(field: str, cell: str) -> Any:
    if field in ("process", "supplier"):
        return cell
    try:
        number = float(cell)
    except ValueError:
        raise InputError(f"{field} must be a number, not {shown(cell)}") from None
    return offer_value(field, number)
