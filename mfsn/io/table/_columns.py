"""Identifying the columns of a machine table, and the units that their headers state."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ...model._checks import shown, suggestion
from ...model._errors import InputError
from .._account import Account
from ._cells import SheetRow, column_letters
from ._headers import is_literal, missing_columns
from ._numbers import is_placeholder, parse_number
from ._sheets import MachineTable
from ._unit_columns import columns_for_unit
from ._units import Unit, folded, unit_from

NAMES, ORDERS = ("process", "supplier"), ("sequence", "number")
# An unused column of numbers with such a word in its title gets a warning, since the user
# may have expected it to affect the result.
_RELEVANT_TITLE = re.compile(r"price|cost|discount|rebate|capacity|yield|scrap|stock|reliab")
_OPTIONAL = {"yield": "every yield is taken as 1", "stock": "the stock is taken as unlimited"}


@dataclass
class Column:
    index: int
    title: str
    units: list[Unit] = field(default_factory=list)  # the units that the header states
    unit_column: int | None = None  # the index of a column that gives each row's unit

    def add_units(self, texts: Iterable[str]) -> None:
        """Record the units that the header texts name."""
        self.units += filter(None, map(unit_from, texts))


class Columns(dict[str, Column]):
    """The columns of a table by meaning. `uses` holds the resource columns that limits name."""

    def __init__(
        self, table: MachineTable, body: Sequence[SheetRow], uses: Sequence[str], account: Account
    ):
        self._table, self._titles, self._body, self._account = table, table.titles, body, account
        self._require_needed()
        found: dict[str, list[int]] = {}
        for index, (_, meant) in enumerate(self._titles):
            if meant.name:
                found.setdefault(meant.name, []).append(index)
        self._find_numbered_steps(found)
        for name, indices in found.items():
            if name in (*ORDERS, "price break") and all(
                is_placeholder(str(value)) for index in indices for value in self._values(index)
            ):
                continue
            if len(indices) == 1 or name != "number":
                self[name] = self._column(self._choose_column(name, indices))
        self.uses = {name: self._column(self._resource_column(name)) for name in uses}
        self._find_unit_columns()

    @property
    def figures(self) -> list[Column]:
        listed = (column for name, column in self.items() if name not in (*NAMES, *ORDERS))
        return [*listed, *self.uses.values()]

    def settle_quantity(self, has_breaks: bool) -> None:
        """Treat a "quantity" column as price breaks if an offer has several rows, else as stock."""
        if column := self.pop("quantity", None):
            name = "price break" if has_breaks and "price break" not in self else "stock"
            if self.setdefault(name, column) is not column:
                self._report_choice(name, [self[name].index, column.index], self[name].index)

    def report_assumptions(self) -> None:
        """Report the columns that have other names, or are missing, hidden or unused."""
        for doubtful in (False, True):
            renamed = [
                f"{shown(column.title)} as the {name}"
                for name, column in self.items()
                if not is_literal(column.title, name) and name not in ORDERS
                if (self._titles[column.index][1].doubt > 1) == doubtful
            ]
            if renamed:
                self._account.add(f"columns were read so: {', '.join(renamed)}", warning=doubtful)
        used = {column.index for column in (*self.values(), *self.uses.values())}
        used |= {column.unit_column for column in self.figures if column.unit_column is not None}
        filled = self._filled()
        unused = ", ".join(map(self._label, sorted(filled - used)[:50]))
        for name, assumed in _OPTIONAL.items():
            if name not in self:
                hint = f"; unused columns: {unused}" if unused else ""
                self._account.warn(f"there is no column '{name}', so {assumed}{hint}")
        if unused:
            telling = (i for i in filled - used if _RELEVANT_TITLE.search(folded(self._title(i))))
            with_figures = any(parse_number(value) for i in telling for value in self._values(i))
            self._account.add(f"unused columns: {unused}", warning=with_figures)
        for index in sorted(filter(self._is_hidden, used)):
            self._account.warn(f"the column {self._label(index)} is hidden, and was read")

    def _require_needed(self) -> None:
        if missing := missing_columns(meant.name for _, meant in self._titles):
            others = ", ".join(shown(t) for t, meant in self._titles[:20] if t and not meant.name)
            faulty = any(cell.fault for row in self._table.header for cell in row.cells)
            names = (f"'{n}'" + " (or MTBF and MTTR)" * (n == "reliability") for n in missing)
            raise InputError(
                f"the header has no column {' or '.join(names)}; add one"
                + f", or rename one of {others}" * bool(others)
                + "; it also has errors, or formulas that were never calculated" * faulty
            )

    def _find_numbered_steps(self, found: dict[str, list[int]]) -> None:
        """Treat a numeric column such as "step" as the sequence if another names the process."""
        numbered = [i for i in found["process"] if all(map(parse_number, self._values(i)))]
        if len(numbered) == 1 < len(found["process"]) and "sequence" not in found:
            found["process"].remove(numbered[0])
            found["sequence"] = numbered

    def _values(self, index: int) -> list[object]:
        title = self._table.header[-1][index].value
        return [r[index].value for r in self._body if r[index].value not in ("", title)]

    def _column(self, index: int) -> Column:
        column = Column(index, self._titles[index][0])
        column.add_units(self._titles[index][1].units)
        return column

    def _choose_column(self, name: str, indices: list[int]) -> int:
        """Choose among the columns that could be `name`, preferring visible and exact titles."""

        def rank(index: int) -> tuple[object, ...]:
            title, meant = self._titles[index]
            return self._is_hidden(index), meant.doubt, not is_literal(title, name)

        best, *others = sorted(indices, key=rank)
        if others and rank(best) == rank(others[0]) and name not in ("sequence", "cycle time"):
            titles = " and ".join(map(self._label, indices[:4]))
            raise InputError(f"the columns {titles} could each be the {name}; rename all but one")
        if others:
            self._report_choice(name, indices, best)
        return best

    def _report_choice(self, name: str, indices: list[int], chosen: int) -> None:
        titles = " and ".join(map(self._label, indices[:4]))
        self._account.warn(
            f"of the columns {titles}, {self._label(chosen)} was taken as the {name}"
        )

    def _resource_column(self, name: str) -> int:
        """Find the column that a limit names, ignoring letter case and any unit in brackets."""
        titles = [title for title, _ in self._titles]
        lowest = [cell.text for cell in self._table.header[-1].cells]
        fitting = (
            [i for i, title in enumerate(titles) if folded(title) == folded(name)]
            or [i for i, title in enumerate(titles) if is_literal(title, name)]
            or [i for i, title in enumerate(lowest) if is_literal(title, name)]
        )
        if len(fitting) > 1:
            raise InputError(f"several columns are named {shown(name)}; rename all but one")
        if not fitting:
            hint = suggestion(name, filter(None, titles))
            raise InputError(f"the header has no column {shown(name)} for that limit; {hint}")
        return fitting[0]

    def _find_unit_columns(self) -> None:
        figures = {n: c for n, c in (self | self.uses).items() if n not in (*NAMES, *ORDERS)}
        places = {name: column.index for name, column in figures.items()}
        numeric: set[int] = set()
        for index in sorted(self._filled() - {c.index for c in (self | self.uses).values()}):
            values = self._values(index)
            if any(parse_number(value) and not str(value).startswith("1/") for value in values):
                numeric.add(index)
            elif values:
                texts = list(map(str, values))
                for name in columns_for_unit(self._title(index), index, texts, places, numeric):
                    if (column := figures[name]).unit_column is None:
                        column.unit_column = index
                        self._account.note(
                            f"{self._label(index)} gives the unit of {shown(column.title)}"
                        )

    def _filled(self) -> set[int]:
        return {index for row in self._body for index, cell in enumerate(row.cells) if cell.filled}

    def _title(self, index: int) -> str:
        return self._titles[index][0] if index < len(self._titles) else ""

    def _is_hidden(self, index: int) -> bool:
        return any(index in span for span in self._table.sheet.hidden_columns)

    def _label(self, index: int) -> str:
        return shown(title) if (title := self._title(index)) else column_letters(index)
