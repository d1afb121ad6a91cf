"""Writing to the terminal. Names from users' files are never treated as markup or control codes."""

import sys
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..io._json import json_text
from ._streams import ignoring_stderr_errors

_PIPED_WIDTH = 200  # columns, when the output is a file or a pipe
_LONG_TABLE = 200  # Rich takes milliseconds a row, so a table with more rows is padded here.
# Control characters, line and paragraph separators, and halves of surrogate pairs.
_UNPRINTABLE = {"Cc", "Zl", "Zp", "Cs"}
_DIRECTION_OVERRIDES = {"LRO", "RLO", "LRE", "RLE", "LRI", "RLI", "FSI"}


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(map(_escape_unprintable, text))


def _escape_unprintable(letter: str) -> str:
    hidden = unicodedata.category(letter) in _UNPRINTABLE
    if hidden or unicodedata.bidirectional(letter) in _DIRECTION_OVERRIDES:
        return ascii(letter)[1:-1]
    return letter


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Raise the error. Rich would exit with status 1, which means "no design found" here."""
        raise BrokenPipeError


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    width = None if stream.isatty() else _PIPED_WIDTH
    return _Console(file=stream, width=width, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str = "", *, stderr: bool = False) -> None:
    with ignoring_stderr_errors() if stderr else nullcontext():
        console(stderr=stderr).print(Text(printable(text), style), soft_wrap=True)


def show_table(heads: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """Print a table. `align` has a letter for each column: l for left, r for right."""
    rows = list(rows)
    if len(rows) > _LONG_TABLE:
        _show_long_table([list(map(printable, row)) for row in (heads, *rows)], align)
        return
    out = console()
    tight = _width_for_whole_words([heads, *rows]) > out.width
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=tight)
    for head, side in zip(heads, align, strict=True):
        justify: Any = "left" if side == "l" else "right"
        table.add_column(Text(printable(head)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    out.print(table)


def _width_for_whole_words(rows: Sequence[Sequence[str]]) -> int:
    """Return the width below which Rich, which narrows the widest columns first, breaks a word."""
    longest = max((cell_len(w) for row in rows for cell in row for w in cell.split()), default=0)
    widths = [min(longest, max(map(cell_len, column))) for column in zip(*rows, strict=True)]
    return sum(widths) + 3 * (len(widths) - 1)


def _show_long_table(rows: Sequence[Sequence[str]], align: str) -> None:
    """Print a head and its rows as Rich would, except that no cell is folded."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        cells = zip(row, gaps, align, strict=True)
        lines.append("   ".join(c + gap if side == "l" else gap + c for c, gap, side in cells))
    say(lines[0], "bold")
    out = console()
    rule = ("-" if out.options.ascii_only else "─") * cell_len(lines[0])
    print(rule, *lines[1:], sep="\n", file=out.file)


def show_json(document: object) -> None:
    print(json_text(document))
