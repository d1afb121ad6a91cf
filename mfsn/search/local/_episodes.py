"""Plans the local search's episodes: where each aims, what it starts from, and how it cools.

Designs have shape (n, 2, lines, processes): suppliers, then counts.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..._core.local.kernel import EPISODE
from ..._core.plant.kernel import tally
from ...model._arrays import Floats, Stations
from ...model._numbered import numbered
from .._archive import Archive
from ..genetic._operators import Operators

_LOG_ODDS_LIMITS = (-200.0, 20.0)  # of targets, when the range of reliability is unbounded
_REACH = 1.5  # how far past the ends of the known front a target may lie
# Shares of episodes that start from a constructed design, and that have a foreign line grafted in.
# Both find other structures, but need time to recover, so plants of more lines get fewer.
_FRESH, _GRAFTED, _FEW_LINES = 0.05, 0.1, 8
# The next ones are for one line. With more lines, one move matters less to the whole, so the
# penalty gets softer, the temperature lower, and an episode longer.
_SOFTNESS = (0.5, 2.5)
_HOT, _COLD = (0.03, 0.3), 0.01  # in average machine prices
_SLOPE = 0.08  # a first guess at the share of the cost that a unit of log-odds is worth
_LONGEST = 20  # sweeps
# Episodes start short, for an early front, and grow to this share of the sweeps done so far.
_SHORTEST, _GROWTH = 8, 0.4


class Planner:
    def __init__(self, archive: Archive, rng: np.random.Generator, slots: int) -> None:
        self._archive, self._rng, self._slots = archive, rng, slots
        self._lines = archive.case.lines
        self._operators = Operators(archive.case, rng)

    def plan(
        self, slots: NDArray[np.intp], constructed: Stations, quota: int, rounds: int
    ) -> tuple[NDArray[np.void], Stations, Stations, NDArray[np.bool_]]:
        """Episodes, starts, donors and pinned lines. Each slot serves one band of the front."""
        rng, size, lines = self._rng, len(slots), self._lines
        log_odds = self._archive.points()[:, 1]
        low, high = self._range(log_odds)
        band = (high - low) / self._slots
        target = low + band * (slots + rng.random(size))
        start = self._near(log_odds, target + rng.normal(0, 0.3, size))
        donor = self._near(log_odds, target + rng.normal(0, 2, size))
        foreign = self._near(log_odds, rng.uniform(low, high, size))
        pinned = self._shake(start, foreign, constructed)

        numbers = numbered(self._archive.case)
        machine = numbers.cost.mean() or 1.0
        cost = tally(numbers.plant, start[:, 0], start[:, 1])[0]
        slope = (cost + machine) * _SLOPE / math.sqrt(lines)
        longest = max(_SHORTEST, min(_LONGEST * lines**0.7, _GROWTH * rounds * quota))
        episodes = np.zeros(size, dtype=EPISODE)
        episodes["target"], episodes["slope"] = target, slope
        episodes["least_slope"], episodes["most_slope"] = slope / 30, slope * 100
        episodes["softness"] = self._between(*_SOFTNESS, size) * lines**0.4
        episodes["hot"] = machine * self._between(*_HOT, size) / lines**0.3
        episodes["cold"] = machine * _COLD / lines**0.3
        episodes["swing"] = rng.choice([-1, 1], size) * max(0.5, 0.7 * band)
        episodes["sweeps"] = quota * np.maximum(
            1, np.round(longest * rng.uniform(0.5, 1, size) / quota)
        )
        episodes["seed"] = rng.integers(2**63, size=size)
        return episodes, start, donor, pinned

    def _range(self, log_odds: Floats) -> tuple[float, float]:
        low, high = np.clip(self._archive.log_odds_range(), *_LOG_ODDS_LIMITS).tolist()
        if not len(log_odds):
            return (easiest := min(high, max(low, 0))), easiest
        high = min(high, max(log_odds[0] + _REACH, 0))
        return min(high, max(low, log_odds[-1] - _REACH)), high

    def _near(self, log_odds: Floats, wanted: Floats) -> Stations:
        """For each wanted log-odds, the cheapest design that reaches them, or else the last."""
        designs = self._archive.best
        index = np.minimum(np.searchsorted(-log_odds, -wanted), len(designs) - 1)
        return np.array([(designs[i].supplier, designs[i].count) for i in index], dtype=np.int64)

    def _shake(
        self, start: Stations, foreign: Stations, constructed: Stations
    ) -> NDArray[np.bool_]:
        """Replace some starts, and graft lines into others. Returns where the grafts are."""
        rng, size, lines = self._rng, len(start), self._lines
        kind = rng.random(size) * max(1, lines / _FEW_LINES) ** 2
        built = constructed[rng.integers(len(constructed), size=size)]
        start[kind < _FRESH] = built[kind < _FRESH]
        foreign = np.where(rng.random((size, 1, 1, 1)) < 0.4, built, foreign)
        grafted = np.flatnonzero((kind > _FRESH) & (kind < _FRESH + _GRAFTED) & (lines > 1))
        onto, out_of = rng.integers(lines, size=(2, len(grafted)))
        start[grafted, :, onto] = foreign[grafted, :, out_of]
        self._operators.repair(start[:, 0], start[:, 1])
        pinned = np.zeros((size, lines), dtype=bool)
        pinned[grafted, onto] = True
        return pinned

    def _between(self, low: float, high: float, size: int) -> Floats:
        return np.exp(self._rng.uniform(math.log(low), math.log(high), size))
