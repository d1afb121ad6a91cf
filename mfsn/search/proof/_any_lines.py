"""The proof for any lines: branch and bound on one layout, in bands of rising cost.

Costs here are in the plant's ticks, and count only the excess over the cheapest conceivable design.
docs/proofs.md gives the bound, and why it holds.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Floats, Integers
from ..._core.plant.kernel import CostBound
from ..._core.proof import kernel
from ...model._errors import InputError
from ...model._numbered import numbered
from .._archive import Archive
from .._state import Working
from ._cost_scale import ROUNDING, ExcessScale, least_costs
from ._kernel_calls import bounds_to_prove, refuse_if_too_large
from ._layouts import Layout


@dataclass(frozen=True)
class TableSize:
    """The table's resolution. A finer one prunes more, and takes longer to fill."""

    columns: int  # the number of budgets for a line
    steps: int  # the cost steps in each column; costs are rounded down to a step
    rows: int  # the number of flow ranges


_COARSE, _FINE = TableSize(64, 4, 128), TableSize(512, 4, 512)
_COARSE_NODES = 3000  # A band that needs more nodes gets the fine table.
# A table serves up to this multiple of its first band's cost. One line's tree is so small that
# filling tables would take most of the time.
_HORIZON, _HORIZON_ONE_LINE = 1.6, 2.5
# Bands widen while they take few nodes, and narrow when they find many designs. Wide bands repeat
# the top of the tree less often. Narrow ones lose less to a time limit or a poor front.
_TRIVIAL, _FEW, _MANY_FOUND = 100, 150_000, 16
_NARROWEST, _WIDEST = 0.25, 4  # the limits on a band's width, in median machine prices
# After this many nodes a band is given up, to be tried again narrower and with a better front.
_PATIENCE, _PATIENCE_ONE_LINE = 2_000_000, 100_000
_EARLY = 3  # This many processes are fixed out of turn. Each makes the table slower to fill.
# The table treats a station as perfect, and tries no more machines, once its failure probability is
# below _PERFECT. If the front is known to reach the highest reliability wanted, the threshold rises
# to _PERFECT_SHARE of the odds there.
_PERFECT, _PERFECT_SHARE = 1e-18, 1e-4
_MOST_STATIONS = 2000  # The kernel recurses once for each station.


