"""Comparing the offers that were read with the columns that were not."""

import math
from collections.abc import Sequence
from functools import cached_property

from ...model._case_parts import Offer
from ._cells import SheetRow
from ._clues import ColumnClues, rough_number
from ._columns import NAMES, SOURCES, Columns
from ._headers import COMPLEMENTS, TIMES
from ._units import HOUR

_MOST_CAVITIES = 256
_TOLERANCE = 0.01  # Two figures agree if they differ by no more than this share.


class ColumnEvidence:
    """Finds the unused columns that contradict a figure, or that would change it."""

    def __init__(
        self, columns: Columns, offers: Sequence[Offer], rows: Sequence[SheetRow], mark: str
    ) -> None:
        """`rows` holds the first row of each offer, and `mark` is the table's decimal mark."""
        self._columns, self._survey = columns, columns.survey
        self._offers, self._rows, self._mark = offers, rows, mark

    @cached_property
    def unused(self) -> dict[int, ColumnClues]:
        return {index: self._survey.clues(index) for index in self._columns.unused}

    @cached_property
    def idle(self) -> set[str]:
        """The figures whose columns only stand in for empty cells, of which there are none."""
        idle = set()
        for first, others in (("reliability", TIMES), ("capacity", ("cycle time",))):
            column = self._columns.get(first)
            if column and all(row[column.index].filled for row in self._rows):
                idle |= set(others)
        return idle

    def holding(self, figure: str) -> list[int]:
        return self._by_figure.get(figure, [])

    @cached_property
    def _by_figure(self) -> dict[str | None, list[int]]:
        found: dict[str | None, list[int]] = {}
        for index, clues in self.unused.items():
            found.setdefault(clues.figure, []).append(index)
        return found

    def rivals(self, name: str) -> dict[int, str]:
        """Return the unused columns that could give a figure otherwise, with what each holds."""
        columns = self._columns
        if name in columns.settled:
            return {}
        sources = [source for source in SOURCES.get(name, (name,)) if source not in TIMES]
        rivals = {
            index: source
            for index, source in columns.passed_over.items()
            if source in (sources or [name]) and index in self.unused
        }
        rivals |= {index: source for source in sources for index in self.holding(source)}
        if name == "capacity" and "cycle time" in self.idle and "cycle time" in columns:
            rivals[columns["cycle time"].index] = "cycle time"
        return {i: source for i, source in rivals.items() if not self._agrees(name, i, source)}

    def _agrees(self, name: str, index: int, source: str) -> bool:
        """Return whether a column gives what was read for a figure, perhaps in another unit."""
        field = {"yield": "yield_rate"}.get(name, name)
        if name in NAMES or not hasattr(self._offers[0], field):
            return False
        pairs = [
            (number, getattr(offer, field))
            for row, offer in zip(self._rows, self._offers, strict=True)
            if (number := rough_number(row[index], self._mark)) is not None
        ]
        if source == "cycle time":
            return any(all(_near(n * v, period) for n, v in pairs) for period in (60, HOUR))
        if source == "capacity":
            return any(all(_near(n * scale, v) for n, v in pairs) for scale in (1, 60, 1 / 60))
        if source in COMPLEMENTS:
            return any(all(_near(n / scale, 1 - v) for n, v in pairs) for scale in (1, 100))
        scales = (1, 100) if name in SOURCES else (1,)
        return any(all(math.isclose(n / scale, v) for n, v in pairs) for scale in scales)

    @cached_property
    def time_columns(self) -> dict[str, int]:
        found = {n: [c.index] if (c := self._columns.get(n)) else self.holding(n) for n in TIMES}
        return {name: indices[0] for name, indices in found.items() if indices}

    def disagreeing_times(self) -> tuple[SheetRow, Offer, float] | None:
        """Return the first offer whose reliability is not MTBF / (MTBF + MTTR), and that value."""
        if len(self.time_columns) < len(TIMES):
            return None
        for row, offer in zip(self._rows, self._offers, strict=True):
            (up, up_unit), (down, down_unit) = (
                self._time_in(row, name, index) for name, index in self.time_columns.items()
            )
            if up is None or down is None or up <= 0 or down < 0:
                continue
            availability = up / (up + down * (down_unit / up_unit if up_unit and down_unit else 1))
            rounding = 0.005 if round(offer.reliability, 2) == offer.reliability else 0.0005
            if abs(availability - offer.reliability) > max(rounding, (1 - availability) / 10):
                return row, offer, availability
        return None

    def _time_in(self, row: SheetRow, name: str, index: int) -> tuple[float | None, float]:
        """Return a time, and the seconds in its unit, or 0 if it has none."""
        units = ColumnClues("", [row[index]]).units
        if column := self._columns.get(name):
            if column.unit_column is not None:
                units += ColumnClues("", [row[column.unit_column]]).units
            units += column.units
        else:
            units += self.unused[index].units
        return rough_number(row[index], self._mark), next(
            (float(u.seconds) for u in units if u.seconds), 0
        )

    def is_count(self, clues: ColumnClues) -> bool:
        """Return whether a column of any title could count the pieces in one cycle."""
        if "cycle time" not in self._columns or "cycle time" in self.idle:
            return False
        plain = not (clues.subject or clues.kinds - {"count"} or clues.is_unrelated)
        whole = all(n % 1 == 0 and 1 <= n <= _MOST_CAVITIES for n in clues.numbers)
        return plain and whole and bool(clues.numbers and clues.title)

    def is_neutral(self, index: int, name: str) -> bool:
        """Return whether a factor is 1 for every offer, so that it would change nothing."""
        for row, offer in zip(self._rows, self._offers, strict=True):
            number = rough_number(row[index], self._mark)
            neutral = offer.reliability * offer.yield_rate if name == "oee" else 1
            scales = (1,) if name == "cavities" else (1, 100)
            if row[index].filled and not any(_near((number or 0) / s, neutral) for s in scales):
                return False
        return True


def _near(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_TOLERANCE, abs_tol=1e-9)
