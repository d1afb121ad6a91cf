"""Finding the sheet, and the rows in it, that head the machine table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from ...model._case_parts import COLUMNS
from ...model._checks import shown
from ...model._errors import InputError, TooLargeError
from .._account import Account
from ._cells import EMPTY, Cell, Row, Sheet
from ._headers import Heading, heading, lacking
from ._numbers import has_figure

_HEADER_WITHIN = 1000  # rows
_FEWEST_KNOWN = 3  # columns, for a row to be taken for a header with some missing


class NoTableError(InputError):
    """Nothing in the file looks like a header."""


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    above: Sequence[Row]
    header: Sequence[Row]  # one row, or two
    below: Iterator[Row]

    @property
    def titles(self) -> list[tuple[str, Heading]]:
        return titles_of(self.header)

    @property
    def names(self) -> set[str]:
        return names_in(self.header)

    @property
    def rank(self) -> tuple[int, int]:
        return _grade(self.names), len(self.names)


def find_table(sheets: Sequence[Sheet], chosen: bool, account: Account) -> Table:
    """A hidden sheet counts only if it was `chosen` by name."""
    tables = list(filter(None, map(_headed, sheets)))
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
        missing = lacking(table.names) or sorted({"yield", "stock"} - table.names)
        state = "is hidden" if table.sheet.hidden else f"has no column {' or '.join(missing)}"
        account.warn(
            f"the sheet {name} was read, though {shown(rival)} also looks like a machine table;"
            f" it {state}. --sheet chooses"
        )
    return best


def titles_of(rows: Sequence[Row]) -> list[tuple[str, Heading]]:
    """For each column of a header of one or two rows."""
    titles = []
    for index in range(max(len(row.cells) for row in rows)):
        top, *rest = (_title(row[index], len(rows) > 1) for row in rows)
        if not rest or rest[0] in ("", top) or not top:
            titles.append((title := top or "".join(rest), heading(title)))
            continue
        title, upper, lower = f"{top} {rest[0]}", heading(top), heading(rest[0])
        if lower.name and not (upper.name and lower.doubt):
            parts = Heading(lower.name, (*lower.units, *upper.units), lower.doubt)
        else:
            parts = Heading(upper.name, (*upper.units, rest[0]), upper.doubt)
        whole = heading(title)
        titles.append((title, whole if whole.name and not whole.doubt else parts))
    return [(" ".join(title.split()), found) for title, found in titles]


def names_in(rows: Sequence[Row]) -> set[str]:
    return {found.name for _, found in titles_of(rows) if found.name}


def _title(cell: Cell, spread: bool) -> str:
    """A title that is merged across columns heads them all only if others stand beneath it."""
    cell = EMPTY if cell.merged == "across" and not spread else cell
    return cell.value if isinstance(cell.value, str) else ""


def _grade(names: set[str]) -> int:
    """2 for a header with every column, 1 for one that will do, and else 0."""
    whole = "yield" in names and bool(names & {"stock", "quantity"})
    return 0 if lacking(names) else 1 + whole


def _headed(sheet: Sheet) -> Table | None:
    """The first header of the best grade; failing any, the nearest, for an error to name."""
    rest, rows = iter(sheet.rows), list[Row]()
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
    except InputError as error:  # under the wrong separator, quotes need not pair up
        rest = _failing(error)
    if not best:
        return None
    below = chain(rows[best.stop :], rest)
    return Table(sheet, rows[: best.start], rows[best.start : best.stop], below)


def _candidates(rows: Sequence[Row]) -> Iterator[range]:
    """The headers that could end at the last row."""
    end = len(rows)
    if end > 1 and rows[-2].number + 1 == rows[-1].number and not has_figure(rows[-1].cells):
        both = names_in(rows[-2:])
        joined = any(cell.merged == "down" for cell in rows[-1].cells)
        if joined or (both > names_in(rows[-1:]) and both > names_in(rows[-2:-1])):
            yield range(end - 2, end)
    yield range(end - 1, end)


def _failing(error: InputError) -> Iterator[Row]:
    yield from ()
    raise error
