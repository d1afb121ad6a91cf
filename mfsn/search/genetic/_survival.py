"""Survivor selection, which is the only difference between NSGA-II and SPEA2.

Each function takes points (cost, 1 - R), both to be minimised, and returns the survivors' indices,
best first.
"""

import math

import numpy as np

from ..._arrays import Floats, Indices
from ..._core.genetic import kernel


def nsga2_survivors(points: Floats, size: int) -> Indices:
    """Select survivors by Deb's non-dominated fronts, and then by crowding distance."""
    order, points, _ = kernel.in_order(points)
    front = kernel.front_numbers(points)
    return order[np.lexsort((-kernel.crowding_distance(points, front), front))[:size]]


def spea2_survivors(points: Floats, size: int) -> Indices:
    """Select survivors as Zitzler, Laumanns and Thiele (2001) do.

    Distances are measured on objectives scaled to [0, 1].
    """
    order, points, scaled = kernel.in_order(points)
    raw = kernel.raw_fitness(points)
    # Density adds less than 1 to the raw fitness, so only these candidates can survive.
    candidates, worst = kernel.least(raw, size)
    if len(candidates) > size and worst == 0:
        candidates = candidates[kernel.truncate(scaled.take(candidates, axis=0), size)]
    distance = kernel.kth_distance(scaled, candidates, min(math.isqrt(2 * size), len(points) - 1))
    return order[kernel.by_fitness(candidates, raw, distance, size)]
