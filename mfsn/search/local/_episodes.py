"""Plans the local search's episodes: where each aims, what it starts from, and how it cools.

Designs have shape (n, 2, lines, slots): suppliers, then counts.
"""

from dataclasses import dataclass

import numpy as np

from ..._arrays import Booleans, Floats, Indices, Stations, StructArray
from ..._core.local.kernel import EPISODE
from ...model._numbered import NumberedCase, numbered
from ...model._totals import totals_for
from .._archive import Archive
from .._operators import Operators
from ._targets import designs_near, log_uniform, target_range

# Shares of episodes that start from a constructed design, and that have a foreign line grafted in.
# Both find other structures, but need time to recover, so plants of more lines get fewer.
_FRESH, _GRAFTED, _FEW_LINES = 0.05, 0.1, 8
# The next ones are for one line. With more lines, one move matters less to the whole, so the
# penalty gets softer, the temperature lower, and an episode longer.
_SOFTNESS = (0.5, 2.5)
_SLOPE = 0.08  # a first guess at the share of the cost that a unit of log-odds is worth
# Episodes start short, for an early front, and grow to this share of the sweeps done so far.
_SHORTEST, _GROWTH = 8, 0.4
_PRICED = 0.75  # on a site with rules, the share of episodes that use shadow prices
# On one line, the share of episodes that may stray over a limit; by how many machines; and how
# fast their prices move.
_STRAYING, _LEEWAY, _STRAYING_PRICE_STEP = 0.9, (0.1, 0.5), (0.08, 0.5)
_FLAT, _ON_FLAT = 0.3, 0.25  # the log-odds that a flat end spans, and the episodes that it gets
_LURED = 0.15  # the chance that an episode is drawn towards a discount, or pushed off it


@dataclass(frozen=True)
class Effort:
    """How far an episode strays from its start."""

    hot: tuple[float, float]  # temperatures, in average machine prices
    cold: float
    longest: float  # sweeps
    price_step: tuple[float, float]
    # The share that start with a line more or less, which no single move could show to be better.
    resized: float
    # Above 1, targets crowd towards the cheap end. It has the fewest lines, so the estimate that
    # guides the kinds is poorest there.
    crowding: float


EXPLORING = Effort((0.03, 0.3), 0.01, 20, (0.03, 0.2), 0.3, 1)
POLISHING = Effort((0.02, 0.15), 0.005, 4, (0.005, 0.03), 0.1, 2)  # what the kinds have found


