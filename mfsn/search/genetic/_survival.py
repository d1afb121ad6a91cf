"""Fitness and survival: all that sets NSGA-II and SPEA2 apart.

Each takes points (cost, 1 - R), both to be minimised, and gives the survivors' indices, best first.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._core.genetic import kernel

Points = NDArray[np.float64]
Indices = NDArray[np.intp]


def nsga2_survivors(points: Points, size: int) -> Indices:
    """By Deb's fronts, then by crowding distance."""
    order = np.lexsort((points[:, 1], points[:, 0]))
    points = points[order]
    front = kernel.front_numbers(points)
    return order[np.lexsort((-crowding_distance(points, front), front))[:size]]


def crowding_distance(points: Points, front: NDArray[np.int64]) -> NDArray[np.float64]:
    """Eqs. 28 and 29 within each front, for points that are sorted by cost."""
    # Within a front, the order by cost is also the order by the other objective, reversed.
    order = np.argsort(front, kind="stable")
    points, front = points[order], front[order]
    first = np.flatnonzero(np.diff(front, prepend=-1))
    last = np.append(first[1:], len(front)) - 1
    spread = abs(points[last] - points[first])
    spread[spread == 0] = math.inf
    distance = np.empty(len(front))
    distance[order[1:-1]] = (abs(points[2:] - points[:-2]) / spread[front[1:-1]]).sum(axis=1)
    distance[order[first]] = distance[order[last]] = math.inf
    return distance


def spea2_survivors(points: Points, size: int) -> Indices:
    """Zitzler, Laumanns and Thiele (2001), with distances taken on objectives scaled to [0, 1]."""
    order = np.lexsort((points[:, 1], points[:, 0]))
    points = points[order]
    raw = kernel.raw_fitness(points)
    spread = np.ptp(points, axis=0)
    scaled = (points - points.min(axis=0)) / np.where(spread > 0, spread, 1)
    k = min(math.isqrt(2 * size), len(points) - 1)
    fitness = raw + 1 / (kernel.kth_distance(scaled, k) + 2)
    best = np.flatnonzero(raw == 0)
    if len(best) > size:
        fitness[best[~kernel.truncate(scaled[best], size)]] = math.inf
    return order[np.argsort(fitness, kind="stable")[:size]]
