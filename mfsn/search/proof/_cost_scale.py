"""Costs as a proof counts them: in ticks, and as the excess over the cheapest conceivable design.

All figures come from the bounds of `_core/plant/cost_bound.pxi`.
"""

import math

import numpy as np

from ..._arrays import Floats, Integers
from ..._core.plant.kernel import CostBound
from ..._core.proof.kernel import least_loads
from ...model._case import Case
from ...model._numbered import numbered

ROUNDING = 1e-13  # An inexact sum of costs is off by less than this share.


class CostScale:
    """Converts between money and ticks, and holds the bounds on a case's costs."""

    def __init__(self, case: Case) -> None:
        self._ticks, self.bound = numbered(case).ticks_per_unit, _bound_for(case, rounded=False)
        paid = [price for price in np.add(self.bound.lowest, self.bound.running) if price > 0]
        self.typical = float(np.median(paid)) if paid else 1.0  # the median price of a machine

    def money(self, ticks: float, rounding: float = ROUNDING) -> float:
        """Convert ticks to money, rounding down."""
        ticks *= 1 - rounding
        return (float(np.floor(ticks)) if self.bound.whole else ticks) / self._ticks

    def ticks(self, money: float) -> float:
        return float(np.round(money * self._ticks)) if self.bound.whole else money * self._ticks


class ExcessScale(CostScale):
    """The scale for a plant whose lines are all compulsory, and whose stations do not mix."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        numbers, lines = numbered(case), case.lines
        self.bound = bound = _bound_for(case, rounded=True)
        installed = np.pad(numbers.installed, ((0, lines - len(numbers.installed)), (0, 0)))
        fewest = np.ones(len(numbers.offers), dtype=np.int64)
        if lines == 1:  # A single line must make the lowest demand alone.
            needed = numbers.base * least_loads(numbers.plant) / numbers.capacity
            fewest[:] = np.ceil(needed * (1 - 1e-9)).clip(1, numbers.most_machines + 1)
        # Lines with the same installed machines share a table. Each entry of `tables` is the
        # `stations` argument of a BoundTable.
        _, first, self.table_of = np.unique(installed, True, True, axis=0)
        self.tables: list[tuple[int, Floats, Integers]] = []
        floors = []
        for line in first.tolist():
            most = np.minimum(numbers.most_machines, numbers.stock + installed[line])
            least = least_costs(bound, line, np.arange(len(most)), fewest)
            cheapest = np.minimum.reduceat(np.where(most > 0, least, math.inf), numbers.first_offer)
            self.tables.append((line, cheapest.repeat(numbers.choices), most))
            floors.append(cheapest.sum())
        fixed = bound.lines(lines) // bound.quantum * bound.quantum
        self.floor = float(np.bincount(self.table_of) @ floors + fixed)

    def cost_below(self, excess: float, rounding: float = ROUNDING) -> float:
        """Return the cost, in money, up to which no design has more than this excess."""
        return self.money(self.floor + excess, rounding)

    def excess_at(self, cost: float) -> float:
        """Convert a cost in money to an excess. This is the inverse of `cost_below`."""
        return self.ticks(cost) * (1 + ROUNDING) - self.floor


def _bound_for(case: Case, rounded: bool) -> CostBound:
    plant = numbered(case).plant
    return CostBound(plant, rounded, least_loads(plant) if case.ownership else None)


def least_costs(bound: CostBound, line: int | Integers, offer: Integers, count: Integers) -> Floats:
    """Lower bounds on the costs of stations. The three arguments are broadcast together."""
    slots = np.broadcast_arrays(line, offer, count)
    return np.reshape(bound.stations(*map(np.ravel, slots)), slots[0].shape)
