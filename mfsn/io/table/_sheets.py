"""Finding the sheet that holds the machine table, and the table's header rows."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

from ...model._case_parts import COLUMNS
from ...model._checks import shown
from ...model._errors import InputError, TooLargeError, located
from .._account import Account
from ._cells import EMPTY, Cell, InputSheet, SheetRow, column_letters
from ._choices import NO_CHOICES, ColumnChoices, title_key
from ._headers import TitleMeaning, missing_columns, parse_title, without_brackets
from ._numbers import has_figure

MOST_ABOVE, MOST_BELOW = 1000, 100_000  # rows above a header, and below it
_FEWEST_CELLS = 5  # A whole header has at least this many titles.
_TITLES_WITHIN = 20  # Titles that run down a column are looked for in this many columns.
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
    names: set[str]  # the figures that the header has

    @property
    def titles(self) -> list[tuple[str, TitleMeaning]]:
        return titles_of(self.header)

    @property
    def rank(self) -> tuple[int, int]:
        return _grade(self.names), len(self.names)


def find_table(
    sheets: Sequence[InputSheet], chosen: bool, choices: ColumnChoices, account: Account
) -> MachineTable:
    """Return the best machine table. A hidden sheet counts only if it was `chosen` by name."""
    tables = [table for sheet in sheets if (table := _split_at_header(sheet, choices))]
    shown_ones = [table for table in tables if chosen or not table.sheet.hidden]
    if not any(table.rank[0] for table in shown_ones):
        most = max((len(table.names) for table in shown_ones), default=0)
        for sheet in (sheet for sheet in sheets if chosen or not sheet.hidden):
            with nullcontext() if sheet.name is None else located(f"sheet {shown(sheet.name)}"):
                _refuse_misplaced_header(sheet, most, choices)
    if not shown_ones:
        hint = "".join(f"; the hidden sheet {shown(t.sheet.name)} has one" for t in tables[:1])
        remedy = f"; add one within the first {MOST_ABOVE:,} rows, or name the columns that there"
        remedy += " are, as in --column cost=TITLE"
        given = ", ".join(shown(choices.titles[name]) for name in choices.figures.values())
        raise NoTableError(
            f"no row is a header with the columns {', '.join(COLUMNS)}"
            + f", or with {given}" * bool(given)
            + (hint or remedy)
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


def _refuse_misplaced_header(sheet: InputSheet, known: int, choices: ColumnChoices) -> None:
    """Raise an error if a sheet's titles run down a column, or stand too far down.

    `known` is the most figures that any row within reach has titles for.
    """
    rows: list[SheetRow] = []
    with suppress(InputError):  # With the wrong separator, quotes may be unbalanced.
        rows += islice(sheet.rows, MOST_ABOVE + 1)
    for index in range(_TITLES_WITHIN):
        column = SheetRow(1, [row[index] for row in rows])
        if len(names_in([column], choices)) > max(known, _FEWEST_KNOWN):
            raise InputError(
                f"the titles run down column {column_letters(index)}, and each offer needs a row;"
                " transpose the table: copy it, and paste it on a new sheet with Paste Special,"
                " Transpose"
            )
    late = None
    with suppress(InputError):
        further = (row for row in islice(sheet.rows, MOST_BELOW) if row.number > MOST_ABOVE + 1)
        wide = (r for r in further if len(r.cells) >= _FEWEST_CELLS and not has_figure(r.cells))
        late = next((row for row in wide if _grade(names_in([row], choices))), None)
    if late:
        raise TooLargeError(
            f"the header is in row {late.number:,}, past the limit of {MOST_ABOVE:,} rows above a"
            " header; delete the rows above it"
        )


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
            parts = replace(lower, units=(*lower.units, *upper.units))
        else:
            parts = replace(upper, units=(*upper.units, rest[0]))
        whole = parse_title(title)
        titles.append((title, whole if whole.name and not whole.doubt else parts))
    return [(" ".join(title.split()), found) for title, found in titles]


def names_in(rows: Sequence[SheetRow], choices: ColumnChoices = NO_CHOICES) -> set[str]:
    """Return the figures for which a header has a title that is known, or that the user chose."""
    if len(rows) == 1:  # Most rows are not headers, and their cells repeat.
        texts = {cell.value for cell in rows[0].cells}
        titles = [(text, parse_title(text)) for text in texts if isinstance(text, str)]
    else:
        titles = titles_of(rows)
    names = {found.name for _, found in titles if found.name}
    if chosen := choices.figures:
        keys = {title_key(title) for title, _ in titles}
        keys |= {title_key(without_brackets(key)) for key in keys}
        names |= {name for key, name in chosen.items() if key in keys}
    return names


def _title(cell: Cell, spread: bool) -> str:
    """Return a header cell's text. A merged title repeats across columns only if `spread`."""
    cell = EMPTY if cell.merged == "across" and not spread else cell
    return cell.value if isinstance(cell.value, str) else ""


def _grade(names: set[str]) -> int:
    """Return 2 if a header has every column, 1 if it has the required ones, and otherwise 0."""
    whole = "yield" in names and bool(names & {"stock", "quantity"})
    return 0 if missing_columns(names) else 1 + whole


def _split_at_header(sheet: InputSheet, choices: ColumnChoices) -> MachineTable | None:
    """Split a sheet at the first header of the best grade, or return None if it has no header.

    If no header has the required columns, the closest is used, so that an error can list the rest.
    """
    rest, rows = iter(sheet.rows), list[SheetRow]()
    best, best_rank = range(0), (0, _FEWEST_KNOWN - 1)
    try:
        for row in rest:
            rows.append(row)
            for span in _candidates(rows, choices):
                names = names_in(rows[span.start : span.stop], choices)
                rank = _grade(names), len(names)
                wider = best and span.start == best.start and rank >= best_rank
                if wider or rank[0] > best_rank[0] or (not best_rank[0] and rank > best_rank):
                    best, best_rank = span, rank
            if row.number > MOST_ABOVE or (best_rank[0] == 2 and len(rows) > best.stop):
                break
    except TooLargeError:
        raise
    except InputError as error:  # With the wrong separator, quotes may be unbalanced.
        rest = _raising_iterator(error)
    if not best:
        return None
    below = chain(rows[best.stop :], rest)
    header = rows[best.start : best.stop]
    return MachineTable(sheet, rows[: best.start], header, below, names_in(header, choices))


def _candidates(rows: Sequence[SheetRow], choices: ColumnChoices) -> Iterator[range]:
    """Yield the ranges of one or two rows that could be a header ending at the last row."""
    end = len(rows)
    if end > 1 and rows[-2].number + 1 == rows[-1].number and not has_figure(rows[-1].cells):
        both = names_in(rows[-2:], choices)
        joined = any(cell.merged == "down" for cell in rows[-1].cells)
        if joined or all(both > names_in([row], choices) for row in rows[-2:]):
            yield range(end - 2, end)
    yield range(end - 1, end)


def _raising_iterator(error: InputError) -> Iterator[SheetRow]:
    """Return an iterator that raises `error` only when it is read."""
    yield from ()
    raise error
