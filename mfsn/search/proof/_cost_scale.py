"""Costs as a proof counts them: in ticks, and as the excess over the cheapest conceivable design.

These are bounds: a machine counts at its offer's lowest price.
The cost of every design that a proof finds comes from the evaluator.
"""

import math

import numpy as np

from ..._core.proof.kernel import least_loads
from ...model._case import Case
from ...model._numbered import numbered

ROUNDING = 1e-13  # more than a sum of costs can be off, where it is not exact


class CostScale:
    """What the prices alone tell."""

    def __init__(self, case: Case) -> None:
        numbers = numbered(case)
        self._ticks = numbers.ticks_per_unit
        quoted = [
            [cost, *(price for _, price in steps)]
            for cost, steps in zip(numbers.cost, numbers.discounts, strict=True)
        ]
        self.lowest, highest = np.array([(min(row), max(row)) for row in quoted]).T.copy()
        self.line_costs = numbers.line_cost * (case.lines - numbers.installed.any(axis=1).sum())
        station = np.maximum.reduceat(highest * numbers.most_machines, numbers.first_offer)
        machines = min((case.lines * case.mixing * station).sum(), highest @ numbers.stock)
        self.dearest = float(machines + self.line_costs)
        prices = (price for row in [*quoted, [numbers.line_cost]] for price in row)
        # Whether every cost is a whole number of ticks, and added exactly.
        self.whole = all(price % 1 == 0 for price in prices) and self.dearest < 2**53
        paid = self.lowest[self.lowest > 0]
        self.typical = float(np.median(paid)) if len(paid) else 1.0

    def money(self, ticks: float, rounding: float = ROUNDING) -> float:
        """Rounded down."""
        ticks *= 1 - rounding
        return (float(np.floor(ticks)) if self.whole else ticks) / self._ticks

    def ticks(self, money: float) -> float:
        return float(np.round(money * self._ticks)) if self.whole else money * self._ticks


class Prices(CostScale):
    """For a plant whose lines are all compulsory, and whose stations do not mix."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        numbers, lines = numbered(case), case.lines
        installed = np.pad(numbers.installed, ((0, lines - len(numbers.installed)), (0, 0)))
        # Prices are rounded down to a power of two, so that the kernel adds them exactly.
        self.quantum = 2.0 ** (math.frexp(self.dearest)[1] - 46)
        price = np.floor(self.lowest / self.quantum) * self.quantum
        fewest = np.ones(len(price))
        if lines == 1:  # it must make the lowest demand alone
            needed = numbers.base * least_loads(numbers.plant) / numbers.capacity
            fewest = np.ceil(needed * (1 - 1e-9)).clip(1, numbers.most_machines + 1)
        # Lines with the same installed machines share a table. BoundTable says what its rows hold.
        distinct, self.table_of = np.unique(installed, axis=0, return_inverse=True)
        self.tables, floors = [], []
        for standing in distinct:
            most = np.minimum(numbers.most_machines, numbers.stock + standing)
            on_offer = np.where(most > 0, price * (fewest - standing).clip(0), math.inf)
            cheapest = np.minimum.reduceat(on_offer, numbers.first_offer)
            self.tables.append(
                np.column_stack([price, cheapest.repeat(numbers.choices), standing, most])
            )
            floors.append(cheapest.sum())
        self.floor = float(
            np.bincount(self.table_of) @ floors + self.line_costs // self.quantum * self.quantum
        )

    def cost_below(self, excess: float, rounding: float = ROUNDING) -> float:
        """In money. No design up to this cost has more than that excess."""
        return self.money(self.floor + excess, rounding)

    def excess_at(self, cost: float) -> float:
        """The reverse of `cost_below`."""
        return self.ticks(cost) * (1 + ROUNDING) - self.floor
