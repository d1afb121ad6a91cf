"""A table of offers, as people save it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from ...model._checks import shown
from ...model._errors import InputError, located, warn
from ...model._parts import COLUMNS, Offer, amount, offer_value
from ...model._words import plural
from ._columns import Numbers
from ._headers import TIMES, column_named, columns_of, folded
from ._layout import Layout, Row, name_in
from ._sheets import Sheet, find_table

_MOST_REPORTED = 500


def read_offers(
    path: Path, sheet: str | None = None, encoding: str | None = None, uses: Iterable[str] = ()
) -> list[Offer]:
    """`uses` names further columns to read, for a case's limits."""
    table = find_table(path, sheet, encoding)
    with located(f"sheet {shown(table.name)}") if table.name else nullcontext():
        return _Reader(table, [name for name in uses if name not in COLUMNS]).offers()


class _Reader:
    """Goes on past a bad cell, so that one error can name them all."""

    def __init__(self, sheet: Sheet, uses: list[str]) -> None:
        self._uses = uses
        with located(f"row {sheet.header_row}"):
            columns = columns_of(sheet.header)
            columns |= {name: column_named(name, sheet.header) for name in uses}
        layout = Layout(sheet, columns)
        self._columns, self._rows, self._faults = layout.columns, layout.rows, layout.faults
        self._numbers = Numbers(self._columns, list(self._rows.values()))
        self._in_workbook = sheet.name is not None
        self._spellings: dict[str, str] = {}
        self._first_rows: dict[tuple[str, str], int] = {}

    def offers(self) -> list[Offer]:
        fields = [self._fields(number, row) for number, row in self._rows.items()]
        faults = [fault for _, fault in sorted(self._faults, key=lambda fault: fault[0])]
        if len(faults) > 1:
            more = ["and more"] * (len(faults) > _MOST_REPORTED)
            listed = [f"{plural(len(faults), 'fault')}:", *faults[:_MOST_REPORTED], *more]
            raise InputError("\n  ".join(listed))
        if faults:
            raise InputError(faults[0])
        if self._in_workbook and any(values["cost"] == 0 for values in fields):
            warn("a machine costs 0; if that is a formula, open the workbook and save it again")
        return [Offer(**values) for values in fields]

    def _fields(self, number: int, row: Row) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for name, field in COLUMNS.items():
            if name == "reliability" and row.get(name, "") == "" and row.keys() >= set(TIMES):
                fields[field] = self._availability(number, row)
                continue
            with self._cell(number, name):
                if name == "process":
                    fields[field] = self._process(row[name])
                elif name == "supplier":
                    fields[field] = self._supplier(number, row["process"], name_in(row[name]))
                else:
                    fields[field] = offer_value(field, self._numbers.value(name, row[name]))
        fields["uses"] = {}
        for name in self._uses:
            with self._cell(number, name):
                fields["uses"][name] = amount(name, self._numbers.value(name, row[name]))
        return fields

    def _process(self, name: str) -> str:
        if not name:
            raise InputError("process is empty, and no row above names one; fill it in")
        first = self._spellings.setdefault(folded(name).strip("#.,:; "), name)
        if first != name:
            raise InputError(f"process {shown(name)} is {shown(first)} above; spell them alike")
        return name

    def _supplier(self, number: int, process: str, name: str) -> str:
        if not name:
            raise InputError("supplier is empty; fill it in")
        first = self._first_rows.setdefault((process, name), number)
        if first != number:
            raise InputError(
                f"supplier {shown(name)} has two offers for {shown(process)}, here and in row"
                f" {first}; remove one, or give it another name"
            )
        return name

    def _availability(self, number: int, row: Row) -> float | None:
        times = []
        for name in TIMES:
            with self._cell(number, name):
                times.append(self._numbers.time(name, row[name]))
        if len(times) == len(TIMES):
            (up, up_unit), (down, down_unit) = times
            with self._cell(number, "mttr" if up_unit else "mtbf"):
                if bool(up_unit) != bool(down_unit):
                    raise InputError("only one of MTBF and MTTR has a unit; give both, as in (h)")
                if not up and not down:
                    raise InputError("MTBF and MTTR are both 0; give the times")
                up, down = up * (up_unit or 1), down * (down_unit or 1)
                return float(up / (up + down))
        return None

    @contextmanager
    def _cell(self, number: int, name: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            cell = f"{_letters(self._columns[name].index)}{number}"
            self._faults.append((number, f"row {number}, cell {cell}: {error}"))


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
