"""Classifying the rows of a table as offers, units, headings, notes or totals."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ...model._checks import shown
from .._account import Account, GroupedNotes
from ._cells import EMPTY, Cell, SheetRow
from ._columns import NAMES, ORDERS, Columns
from ._headers import TIMES, missing_columns, parse_title
from ._numbers import has_figure
from ._sheets import MachineTable, names_in
from ._units import folded, unit_from

_MEAN = r"average|avg|mean|median|平均値?|平均值|mittelwert|durchschnitt|moyenne"
_SUM = r"((sub|grand)[ -]?)?totals?|sum|summe|gesamt|min(imum)?|max(imum)?|count|[合總总小][計计]"
_SUMMARY = re.compile(rf"(({_MEAN}|{_SUM})\b.*|.*\b({_MEAN}|(sub)?total))\W*")
_SURELY_SUMMARY = re.compile(rf"(\w+ )?({_MEAN}|(sub|grand)[ -]?total)( (of|for) .*| ?\(.*)?\W*")
_DITTO = re.compile(
    r"[-\u2013\u2014\"'^.\u201c\u201d\u201e\u3003\u2191]*|ditto|dto\.?|s\. ?o\.|idem|同上"
    r"|same|(same )?as above",
    re.IGNORECASE,
)
_COMMENT = re.compile(r"#(?!\d)|//")
_NUMBER_FIRST = re.compile(r"\W*[^\W\d]*\W*\d")
_NEVER_SUMMED = {*NAMES, "reliability", "yield", *TIMES}
_QUANTITIES = ("quantity", "price break")
_FIGURES_OF_AN_OFFER = 3
_MOST_NOTES = 50  # Beyond this many, note rows are reported together instead of being quoted.


@dataclass(frozen=True)
class OfferRow:
    """A row that offers a machine, with any names that it inherits from the rows above."""

    row: SheetRow
    process: str
    supplier: str

    @property
    def number(self) -> int:
        return self.row.number


class RowClassifier:
    """Classifies rows. Each ends up in `entries`, in `faults`, or as a note in the account."""

    def __init__(
        self, table: MachineTable, body: Sequence[SheetRow], columns: Columns, account: Account
    ):
        self._table, self._columns = table, columns
        self.entries: list[OfferRow] = []
        self.faults: list[tuple[int, str]] = []
        self._notes = GroupedNotes("row")
        self._process = self._supplier = ""
        self._alone: dict[str, int] = {}  # A name alone in its row is a heading or a note.
        self._declined: dict[str, int] = {}  # a row with no bid, for each process that has one
        self._shortest = self._width = len(table.titles)
        # If every row starts with a comment mark, the mark is part of the names.
        self._comments = not all(map(_is_comment, (r for r in body if has_figure(r.cells))))
        self._take_above(table.above)
        for row in self._without_units(body):
            self._classify(row)
        used = {entry.process for entry in self.entries}
        for name, number in self._declined.items():
            if name not in used:
                remedy = "give its figures, or delete its rows to leave the process out"
                self.faults.append((number, f"row {number}: {shown(name)} has no offer; {remedy}"))
        for name, number in self._alone.items():
            if name in used:
                self._notes.add(number, "read as the process of the rows below", shown(name))
            elif len(self._alone) > _MOST_NOTES:
                self._notes.add(number, "taken for a note, as there is no offer")
            else:
                account.warn(f"row {number} has no offer, so {shown(name)} was taken for a note")
        self._notes.write_to(account)

    def _take_above(self, rows: Sequence[SheetRow]) -> None:
        for row in rows:
            cells = [(c, row[c.index].text) for c in self._columns.figures if row[c.index].filled]
            units = [(c, text) for c, text in cells if (u := unit_from(text)) and u.kind != "other"]
            adjoins = row.number == self._table.header[0].number - 1
            if units and adjoins and not has_figure(row[column.index] for column, _ in cells):
                for column, text in units:
                    column.add_units([text])
                self._notes.add(row.number, "read as units", warning=False)
            else:
                figures = sum(has_figure([cell]) for cell in row.cells if not cell.merged)
                words = "left out, as it is above the header"
                self._skip(row, words, warning=figures >= _FIGURES_OF_AN_OFFER)

    def _without_units(self, body: Sequence[SheetRow]) -> Sequence[SheetRow]:
        """Consume up to two leading rows of units or translated titles, and return the rest."""
        for index, row in enumerate(body[:2]):
            figures = [(c, _unmerged(row[c.index])) for c in self._columns.figures]
            names = (_unmerged(row[self._columns[name].index]).text for name in NAMES)
            cells = [cell for _, cell in figures if cell.filled and not cell.merged]
            if not cells or has_figure(cells) or any(cell.fault for cell in cells):
                return body[index:]
            if all(re.fullmatch(r"(?i)\W*(name|text|units?)?\W*", name) for name in names) or any(
                row[self._columns[name].index].merged for name in NAMES
            ):
                for column, cell in figures:
                    column.add_units([cell.text] * (not cell.merged))
                self._notes.add(row.number, "read as units", warning=False)
            elif len({cell.text for cell in cells}) == len(figures) and all(
                parse_title(row[column.index].text).name in (None, name, column.meaning)
                for name, column in self._columns.items()
            ):
                for column, cell in figures:
                    column.add_units(parse_title(cell.text).units)
                self._skip(row, "read as a second header", warning=not names_in([row]))
            else:
                return body[index:]
        return body[2:]

    def _classify(self, row: SheetRow) -> None:
        cells = {name: _unmerged(row[column.index]) for name, column in self._columns.items()}
        filled = {n for n, cell in cells.items() if cell.filled and n not in ORDERS}
        if not any(not cells[name].merged for name in filled):
            self._skip(row, "left out, as it has no offer", warning=has_figure(row.cells))
        elif any(cells[name].fault for name in NAMES):
            self._take_offer(row, cells)
        elif self._comments and _is_comment(row):
            self._skip(row, "left out, as a comment", warning=has_figure(row.cells))
            if has_figure(row.cells) and (name := cells["process"].text.lstrip("#/ ")):
                self._process = name
        elif self._is_header(row):
            self._take_header(row)
        elif filled - {*NAMES, *ORDERS} == {"cost"} and self._is_remark(row):
            self._skip(row, "left out, as a remark stands in place of its figures")
            self._process = cells["process"].text or self._process
        elif self._is_summary(cells, filled):
            self._skip(row, "left out, as a summary of other rows")
        elif filled == {"process"} and not cells["process"].struck:
            if not _DITTO.fullmatch(name := cells["process"].text):
                self._process, self._alone[name] = name, row.number
        else:
            self._take_offer(row, cells)

    def _is_remark(self, row: SheetRow) -> bool:
        index = self._columns["cost"].index
        return row[index + 1].merged == "across" and not has_figure(row.cells[index:])

    def _is_header(self, row: SheetRow) -> bool:
        if has_figure(row.cells):
            return False
        repeated = _texts(row) in map(_texts, self._table.header)
        return repeated or not missing_columns(names_in([row]))

    def _take_header(self, row: SheetRow) -> None:
        indices = [column.index for column in self._columns.values()]
        mine = [folded(row[index].text) for index in indices]
        if any(mine == [folded(r[index].text) for index in indices] for r in self._table.header):
            self._notes.add(row.number, "left out, as the header again", warning=False)
        else:
            self._fault(row, "is a header that differs from the first; make them alike")

    def _is_summary(self, cells: dict[str, Cell], filled: set[str]) -> bool:
        """Return whether a row is a total or an average of other rows.

        The name alone is not enough: "Total inspection" or "Max" may be a process or a supplier.
        """
        process, supplier = (folded(cells[name].text) for name in NAMES)
        if not supplier:
            named = _SUMMARY.fullmatch(process) and filled != {"process"}
            summed = not (filled & _NEVER_SUMMED or ("cost" in filled and filled & {*_QUANTITIES}))
            return bool(named) or (summed and not self._is_break(filled))
        if _SURELY_SUMMARY.fullmatch(supplier) or _SURELY_SUMMARY.fullmatch(process):
            return True
        incomplete = missing_columns(filled | {"process"}) or "yield" in cells.keys() - filled
        return bool(_SUMMARY.fullmatch(supplier) and incomplete)

    def _is_break(self, filled: set[str]) -> bool:
        """Return whether a row is a price break. Unlike a total, it sums no other figures."""
        quantities = filled & {*_QUANTITIES}
        return bool(quantities) and (
            filled <= {"process", "cost", *quantities} or "price break" in filled
        )

    def _take_offer(self, row: SheetRow, cells: dict[str, Cell]) -> None:
        process, supplier = (cells[name].text for name in NAMES)
        own = not _DITTO.fullmatch(process)
        same_process = not own or process == self._process
        self._process = process if own else self._process
        if _DITTO.fullmatch(supplier) and self._supplier:
            filled = {name for name, cell in cells.items() if cell.filled}
            grouped = self._columns["supplier"].index < self._columns["process"].index
            if same_process and self._is_break(filled - {"supplier", *ORDERS}):
                supplier = self._supplier
            elif (grouped and own and not supplier) or supplier.strip("-\u2013\u2014."):
                supplier = self._supplier
                self._notes.add(row.number, "the supplier was taken from the row above")
        self._supplier = supplier
        figures = [cell for name, cell in cells.items() if cell.filled and name not in NAMES]
        if (
            cells["supplier"].struck
            or (cells["process"].struck and not figures)
            or (figures and all(cell.struck for cell in figures))
        ):
            self._skip(row, "left out, as it is struck out")
        elif supplier and self._process and _has_no_bid(cells):
            self._declined.setdefault(self._process, row.number)
            label = shown(f"{self._process}, {supplier}")
            self._notes.add(row.number, "left out, as the supplier gives no figures", label)
        elif self._is_shifted(row):
            remedy = f"put quotes round any with a {self._table.sheet.separator!r}"
            self._fault(row, f"has more cells than the header or the rows above; {remedy}")
        else:
            self.entries.append(OfferRow(row, self._process, supplier))
            self._shortest = min(self._shortest, len(row.cells))
            if row.hidden:
                words = "hidden or filtered out, but read; delete or strike out what is withdrawn"
                self._notes.add(row.number, words, _label(row))
            if _SUMMARY.fullmatch(folded(supplier)):
                self._notes.add(row.number, "read as an offer, not as a summary", _label(row))

    def _is_shifted(self, row: SheetRow) -> bool:
        """Return whether an unquoted separator, as in 1,200, has split one of the row's cells."""
        separator, columns = self._table.sheet.separator, self._columns
        served = [c.unit_column + 1 for c in columns.figures if c.unit_column is not None]
        if separator and any(cell.text for cell in row.cells[max([self._width, *served]) :]):
            return True
        if separator != "," or len(row.cells) <= self._shortest:
            return False
        if not row[max(column.index for column in columns.values()) + 1].text.isdigit():
            return False
        texts = (cell.text for cell in row.cells)
        return any(re.fullmatch(r"\d{1,3},\d{3}(\.\d+)?", f"{a},{b}") for a, b in pairwise(texts))

    def _skip(self, row: SheetRow, words: str, *, warning: bool = True) -> None:
        if any(cell.filled for cell in row.cells):
            self._notes.add(row.number, words, _label(row), warning=warning)

    def _fault(self, row: SheetRow, words: str) -> None:
        self.faults.append((row.number, f"row {row.number} {words}"))


def _unmerged(cell: Cell) -> Cell:
    """Return the cell, or an empty one if it only continues a merge across columns."""
    return EMPTY if cell.merged == "across" else cell


def _has_no_bid(cells: dict[str, Cell]) -> bool:
    """Return whether a row has words such as "No bid", or nothing, in place of its figures."""
    figures = (c for n, c in cells.items() if n not in (*NAMES, *ORDERS, *_QUANTITIES, "stock"))
    return not any(cell.fault or _NUMBER_FIRST.match(cell.text) for cell in figures)


def _is_comment(row: SheetRow) -> bool:
    return bool(_COMMENT.match(next((cell.text for cell in row.cells if cell.filled), "")))


def _texts(row: SheetRow) -> list[str]:
    return [folded(cell.text) for cell in row.cells if cell.filled]


def _label(row: SheetRow) -> str:
    cells = map(_unmerged, row.cells[:50])
    words = [cell.text for cell in cells if cell.value and not has_figure([cell])]
    return shown(", ".join(words[:2])) if words else ""
