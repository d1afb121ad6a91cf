"""Costs as a proof counts them: in ticks, and as the excess over the cheapest conceivable design.

These are bounds. The cost of every design that a proof finds comes from the evaluator.
"""

import math

import numpy as np

from ..._core.proof.kernel import least_loads
from ...model._case import Case
from ...model._numbered import numbered

ROUNDING = 1e-13  # more than a sum of costs can be off, where it is not exact


class Prices:
    def __init__(self, case: Case) -> None:
        numbers, lines = numbered(case), case.lines
        self._ticks = numbers.ticks_per_unit
        self._whole = bool((numbers.cost % 1 == 0).all())
        station = np.maximum.reduceat(numbers.cost * numbers.most_machines, numbers.first_offer)
        self.dearest = float(min((lines * station).sum(), numbers.cost @ numbers.stock))
        # Prices are rounded down to a power of two, so that the kernel adds them exactly.
        self.quantum = 2.0 ** (math.frexp(self.dearest)[1] - 46)
        price = np.floor(numbers.cost / self.quantum) * self.quantum
        fewest = np.ones(len(price))
        if lines == 1:  # it must make the lowest demand alone
            needed = numbers.base * least_loads(numbers.plant) / numbers.capacity
            fewest = np.ceil(needed * (1 - 1e-9)).clip(1, numbers.most_machines + 1)
        on_offer = np.where(numbers.stock > 0, price * fewest, math.inf)
        cheapest = np.minimum.reduceat(on_offer, numbers.first_offer)
        self.floor = lines * float(cheapest.sum())
        # For each offer, its price and that of the cheapest station for its process.
        self.table = np.column_stack([price, cheapest.repeat(numbers.choices)])
        self.typical = float(np.median(price[price > 0])) if price.any() else 1.0

    def cost_below(self, excess: float, rounding: float = ROUNDING) -> float:
        """In money. No design up to this cost has more than that excess."""
        ticks = (self.floor + excess) * (1 - rounding)
        return (float(np.floor(ticks)) if self._whole else ticks) / self._ticks

    def excess_at(self, cost: float) -> float:
        """The reverse of `cost_below`."""
        ticks = float(np.round(cost * self._ticks)) if self._whole else cost * self._ticks
        return ticks * (1 + ROUNDING) - self.floor