class AnyLinesProof:
    def __init__(self, archive: Archive, layout: Layout, proven_before: float | None) -> None:
        self._archive, self._layout, self._scale = archive, layout, ExcessScale(layout.case)
        self._lines, self._numbers = lines, numbers = layout.case.lines, numbered(layout.case)
        self._tables: list[kernel.BoundTable] = []  # one for each line
        self._order = list(range(len(numbers.choices)))
        self._horizon, self._perfect = -1.0, _PERFECT
        self._fine = False
        self._width = self._scale.typical
        self._done = -self._scale.bound.quantum
        if proven_before is not None:
            self._done = max(self._done, self._scale.excess_at(proven_before))
        self._patience = _PATIENCE if lines > 1 else _PATIENCE_ONE_LINE
        self.nodes = 0

    @property
    def finished(self) -> bool:
        return self._done >= self._end()

    @property
    def proven_up_to(self) -> float:
        return self._scale.cost_below(self._done)

    def step(self, most_nodes: float) -> None:
        """Prove the next band; or, if it is too hard, prepare to try it in another way."""
        archive = self._archive
        high = min(self._done + self._width, self._end())
        tables = self._tables_for(high)
        allowed = int(min(most_nodes, self._patience if self._fine else _COARSE_NODES))
        try:
            found, nodes, scored = kernel.prove(
                tables,
                (self._scale.floor, self._done, high),
                archive.points_in_ticks(),
                bounds_to_prove(archive),
                allowed,
                archive.settings.threads,
                archive.poll,
            )
        except kernel.OutOfNodes:
            self.nodes += allowed
            if self._fine:
                self._patience *= 2
                self._width = max((high - self._done) / 2, _NARROWEST * self._scale.typical)
            else:
                self._fine, self._horizon = True, -1.0
            return
        archive.spend(scored)
        shape = (2, len(found), archive.case.lines, self._numbers.processes)
        supplier, count = np.zeros(shape, dtype=np.int64)
        supplier[:, self._layout.lines] = found[:, 0] - self._numbers.first_offer
        count[:, self._layout.lines] = found[:, 1]
        archive.score(supplier, count)
        self._done = high  # The claim may advance only after the band's designs are on the front.
        self.nodes += nodes
        self._width = self._next_width(nodes, len(found))

    def state(self) -> dict[str, Any]:
        band = {"done": self._done, "width": self._width, "patience": self._patience}
        table = {"fine": self._fine, "horizon": self._horizon, "perfect": self._perfect}
        return {**band, **table, "order": list(self._order), "nodes": self.nodes}

    def restore(self, state: Working) -> None:
        processes = self._order
        self._done, self._width = state.read("done", 0.0), state.read("width", 0.0)
        self._patience, self.nodes = state.read("patience", 0), state.read("nodes", 0)
        self._fine, self._horizon = state.read("fine", False), state.read("horizon", 0.0)
        self._perfect, self._order = state.read("perfect", 0.0), state.read("order", [])
        if sorted(self._order) != processes:
            raise InputError("its proof is for another plant")

    def _end(self) -> float:
        """Return the excess above which no design is wanted."""
        archive = self._archive
        end = min(self._scale.bound.highest, archive.budget_in_ticks)
        if archive.complete:
            end = min(end, archive.front[-1].cost * self._numbers.ticks_per_unit)
        return end * (1 + ROUNDING) - self._scale.floor

    def _next_width(self, nodes: int, found: int) -> float:
        if nodes < _TRIVIAL and not found:
            # Move quickly over costs that hold no designs, but not far into those that do.
            ahead = self._archive.points_in_ticks()[:, 0] - self._scale.floor - self._done
            empty = ahead[ahead > 0][0] if (ahead > 0).any() else self._done / 10
            return min(2 * self._width, float(empty) + self._scale.typical)
        change = 0.5 if found > _MANY_FOUND else 1.5 if nodes < _FEW else 1
        widest = max(_WIDEST * self._scale.typical, self._done / 10)
        return min(max(change * self._width, _NARROWEST * self._scale.typical), widest)

    def _tables_for(self, high: float) -> list[kernel.BoundTable]:
        if high > self._horizon:
            self._tables, self._order = [], self._order_at(high)
            reach = _HORIZON if self._lines > 1 else _HORIZON_ONE_LINE
            self._horizon = min(self._end(), max(reach * high, 4 * self._scale.typical))
            if self._archive.complete:
                self._perfect = max(_PERFECT, _PERFECT_SHARE * min(self._archive.least_odds, 1))
        if not self._tables:
            with refuse_if_too_large():
                tables = list(map(self._tabulate, self._scale.tables))
            self._tables = [tables[number] for number in self._scale.table_of]
        return self._tables

    def _order_at(self, excess: float) -> list[int]:
        """Return the order in which the processes are fixed.

        First come those on which the unproven front spends most, because the table is loosest
        there. The rest go from last to first, which settles the loads soonest.
        """
        numbers, front = self._numbers, self._archive.front
        backward = list(reversed(range(len(numbers.choices))))
        if self._lines == 1:
            return backward
        cost = (self._scale.floor + excess) / numbers.ticks_per_unit
        near = [design for design in front if design.cost >= cost] or front[-20:]
        spent = np.minimum.reduceat(numbers.price / numbers.capacity, numbers.first_offer)
        if near:
            offer = np.array([design.supplier for design in near]) + numbers.first_offer
            count = np.array([design.count for design in near], dtype=np.int64)
            bound = CostBound(numbered(self._archive.case).plant, rounded=True)
            least = least_costs(bound, np.arange(offer.shape[1])[:, None], offer, count)
            spent = (least - self._scale.tables[0][1][offer]).clip(0).sum(axis=(0, 1))
        early: list[int] = np.argsort(-spent, kind="stable")[:_EARLY].tolist()
        return early + [process for process in backward if process not in early]

    def _tabulate(self, stations: tuple[int, Floats, Integers]) -> kernel.BoundTable:
        numbers, lines = self._numbers, self._lines
        if lines * len(numbers.choices) > _MOST_STATIONS:
            raise OverflowError
        size = _FINE if self._fine else _COARSE
        columns = min(size.columns, int((kernel.MOST_RESIDUALS + 0.5) ** (1 / max(1, lines - 1))))
        steps, rows = size.columns * size.steps // columns, size.rows
        if lines == 1:  # Rounding adds slack at every process, and there can be many.
            columns, steps, rows = 2 * columns, steps // 2, 3 * rows // 2
        # A step of few binary digits divides without rounding.
        fraction, exponent = math.frexp(
            max(self._horizon, self._scale.bound.quantum) * 1.001 / (columns * steps)
        )
        step = math.ldexp(math.ceil(16 * fraction), exponent - 4)
        return kernel.BoundTable(
            self._scale.bound,
            stations,
            self._order,
            (step, steps, columns),
            (*self._flows(rows), rows),
            self._perfect,
            self._archive.settings.threads,
            self._archive.poll,
        )

    def _flows(self, rows: int) -> tuple[Floats, Floats]:
        """Return the least and greatest flow out of each process that the table tells apart."""
        numbers, levels = self._numbers, numbered(self._archive.case).levels
        least, most = kernel.flow_ranges(numbers.plant)
        most *= levels[-1][0]
        if self._lines > 1:  # A line may make any share of the demand.
            lowest = max(most[0] / 64, min(most[0] / 2, numbers.capacity.min() / least[0]))
            return np.full_like(least, lowest), np.full_like(most, most[0])
        least *= max(1, levels[0][0])
        # Each process rounds the flow down by up to a row.
        row = 1 + 1e-9 + 3 * math.log((most / least).max()) / rows
        return least / row ** np.arange(len(least), 0, -1), most
