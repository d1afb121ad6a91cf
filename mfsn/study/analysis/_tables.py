"""A table, and its CSV and Markdown forms."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...io._csv import write_csv

# For people; a CSV file keeps the names. Any other column only gets a capital.
_HEADINGS = {
    "nsr": "NSR",
    "rni": "RNI",
    "gd": "GD",
    "igd_plus": "IGD+",
    "log_odds_hypervolume": "Log-odds hypervolume",
    "excess_cost": "Excess cost",
    "record_excess_cost": "Excess over the records",
    "time": "Time (s)",
    "a12": "A12",
    "p": "p",
    "p_holm": "Holm's p",
    "weight_reliability": "Weight of R",
    "weight_cost": "Weight of cost",
    "mean_rank": "Mean rank",
    "critical_difference": "Critical difference",
}


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    tidy: Table | None = None  # for the CSV, if this one is laid out for people
    winners: Collection[tuple[int, int]] = ()  # the row and column of each cell in bold
    # On paper, so many of the first columns become headings over their rows, and so many of the
    # next are repeated in each part of a table that is too wide.
    grouping: int = 1
    naming: int = 1
    named_by_user: int | None = None  # from this column on, the names are the user's

    @property
    def headings(self) -> list[str]:
        own = len(self.columns) if self.named_by_user is None else self.named_by_user
        return [*map(heading, self.columns[:own]), *self.columns[own:]]

    def cells(self, most: int | None = None) -> list[list[str]]:
        return [[in_words(value) for value in row] for row in self.rows[:most]]


def heading(column: str) -> str:
    return _HEADINGS.get(column, column.capitalize())


def in_words(value: object) -> str:
    if not isinstance(value, float):
        return " ".join(str(value).split())
    if math.isnan(value):
        return ""
    if value.is_integer() or abs(value) >= 1000:
        return f"{value:.0f}"
    return f"{value:.4g}"


def save_csv(table: Table, path: Path) -> None:
    words = (cell for row in (table.columns, *table.rows) for cell in row if isinstance(cell, str))
    write_csv(path, [table.columns, *table.rows], names=words)


def markdown(table: Table) -> str:
    def line(row: int, cells: Sequence[str]) -> str:
        # An underscore inside a word, and a bracket that no link follows, are plain already.
        escaped = (re.sub(r"[\\`*<>|&~$]|\b_|_\b|\](?=[(\[])", r"\\\g<0>", c) for c in cells)
        marked = (f"**{c}**" if (row, n) in table.winners else c for n, c in enumerate(escaped))
        return f"| {' | '.join(marked)} |\n"

    rows = [table.headings, ["---"] * len(table.columns), *table.cells()]
    return f"{table.title}\n\n{''.join(line(n, row) for n, row in enumerate(rows, -2))}"
