"""The proof: branch and bound on one band of cost after another, from the cheap end up.

Costs here are in the plant's ticks, and count only the excess over the cheapest conceivable design.
docs/proofs.md gives the bound, and why it holds.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._core import branch
from .._core.passage import flow_ranges, least_loads
from .._core.prospects import Prospects
from ..model._errors import InputError, TooLargeError
from ._archive import Archive, Floats
from ._plan import hopeless
from ._state import State, give, take


@dataclass(frozen=True)
class Grain:
    """The table's resolution. A finer one prunes more, and takes longer to fill."""

    columns: int  # of a line's budget
    steps: int  # to which costs are rounded, in each column
    rows: int  # of flows


_COARSE, _FINE = Grain(64, 4, 128), Grain(512, 4, 512)
_COARSE_NODES = 3000  # a band that needs more gets the fine table
# A table serves up to this multiple of its first band's cost. One line's tree is so small that
# filling tables would take most of the time.
_HORIZON, _HORIZON_ONE_LINE = 1.6, 2.5
# Bands widen while they take few nodes, and narrow when they find many designs. Wide ones repeat
# less of the tree's top; narrow ones lose less to a time limit or a poor front.
_TRIVIAL, _FEW, _MANY_FOUND = 100, 150_000, 16
_NARROWEST, _WIDEST = 0.25, 4  # in average machine prices
# Past so many nodes a band is given up, to be tried again narrower and with a better front.
_PATIENCE, _PATIENCE_ONE_LINE = 2_000_000, 100_000
_EARLY = 3  # processes taken out of turn; each one more makes the table slower to fill
_MARGIN = 0.9e-12  # in log-odds; just inside the archive's own rule for ties
_LEAST_RISK = -680.0  # log-odds that the kernel can still tell from a design that cannot fail
_ROUNDING = 1e-13  # more than a sum of costs can be off, where it is not exact
# The table takes a station for perfect, and tries no more machines, once it fails less often than
# this; or, if the front is known to reach its end, than this share of the risk there.
_PERFECT, _PERFECT_SHARE = 1e-18, 1e-4
_MOST_STATIONS = 2000  # the kernel recurses once for each
_STATE = ("_done", "_width", "_fine", "_horizon", "_order", "_perfect", "_patience", "nodes")


