"""Chooses which of a kernel's designs to score exactly, when exact scores are expensive."""

from bisect import bisect_left, bisect_right
from heapq import heapify, heappop, heappush

import numpy as np

from ..._arrays import Floats, Indices
from .._archive import Archive

_FEWEST = 8
# Log-odds that the front does not reach count as costing this many times the highest cost.
_UNREACHED = 1.05


def shortlist(archive: Archive, points: Floats, lines: float, work: float) -> Indices:
    """Return the indices of as many points as `work`, counted in moves, can score.

    Points are rows of cost and estimated log-odds. Those that add most to the area that the front
    dominates are chosen greedily.
    """
    size = max(_FEWEST, round(work / _work_to_score(lines)))
    if len(points) <= size:
        return np.arange(len(points))
    front, candidates = _Staircase(archive, points), points.tolist()
    heap = [(-front.gain(*point), index) for index, point in enumerate(candidates)]
    heapify(heap)
    chosen = {0, len(candidates) - 1}  # A front's ends matter more than their area.
    while heap and len(chosen) < size:
        _, index = heappop(heap)
        gain = front.gain(*candidates[index])  # A gain can only have fallen since it was queued.
        if heap and gain < -heap[0][0]:
            heappush(heap, (-gain, index))
        else:
            chosen.add(index)
            front.add(*candidates[index])
    return np.array(sorted(chosen))


def _work_to_score(lines: float) -> float:
    """Return the work of an exact score. It levels off, as many equal lines are summed at once."""
    return float(12 * min(lines, 110) ** 1.4)


class _Staircase:
    """A front by rising cost and rising safety, which is minus the log-odds."""

    def __init__(self, archive: Archive, candidates: Floats) -> None:
        known = archive.points_in_ticks()
        least, most = archive.log_odds_range()
        both = np.concatenate([known, candidates])
        self._start = -min(most, both[:, 1].max() + 1)
        self._end = -max(least, both[:, 1].min())
        self._cost: list[float] = [*known[:, 0].tolist(), _UNREACHED * both[:, 0].max()]
        self._safety: list[float] = [*(-known[:, 1]).tolist(), np.inf]

    def gain(self, cost: float, log_odds: float) -> float:
        safety, area = min(-log_odds, self._end), 0.0
        first = bisect_right(self._cost, cost)
        reached = self._safety[first - 1] if first else self._start
        for index in range(first, len(self._cost)):
            if reached >= safety:
                break
            area += (self._cost[index] - cost) * (min(self._safety[index], safety) - reached)
            reached = self._safety[index]
        return area

    def add(self, cost: float, log_odds: float) -> None:
        first, end = bisect_left(self._cost, cost), bisect_right(self._safety, -log_odds)
        if first <= end:
            self._cost[first:end], self._safety[first:end] = [cost], [-log_odds]
