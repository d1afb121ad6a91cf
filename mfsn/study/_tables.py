"""A table, and its CSV, Markdown and LaTeX forms."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..io._atomic import write_text
from ..io._csv import write_csv

_LATEX = {
    **{letter: "\\" + letter for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    tidy: Table | None = None  # for the CSV, if this one packs several numbers into a cell

    def cells(self, most: int | None = None) -> list[list[str]]:
        return [[in_words(value) for value in row] for row in self.rows[:most]]


def in_words(value: object) -> str:
    if not isinstance(value, float):
        return " ".join(str(value).split())
    if math.isnan(value):
        return ""
    if value.is_integer() or abs(value) >= 1000:
        return f"{value:.0f}"
    return f"{value:.4g}"


def save_table(table: Table, folder: Path) -> None:
    save_csv(table.tidy or table, folder / f"{table.name}.csv")
    write_text(folder / f"{table.name}.md", markdown(table))
    write_text(folder / f"{table.name}.tex", latex(table))


def save_csv(table: Table, path: Path) -> None:
    words = (cell for row in table.rows for cell in row if isinstance(cell, str))
    write_csv(path, [table.columns, *table.rows], names=words)


def markdown(table: Table) -> str:
    def line(cells: Sequence[str]) -> str:
        # An underscore inside a word, and a bracket that no link follows, are plain already.
        escaped = (re.sub(r"[\\`*<>|&~$]|\b_|_\b|\](?=[(\[])", r"\\\g<0>", c) for c in cells)
        return f"| {' | '.join(escaped)} |\n"

    rows = [table.columns, ["---"] * len(table.columns), *table.cells()]
    return f"{table.title}\n\n{''.join(map(line, rows))}"


def latex(table: Table) -> str:
    """A tabular for the booktabs package."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in cells) + " \\\\\n"

    first = table.rows[0] if table.rows else table.columns
    align = "".join("l" if isinstance(value, str) else "r" for value in first)
    return (
        f"% {table.title}\n\\begin{{tabular}}{{{align}}}\n\\toprule\n{line(table.columns)}"
        f"\\midrule\n{''.join(map(line, table.cells()))}\\bottomrule\n\\end{{tabular}}\n"
    )
