"""Converts designs to and from a row for each kind of line, as kind_design.pxi describes."""

import numpy as np

from ..._arrays import Integers32, Stations
from ...model._numbered import NumberedCase

_COPIES, _POSITION, _FIRST_OFFER = range(3)


def as_rows(numbers: NumberedCase, designs: Stations, least: int) -> Integers32:
    """Convert designs of shape (n, 2, lines, slots). Each gets at least `least` rows."""
    position = _positions(numbers)
    tables = []
    for supplier, count in designs:
        offer = supplier + numbers.first_offer_at
        lines = np.column_stack([position, offer, count])[count[:, 0] > 0]
        keys = lines.view(f"V{lines.itemsize * lines.shape[1]}")[:, 0]
        _, first, copies = np.unique(keys, return_index=True, return_counts=True)
        tables.append(np.column_stack([copies, lines[first]]))
    rows = np.zeros((len(tables), max(least, *map(len, tables)), tables[0].shape[1]), np.int32)
    for place, table in zip(rows, tables, strict=True):
        place[: len(table)] = table
    return rows


def from_rows(numbers: NumberedCase, rows: Integers32) -> tuple[Stations, Stations]:
    """Return the suppliers and the counts of designs that are given as rows."""
    new_places = np.flatnonzero(_positions(numbers) == numbers.lines)
    designs = np.zeros((len(rows), numbers.lines, 2 * numbers.slots), dtype=np.int64)
    designs[..., : numbers.slots] = numbers.first_offer_at
    for design, kinds in zip(designs, rows, strict=True):
        lines = kinds.repeat(kinds[:, _COPIES], axis=0)
        places = lines[:, _POSITION]
        new = places == numbers.lines
        places[new] = new_places[: new.sum()]
        design[places] = lines[:, _FIRST_OFFER:]
    offer, count = np.split(designs, 2, axis=2)
    return offer - numbers.first_offer_at, count.copy()


def _positions(numbers: NumberedCase) -> Stations:
    """Return each line's index if it has installed machines, and otherwise the number of lines."""
    position = np.full(numbers.lines, numbers.lines)
    installed = np.flatnonzero(numbers.installed.any(axis=1))
    position[installed] = installed
    return position
