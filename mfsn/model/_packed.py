"""A case as flat arrays, for the kernels and for array code."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .._core.plant import Plant
from . import _limits as limits
from ._checks import complement

if TYPE_CHECKING:
    from ._case import Case, Offer

# Costs with more decimals than this were not typed by anyone, and are added as plain floats.
_MOST_DECIMALS = 9
# A station that alone carries the whole demand, but for this chance, needs no further machine.
_NEGLIGIBLE = 1e-40


@dataclass(frozen=True)
class Packed:
    """Offers are numbered by process, then supplier: offer = first_offer[process] + supplier."""

    plant: Plant
    first_offer: NDArray[np.int64]
    choices: NDArray[np.int64]  # the number of offers for each process
    cost: NDArray[np.float64]  # in the plant's ticks
    capacity: NDArray[np.float64]
    yield_rate: NDArray[np.float64]
    reliability: NDArray[np.float64]
    stock: NDArray[np.int64]
    ceiling: NDArray[np.int64]  # the most machines that a search puts on one station


def pack(case: Case) -> Packed:
    offers = case._numbered
    first = [0, *accumulate(map(len, case._by_process))]
    ticks, per_unit = _in_ticks([offer.cost for offer in offers])
    # A raw unit passes a station at most once, and once more for each repair.
    worst_yield = math.prod(min(offer.yield_rate for offer in group) for group in case._by_process)
    most_units = case._levels[-1][0] * (1 + len(case.repairs)) / worst_yield
    ceiling = [_ceiling(offer, most_units) for offer in offers]
    rows = [
        (cost, o.reliability, complement(o.reliability), o.capacity, o.yield_rate, o.stock, most)
        for o, cost, most in zip(offers, ticks, ceiling, strict=True)
    ]
    return Packed(
        Plant(case.lines, rows, first, case._back_to, case._levels, per_unit),
        np.array(first[:-1]),
        np.diff(first),
        np.array(ticks),
        np.array([offer.capacity for offer in offers]),
        np.array([offer.yield_rate for offer in offers]),
        np.array([offer.reliability for offer in offers]),
        np.array([offer.stock for offer in offers]),
        np.array(ceiling),
    )


def _in_ticks(costs: list[float]) -> tuple[list[float], float]:
    """Costs as whole numbers of their last decimal, so that 0.1 + 0.2 ties with 0.3."""
    typed = [Decimal(repr(cost)).normalize() for cost in costs]
    decimals = max(0, *(-int(cost.as_tuple().exponent) for cost in typed))
    if decimals > _MOST_DECIMALS:
        return costs, 1.0
    return [float(cost.scaleb(decimals)) for cost in typed], 10.0**decimals


def _ceiling(offer: Offer, most_units: float) -> int:
    """By Hoeffding, fewer than n of y machines are up with chance <= exp(-2 (y r - n)^2 / y)."""
    if offer.reliability == 0:
        return min(offer.stock, 1)
    needed = most_units / offer.capacity + 1
    margin = -math.log(_NEGLIGIBLE) / 2
    root = math.sqrt(margin) + math.sqrt(margin + 4 * offer.reliability * needed)
    root /= 2 * offer.reliability
    return math.ceil(min(offer.stock, limits.COUNT, root * root))
