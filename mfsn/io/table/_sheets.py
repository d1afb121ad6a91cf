"""Finding the sheet that holds the machine table, and the table's header rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from ...model._case_parts import COLUMNS
from ...model._checks import shown
from ...model._errors import InputError, TooLargeError
from .._account import Account
from ._cells import EMPTY, Cell, InputSheet, SheetRow
from ._headers import TitleMeaning, missing_columns, parse_title
from ._numbers import has_figure

_HEADER_WITHIN = 1000  # The header must lie within this many rows.
_FEWEST_KNOWN = 3  # A row needs this many known columns to count as an incomplete header.


class NoTableError(InputError):
    """Nothing in the file looks like a header."""


@dataclass(frozen=True)
class MachineTable:
    """A sheet, split into its header and the rows above and below it."""

    sheet: InputSheet
    above: Sequence[SheetRow]
    header: Sequence[SheetRow]  # one row, or two
    below: Iterator[SheetRow]

    @property
    def titles(self) -> list[tuple[str, TitleMeaning]]:
        return titles_of(self.header)

    @property
    def names(self) -> set[str]:
        return names_in(self.header)

    @property
    def rank(self) -> tuple[int, int]:
        return _grade(self.names), len(self.names)


def find_table(sheets: Sequence[InputSheet], chosen: bool, account: Account) -> MachineTable:
    """Return the best machine table. A hidden sheet counts only if it was `chosen` by name."""
    tables = list(filter(None, map(_split_at_header, sheets)))
    shown_ones = [table for table in tables if chosen or not table.sheet.hidden]
    if not shown_ones:
        hint = "".join(f"; the hidden sheet {shown(t.sheet.name)} has one" for t in tables[:1])
        raise NoTableError(
            f"no row is a header with the columns {', '.join(COLUMNS)}{hint or '; add one'}"
        )
    best = max(shown_ones, key=lambda table: table.rank)
    if best.sheet.name is None:
        return best
    equal = [table for table in shown_ones if table.rank[0] == best.rank[0] > 0]
    if len(equal) > 1:
        names = ", ".join(shown(table.sheet.name) for table in equal)
        raise InputError(f"the sheets {names} each hold a machine table; choose one with --sheet")
    name = shown(best.sheet.name)
    rivals = {table.sheet.name: table for table in tables if table is not best}
    others = [shown(s.name) for s in sheets if s is not best.sheet and s.name not in rivals]
    account.note(f"the sheet {name} was read" + f", and not {', '.join(others)}" * bool(others))
    for rival, table in rivals.items():
        missing = missing_columns(table.names) or sorted({"yield", "stock"} - table.names)
        state = "is hidden" if table.sheet.hidden else f"has no column {' or '.join(missing)}"
        account.warn(
            f"the sheet {name} was read, though {shown(rival)} also looks like a machine table;"
            f" it {state}. --sheet chooses"
        )
    return best


def titles_of(rows: Sequence[SheetRow]) -> list[tuple[str, TitleMeaning]]:
    """Return the title and meaning of each column in a header of one or two rows."""
    titles = []
    for index in range(max(len(row.cells) for row in rows)):
        top, *rest = (_title(row[index], len(rows) > 1) for row in rows)
        if not rest or rest[0] in ("", top) or not top:
            titles.append((title := top or "".join(rest), parse_title(title)))
            continue
        title, upper, lower = f"{top} {rest[0]}", parse_title(top), parse_title(rest[0])
        if lower.name and not (upper.name and lower.doubt):
            parts = TitleMeaning(lower.name, (*lower.units, *upper.units), lower.doubt)
        else:
            parts = TitleMeaning(upper.name, (*upper.units, rest[0]), upper.doubt)
        whole = parse_title(title)
        titles.append((title, whole if whole.name and not whole.doubt else parts))
    return [(" ".join(title.split()), found) for title, found in titles]


def names_in(rows: Sequence[SheetRow]) -> set[str]:
    return {found.name for _, found in titles_of(rows) if found.name}


def _title(cell: Cell, spread: bool) -> str:
    """Return a header cell's text. A merged title repeats across columns only if `spread`."""
    cell = EMPTY if cell.merged == "across" and not spread else cell
    return cell.value if isinstance(cell.value, str) else ""


def _grade(names: set[str]) -> int:
    """Return 2 if a header has every column, 1 if it has the required ones, and otherwise 0."""
    whole = "yield" in names and bool(names & {"stock", "quantity"})
    return 0 if missing_columns(names) else 1 + whole


def _split_at_header(sheet: InputSheet) -> MachineTable | None:
    """Split a sheet at the first header of the best grade, or return None if it has no header.

    If no header has the required columns, the closest is used, so that an error can list the rest.
    """
    rest, rows = iter(sheet.rows), list[SheetRow]()
    best, best_rank = range(0), (0, _FEWEST_KNOWN - 1)
    try:
        for row in rest:
            rows.append(row)
            for span in _candidates(rows):
                names = names_in(rows[span.start : span.stop])
                rank = _grade(names), len(names)
                wider = best and span.start == best.start and rank >= best_rank
                if wider or rank[0] > best_rank[0] or (not best_rank[0] and rank > best_rank):
                    best, best_rank = span, rank
            if row.number >= _HEADER_WITHIN or (best_rank[0] == 2 and len(rows) > best.stop):
                break
    except TooLargeError:
        raise
    except InputError as error:  # With the wrong separator, quotes may be unbalanced.
        rest = _raising_iterator(error)
    if not best:
        return None
    below = chain(rows[best.stop :], rest)
    return MachineTable(sheet, rows[: best.start], rows[best.start : best.stop], below)


def _candidates(rows: Sequence[SheetRow]) -> Iterator[range]:
    """Yield the ranges of one or two rows that could be a header ending at the last row."""
    end = len(rows)
    if end > 1 and rows[-2].number + 1 == rows[-1].number and not has_figure(rows[-1].cells):
        both = names_in(rows[-2:])
        joined = any(cell.merged == "down" for cell in rows[-1].cells)
        if joined or (both > names_in(rows[-1:]) and both > names_in(rows[-2:-1])):
            yield range(end - 2, end)
    yield range(end - 1, end)


def _raising_iterator(error: InputError) -> Iterator[SheetRow]:
    """Return an iterator that raises `error` only when it is read."""
    yield from ()
    raise error