class Planner:
    def __init__(self, archive: Archive, rng: np.random.Generator, slots: int) -> None:
        self._archive, self._rng, self._slots = archive, rng, slots
        self._lines = archive.case.lines
        self._may_stray = bool(archive.case.limits) and self._lines <= 2
        self._operators = Operators(archive.case, rng)

    def plan(
        self,
        slots: Indices,
        constructed: Stations,
        quota: int,
        rounds: int,
        effort: Effort,
    ) -> tuple[StructArray, Stations, Stations, Booleans]:
        """Episodes, starts, donors and pinned lines. Each slot serves one band of the front."""
        rng, size = self._rng, len(slots)
        low, high = target_range(self._archive)
        band = (high - low) / self._slots
        target = low + band * (slots + rng.random(size))
        if effort.crowding > 1 and high > low:
            target = (
                high - (high - low) * ((high - target) / (high - low)).clip(0) ** effort.crowding
            )
        numbers, gradient = numbered(self._archive.case), np.zeros(size)
        if numbers.has_rules and len(self._archive.front) > 1:
            target, gradient = self._on_flat_end(target)
        start = designs_near(self._archive, constructed, target + rng.normal(0, 0.3, size))
        donor = designs_near(self._archive, constructed, target + rng.normal(0, 2, size))
        foreign = designs_near(self._archive, constructed, rng.uniform(low, high, size))
        pinned = self._shake(start, foreign, constructed, effort.resized)

        machine = numbers.price.mean() or 1.0
        cost = totals_for(self._archive.case, start[:, 0], start[:, 1]).cost
        if numbers.has_rules:  # installed machines are free, but they show the plant's size
            cost = np.maximum(cost, machine * start[:, 1].sum(axis=(1, 2)) / 2)
        lines = (start[:, 1, :, 0] > 0).sum(axis=1)
        slope = (cost + machine) * _SLOPE / np.sqrt(lines)
        slope = np.maximum(slope, gradient)
        longest = np.minimum(effort.longest * lines**0.7, _GROWTH * rounds * quota).clip(_SHORTEST)
        episodes = np.zeros(size, dtype=EPISODE)
        episodes["target"], episodes["slope"] = target, slope
        episodes["least_slope"], episodes["most_slope"] = slope / 30, slope * 100
        episodes["softness"] = log_uniform(rng, _SOFTNESS, size) * lines**0.4
        episodes["hot"] = machine * log_uniform(rng, effort.hot, size) / lines**0.3
        episodes["cold"] = machine * effort.cold / lines**0.3
        episodes["swing"] = rng.choice([-1, 1], size) * max(0.5, 0.7 * band / effort.crowding**2)
        episodes["sweeps"] = quota * np.maximum(
            1, np.round(longest * rng.uniform(0.5, 1, size) / quota)
        )
        episodes["seed"] = rng.integers(2**63, size=size)
        if numbers.has_rules:
            episodes["price_step"] = log_uniform(rng, effort.price_step, size) * (
                rng.random(size) < _PRICED
            )
        if self._may_stray and len(self._archive.front) > 1:
            straying = rng.random(size) < _STRAYING / self._lines
            episodes[straying] = self._straying(episodes[straying])
        return episodes, start, donor, pinned

    def _straying(self, episodes: StructArray) -> StructArray:
        """With few lines, the best designs fill a limit exactly, and few ways lead from one to the
        next within it. So these episodes may step over it, and their prices keep them close.
        """
        log_odds, size = self._archive.points()[:, 1], len(episodes)
        slope = self._gradient(np.searchsorted(-log_odds, -episodes["target"]) - 3, 5)
        episodes["slope"] = slope
        episodes["least_slope"], episodes["most_slope"] = slope / 30, slope * 100
        episodes["leeway"] = log_uniform(self._rng, _LEEWAY, size)
        episodes["price_step"] = log_uniform(self._rng, _STRAYING_PRICE_STEP, size)
        episodes["hot"] /= 2
        episodes["swing"] /= 4
        return episodes

    def _gradient(self, first: Indices, span: int) -> Floats:
        """What a unit of log-odds costs, over so many steps of the front from each design on."""
        points = self._archive.points_in_ticks()
        first = first.clip(0, len(points) - 2)
        cost, log_odds = (points[np.minimum(first + span, len(points) - 1)] - points[first]).T
        gradient: Floats = cost / np.maximum(-log_odds, 1e-12)
        return gradient

    def _on_flat_end(self, target: Floats) -> tuple[Floats, Floats]:
        """Near the most that a site allows, a front goes on in cost but hardly in log-odds.

        Some targets move there, and get the front's own slope; the others get 0.
        """
        points = self._archive.points_in_ticks()
        flat = np.flatnonzero(points[:-1, 1] - points[-1, 1] < _FLAT)
        if len(flat) < 2:
            return target, np.zeros(len(target))
        index = self._rng.choice(flat, len(target))
        gradient = self._gradient(index, 3) * log_uniform(self._rng, (0.5, 8), len(target))
        moved = self._rng.random(len(target)) < _ON_FLAT
        if self._may_stray:  # then the end is soon found, and targets far beyond it are wasted
            moved |= target < points[-1, 1] - self._rng.exponential(_FLAT, len(target))
        moved &= not self._archive.complete
        return np.where(moved, points[index, 1], target), gradient * moved

    def _shake(
        self, start: Stations, foreign: Stations, constructed: Stations, resized: float
    ) -> Booleans:
        """Replace some starts, and graft lines into others. Returns where the grafts are."""
        rng, size, lines = self._rng, len(start), self._lines
        draw = rng.random(size) * max(1, lines / _FEW_LINES) ** 2
        built = constructed[rng.integers(len(constructed), size=size)]
        start[draw < _FRESH] = built[draw < _FRESH]
        foreign = np.where(rng.random((size, 1, 1, 1)) < 0.4, built, foreign)
        grafted = np.flatnonzero((draw > _FRESH) & (draw < _FRESH + _GRAFTED) & (lines > 1))
        onto, out_of = rng.integers(lines, size=(2, len(grafted)))
        start[grafted, :, onto] = foreign[grafted, :, out_of]
        pinned = np.zeros((size, lines), dtype=bool)
        pinned[grafted, onto] = True
        if numbered(self._archive.case).min_lines < lines:
            self._resize(start, pinned, resized)
        supplier, count = start[:, 0].copy(), start[:, 1].copy()
        self._operators.repair(supplier, count)
        start[:, 0], start[:, 1] = supplier, count
        return pinned

    def _resize(self, start: Stations, pinned: Booleans, share: float) -> None:
        """Close a line of some starts, and copy one in others."""
        rng = self._rng
        for design in np.flatnonzero(rng.random(len(start)) < share):
            lines = rng.permutation(self._lines)
            built = start[design, 1, lines, 0] > 0
            line = model = lines[built.argmax()]
            if built.all() or rng.random() < 0.5:
                start[design, 1, line] = 0
            else:
                line = lines[built.argmin()]
                start[design, :, line] = start[design, :, model]
            pinned[design, line] = True


def lured(numbers: NumberedCase, rng: np.random.Generator, prices: Floats) -> Floats:
    """Several lines must change together to reach a discount, or to do better without it."""
    for offer, steps in enumerate(numbers.discounts):
        if steps and numbers.price[offer]:
            saving = 1 - min(cost for _, cost in steps) / numbers.price[offer]
            pull = rng.uniform(-2, 1, len(prices)) * saving
            prices[:, offer] = np.where(rng.random(len(prices)) < _LURED, pull, prices[:, offer])
    return prices
