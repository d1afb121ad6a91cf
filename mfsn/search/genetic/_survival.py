"""Fitness and survival: all that sets NSGA-II and SPEA2 apart.

Each takes points (cost, 1 - R), both to be minimised, and gives the survivors' indices, best first.
"""

import math

import numpy as np

from ..._arrays import Floats, Indices
from ..._core.genetic import kernel


def nsga2_survivors(points: Floats, size: int) -> Indices:
    """By Deb's fronts, then by crowding distance."""
    order, points, _ = kernel.in_order(points)
    front = kernel.front_numbers(points)
    return order[np.lexsort((-kernel.crowding_distance(points, front), front))[:size]]


def spea2_survivors(points: Floats, size: int) -> Indices:
    """Zitzler, Laumanns and Thiele (2001), with distances taken on objectives scaled to [0, 1]."""
    order, points, scaled = kernel.in_order(points)
    raw = kernel.raw_fitness(points)
    rivals, worst = kernel.least(raw, size)  # density adds less than 1, so no other can survive
    if len(rivals) > size and worst == 0:
        rivals = rivals[kernel.truncate(scaled.take(rivals, axis=0), size)]
    distance = kernel.kth_distance(scaled, rivals, min(math.isqrt(2 * size), len(points) - 1))
    return order[kernel.by_fitness(rivals, raw, distance, size)]