class Proof:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._lines, self._packed = lines, packed = archive.case.lines, archive.case._packed
        dearest = lines * np.maximum.reduceat(packed.cost * packed.ceiling, packed.first_offer)
        self._dearest = float(min(dearest.sum(), packed.cost @ packed.stock))
        # Prices are rounded down to a power of two, so that the kernel adds them exactly.
        self._quantum = 2.0 ** (math.frexp(self._dearest)[1] - 46)
        price = np.floor(packed.cost / self._quantum) * self._quantum
        fewest = np.ones(len(price))
        if lines == 1:  # it must make the lowest demand alone
            needed = archive.case._levels[0][0] * least_loads(packed.plant) / packed.capacity
            fewest = np.ceil(needed * (1 - 1e-9)).clip(1, packed.ceiling + 1)
        on_offer = np.where(packed.stock > 0, price * fewest, math.inf)
        cheapest = np.minimum.reduceat(on_offer, packed.first_offer)
        self._floor = lines * float(cheapest.sum())
        self._prices = np.column_stack([price, cheapest.repeat(packed.choices)])
        self._machine = float(np.median(price[price > 0])) if price.any() else 1.0
        self._table: Prospects | None = None
        self._order = list(range(len(packed.choices)))
        self._horizon, self._perfect = -1.0, _PERFECT
        self._fine = False
        self._width = self._machine
        self._done = math.inf if hopeless(archive.case, archive.settings) else -self._quantum
        self._patience = _PATIENCE if lines > 1 else _PATIENCE_ONE_LINE
        self.nodes = 0

    @property
    def finished(self) -> bool:
        return self._done >= self._end()

    @property
    def proven_up_to(self) -> float | None:
        archive, ticks = self._archive, self._packed.plant.ticks_per_unit
        if self.finished:
            return (
                archive.front[-1].cost
                if archive.front
                else min(self._dearest / ticks, archive.budget)
            )
        if self._done < 0:
            return None
        reached = (self._floor + self._done) * (1 - _ROUNDING)
        return (math.floor(reached) if (self._packed.cost % 1 == 0).all() else reached) / ticks

    def step(self, most_nodes: float) -> None:
        """Prove the next band; or, if it is too hard, prepare to try it in another way."""
        archive = self._archive
        high = min(self._done + self._width, self._end())
        table = self._table_for(high)
        least_risk, most_risk = archive.risk_range()
        allowed = int(min(most_nodes - self.nodes, self._patience if self._fine else _COARSE_NODES))
        try:
            found, nodes, scored = branch.prove(
                table,
                (self._floor, self._done, high),
                archive.points_in_ticks(),
                (archive.budget_in_ticks, max(most_risk, _LEAST_RISK), least_risk, _MARGIN),
                allowed,
                archive.settings.threads,
                archive.poll,
            )
        except branch.OutOfNodes:
            self.nodes += allowed
            if self._fine:
                self._patience *= 2
                self._width = max((high - self._done) / 2, _NARROWEST * self._machine)
            else:
                self._fine, self._horizon = True, -1.0
            return
        archive.evaluations += scored
        archive.score(found[:, 0] - self._packed.first_offer, found[:, 1].astype(np.int64))
        self._done = high  # only now, with the band's designs on the front
        self.nodes += nodes
        self._width = self._next_width(nodes, len(found))

    def state(self) -> State:
        return take(self, "proof", _STATE)

    def restore(self, state: State) -> None:
        processes = self._order
        give(self, "proof", _STATE, state)
        if sorted(self._order) != processes:
            raise InputError("its proof is for another plant")

    def _end(self) -> float:
        """No dearer design is wanted."""
        archive = self._archive
        end = min(self._dearest, archive.budget_in_ticks)
        if archive.complete:
            end = min(end, archive.front[-1].cost * self._packed.plant.ticks_per_unit)
        return end * (1 + _ROUNDING) - self._floor

    def _next_width(self, nodes: int, found: int) -> float:
        if nodes < _TRIVIAL and not found:
            # Stride over costs that hold no designs, but not far into those that do.
            ahead = self._archive.points_in_ticks()[:, 0] - self._floor - self._done
            empty = ahead[ahead > 0][0] if (ahead > 0).any() else self._done / 10
            return min(2 * self._width, float(empty) + self._machine)
        change = 0.5 if found > _MANY_FOUND else 1.5 if nodes < _FEW else 1
        widest = max(_WIDEST * self._machine, self._done / 10)
        return min(max(change * self._width, _NARROWEST * self._machine), widest)

    def _table_for(self, high: float) -> Prospects:
        if high > self._horizon:
            self._table, self._order = None, self._order_at(high)
            reach = _HORIZON if self._lines > 1 else _HORIZON_ONE_LINE
            self._horizon = min(self._end(), max(reach * high, 4 * self._machine))
            if self._archive.complete:
                self._perfect = max(_PERFECT, _PERFECT_SHARE * min(self._archive.least_risk, 1))
        if self._table is None:
            try:
                self._table = self._tabulate()
            except OverflowError:
                raise TooLargeError(
                    "a proof cannot take so many stations, or so many machines at one;"
                    " use the method 'local'"
                ) from None
        return self._table

    def _order_at(self, excess: float) -> list[int]:
        """First come the processes on which the unproven front spends most: the table is loosest
        there.

        The rest go from last to first, which settles the loads soonest.
        """
        packed, front = self._packed, self._archive.front
        backward = list(reversed(range(len(packed.choices))))
        if self._lines == 1:
            return backward
        cost = (self._floor + excess) / packed.plant.ticks_per_unit
        near = [design for design in front if design.cost >= cost] or front[-20:]
        spent = np.minimum.reduceat(packed.cost / packed.capacity, packed.first_offer)
        if near:
            offer = np.array([design.supplier for design in near]) + packed.first_offer
            price, cheapest = np.moveaxis(self._prices[offer], -1, 0)
            spent = (price * [design.count for design in near] - cheapest).sum(axis=(0, 1))
        early: list[int] = np.argsort(-spent, kind="stable")[:_EARLY].tolist()
        return early + [process for process in backward if process not in early]

    def _tabulate(self) -> Prospects:
        packed, lines = self._packed, self._lines
        if lines * len(packed.choices) > _MOST_STATIONS:
            raise OverflowError
        grain = _FINE if self._fine else _COARSE
        columns = min(grain.columns, int((branch.MOST_VIEWS + 0.5) ** (1 / max(1, lines - 1))))
        steps, rows = grain.columns * grain.steps // columns, grain.rows
        if lines == 1:  # every process that is rounded adds slack, and there can be many
            columns, steps, rows = 2 * columns, steps // 2, 3 * rows // 2
        # A step of few binary digits divides without rounding.
        fraction, exponent = math.frexp(
            max(self._horizon, self._quantum) * 1.001 / (columns * steps)
        )
        step = math.ldexp(math.ceil(16 * fraction), exponent - 4)
        return Prospects(
            packed.plant,
            self._prices,
            self._order,
            (step, steps, columns),
            (*self._flows(rows), rows),
            self._perfect,
            self._archive.settings.threads,
            self._archive.poll,
        )

    def _flows(self, rows: int) -> tuple[Floats, Floats]:
        """Out of each process, the least and the most flow that the table should tell apart."""
        packed, levels = self._packed, self._archive.case._levels
        least, most = flow_ranges(packed.plant)
        most *= levels[-1][0]
        if self._lines > 1:  # a line may have any share of the demand
            lowest = max(most[0] / 64, min(most[0] / 2, packed.capacity.min() / least[0]))
            return np.full_like(least, lowest), np.full_like(most, most[0])
        least *= max(1, levels[0][0])
        # Each process rounds the flow down by up to a row.
        row = 1 + 1e-9 + 3 * math.log((most / least).max()) / rows
        return least / row ** np.arange(len(least), 0, -1), most
