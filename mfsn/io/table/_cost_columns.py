"""Finding the columns that hold the costs of running a machine.

They have no say in how the rest of a table is read, since they count only under ownership.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ._cells import SheetRow
from ._choices import IGNORE, ColumnChoices
from ._columns import Columns
from ._cost_terms import PIECE, UNIT, CostTerms, cost_terms
from ._headers import OPERATING_COSTS, parse_title
from ._numbers import parse_number

RUNNING_COST, UNIT_COST = OPERATING_COSTS


@dataclass(frozen=True)
class CostColumn:
    index: int
    terms: CostTerms  # what its header says
    field: str = ""  # the field of Offer, if the user chose it or the title is its name
    unit_column: int | None = None


class CostColumns(list[CostColumn]):
    """The columns to read. `doubts` has a warning for each other column that may hold a cost."""

    def __init__(
        self, columns: Columns, choices: ColumnChoices, unit_rows: Sequence[SheetRow]
    ) -> None:
        """`unit_rows` are the rows next to the header, which may give units."""
        self._columns, self._survey, self._unit_rows = columns, columns.survey, unit_rows
        self.doubts: list[str] = []
        self += (self._column(index, field) for index, field in columns.chosen_costs.items())
        limited = {column.index for column in columns.uses.values()} - columns.ignored
        limited -= {*columns.chosen_costs, *(column.index for column in columns.values())}
        for index in sorted({*columns.unused, *limited}):
            title = self._survey.title(index)
            column = self._column(index, title if title in OPERATING_COSTS else "")
            if (column.field or likely_field(column.terms)) in choices.costs:
                continue
            if column.field or self._is_cost(column):
                self.append(column)
            elif self._may_be_cost(column):
                self.doubts.append(
                    f"the column {self._survey.label(index)} was not counted; if it is a cost of"
                    f" running a machine, give {self.options(index)}; if not, give"
                    f" {self._survey.option(IGNORE, index)}"
                )

    def options(self, index: int) -> str:
        return " or ".join(self._survey.option(field, index) for field in OPERATING_COSTS)

    def _column(self, index: int, field: str) -> CostColumn:
        survey, beside = self._survey, index + 1
        texts = [row[index].text for row in self._unit_rows]
        terms = cost_terms(" ".join([survey.title(index), *filter(_is_unit, texts)]))
        cells = survey.cells[beside].values() if beside < len(survey.cells) else ()
        has_units = cells and all(_is_unit(cell.text) for cell in cells)
        return CostColumn(index, terms, field, beside if has_units else None)

    def _is_cost(self, column: CostColumn) -> bool:
        terms, cells = column.terms, self._survey.cells[column.index].values()
        if terms.rest or not any(cell.fault or parse_number(cell.value) for cell in cells):
            return False
        units = self._survey.clues(column.index).units
        priced = any(cost_terms(unit.text).currency for unit in units)
        return terms.is_cost or bool(terms.subject and priced)

    def _may_be_cost(self, column: CostColumn) -> bool:
        terms, cells = column.terms, self._survey.cells[column.index].values()
        if not any(char.isdigit() for cell in cells for char in cell.text):
            return False
        if parse_title(title := self._survey.title(column.index)).name == "cost":
            return "unit" in title.lower() or bool(terms.per)
        if terms.money:
            return bool(terms.subject or terms.per)
        units = (cost_terms(unit.text) for unit in self._survey.clues(column.index).units)
        paid = any(unit.currency and unit.per for unit in units)
        return paid or bool(terms.subject and (terms.per or not terms.rest))


def likely_field(terms: CostTerms) -> str:
    by_piece = terms.per in (PIECE, UNIT) or (terms.subject == "processing" and not terms.per)
    return UNIT_COST if by_piece else RUNNING_COST


def _is_unit(text: str) -> bool:
    terms = unit_terms(text)
    said = terms.currency or terms.per or terms.percent or terms.scale
    is_amount = re.match(r"[^/]*[1-9]", text) and parse_number(text)
    return bool(said) and not terms.rest and not is_amount


def unit_terms(text: str) -> CostTerms:
    """Parse a unit that stands apart from a title, where "month" means "per month"."""
    terms = cost_terms(text)
    return cost_terms(f"/{text}") if terms.rest else terms
