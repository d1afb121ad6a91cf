"""A case with numbers in place of names, for the kernels and for array code."""

import math
from decimal import Decimal
from functools import cached_property

import numpy as np

from .._core.plant.kernel import Plant
from . import _limits as limits
from ._arrays import Floats, Integers
from ._case import Case, Offer
from ._checks import complement

# Costs with more decimals than this were not typed by anyone, and are added as plain floats.
_MOST_DECIMALS = 9
# A station that alone carries the whole demand, but for this chance, needs no further machine.
_NEGLIGIBLE = 1e-40


class NumberedCase:
    """Offers are numbered by process, then supplier: offer = first_offer[process] + supplier.

    Arrays have an entry for each offer, unless they say otherwise.
    """

    def __init__(self, case: Case) -> None:
        self.lines, self.processes = case.lines, len(case.processes)
        self.by_process = tuple(
            tuple(case.offer(process, supplier) for supplier in range(len(names)))
            for process, names in enumerate(case.suppliers)
        )
        self.offers = offers = tuple(offer for group in self.by_process for offer in group)
        self.choices: Integers = np.array([len(names) for names in case.suppliers])  # by process
        self.first_offer: Integers = np.cumsum(self.choices) - self.choices
        self.capacity: Floats = np.array([offer.capacity for offer in offers])
        self.yield_rate: Floats = np.array([offer.yield_rate for offer in offers])
        self.reliability: Floats = np.array([offer.reliability for offer in offers])
        self.stock: Integers = np.array([offer.stock for offer in offers])
        # Money is counted in ticks, which make every quoted price a whole number.
        self.cost, self.ticks_per_unit = _in_ticks([offer.cost for offer in offers])
        self.levels = _levels(case)
        self.base, self.peak = self.levels[0][0], self.levels[-1][0]
        # For each process, the one at which its repair starts, or -1.
        starts = {repair.at: case.processes.index(repair.back_to) for repair in case.repairs}
        self.back_to = tuple(starts.get(process, -1) for process in case.processes)

    @cached_property
    def most_machines(self) -> Integers:
        """That a search puts on one station."""
        # A raw unit passes a station at most once, and once more for each repair.
        passes = 1 + sum(start >= 0 for start in self.back_to)
        worst_yield = math.prod(min(o.yield_rate for o in group) for group in self.by_process)
        most_units = self.peak * passes / worst_yield
        return np.array([min(offer.stock, _enough(offer, most_units)) for offer in self.offers])

    @cached_property
    def plant(self) -> Plant:
        """Its tables can take megabytes, so it is made only when a kernel needs it."""
        rows = [
            (cost, o.reliability, complement(o.reliability), o.capacity, o.yield_rate, o.stock, n)
            for o, cost, n in zip(self.offers, self.cost, self.most_machines, strict=True)
        ]
        first = [*self.first_offer.tolist(), len(rows)]
        return Plant(self.lines, rows, first, self.back_to, self.levels, self.ticks_per_unit)


def numbered(case: Case) -> NumberedCase:
    """It is made once, and kept with the case."""
    kept: dict[str, NumberedCase] = vars(case)
    if "_numbered" not in kept:
        kept["_numbered"] = NumberedCase(case)
    return kept["_numbered"]


def _levels(case: Case) -> tuple[tuple[int, float], ...]:
    """Distinct (units, probability) pairs by rising units, none with probability 0."""
    if isinstance(case.demand, int):
        return ((case.demand, 1.0),)
    largest = max(level.weight for level in case.demand)  # dividing by it avoids overflow
    merged: dict[int, float] = {}
    for level in case.demand:
        merged[level.units] = merged.get(level.units, 0.0) + level.weight / largest
    total = math.fsum(merged.values())
    return tuple((units, share / total) for units, share in sorted(merged.items()) if share)


def _in_ticks(costs: list[float]) -> tuple[Floats, float]:
    """Costs as whole numbers of their last decimal, so that 0.1 + 0.2 ties with 0.3."""
    typed = [Decimal(repr(cost)).normalize() for cost in costs]
    decimals = max(0, *(-int(cost.as_tuple().exponent) for cost in typed))
    if decimals > _MOST_DECIMALS:
        return np.array(costs), 1.0
    return np.array([float(cost.scaleb(decimals)) for cost in typed]), 10.0**decimals


def _enough(offer: Offer, most_units: float) -> int:
    """By Hoeffding, fewer than n of y machines are up with chance <= exp(-2 (y r - n)^2 / y)."""
    if offer.reliability == 0:
        return 1
    needed = most_units / offer.capacity + 1
    margin = -math.log(_NEGLIGIBLE) / 2
    root = math.sqrt(margin) + math.sqrt(margin + 4 * offer.reliability * needed)
    root /= 2 * offer.reliability
    return math.ceil(min(limits.COUNT, root * root))
