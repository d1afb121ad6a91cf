"""Plans the episodes of the line-by-line search: their targets, starts and temperatures.

An episode is one run of simulated annealing, aimed at one log-odds of failure. Designs have shape
(n, 2, lines, slots): suppliers, then counts.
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

# These shares of the episodes start from a constructed design, or with a line borrowed from another
# design. Both find new structures but need time to recover, so plants of more lines get fewer.
_FRESH, _BORROWED, _FEW_LINES = 0.05, 0.1, 8
# The softness and the slope are stated for one line. With more lines, one move matters less to the
# whole, so the penalty gets softer, the temperature lower, and an episode longer.
_SOFTNESS = (0.5, 2.5)
_SLOPE = 0.08  # A unit of log-odds is first guessed to be worth this share of the cost.
# Episodes start short, for an early front, and grow to this share of the sweeps done so far.
_SHORTEST, _GROWTH = 8, 0.4
_PRICED = 0.75  # On a site with rules, this share of the episodes uses shadow prices.
# On one line, this share of the episodes may exceed a limit. They draw the excess, in machines, and
# the step of their prices from these ranges.
_RELAXED, _LEEWAY, _RELAXED_PRICE_STEP = 0.9, (0.1, 0.5), (0.08, 0.5)
# The flat end of a front spans these log-odds, and gets this share of the episodes.
_FLAT, _ON_FLAT = 0.3, 0.25
# With this probability, an episode is drawn towards a discount or pushed away from it.
_BIASED = 0.15


@dataclass(frozen=True)
class Effort:
    """The settings that decide how far an episode moves from its start."""

    hot: tuple[float, float]  # Temperatures are in average machine prices.
    cold: float
    longest: float  # An episode on one line has at most this many sweeps.
    price_step: tuple[float, float]
    # This share of the episodes starts with a line more or less, which no single move could show to
    # be better.
    resized: float
    # Above 1, targets crowd towards the cheap end. It has the fewest lines, so the estimate that
    # guides the kinds is poorest there.
    crowding: float


EXPLORING = Effort((0.03, 0.3), 0.01, 20, (0.03, 0.2), 0.3, 1)
# Polishing refines the designs that the search on kinds has found.
POLISHING = Effort((0.02, 0.15), 0.005, 4, (0.005, 0.03), 0.1, 2)


class Planner:
    def __init__(self, archive: Archive, rng: np.random.Generator, bands: int) -> None:
        self._archive, self._rng, self._bands = archive, rng, bands
        self._lines = archive.case.lines
        self._may_relax = bool(archive.case.limits) and self._lines <= 2
        self._operators = Operators(archive.case, rng)

    def plan(
        self,
        bands: Indices,
        constructed: Stations,
        quota: int,
        rounds: int,
        effort: Effort,
    ) -> tuple[StructArray, Stations, Stations, Booleans]:
        """Return the next episode, start, donor and pinned lines for each of these bands."""
        rng, size = self._rng, len(bands)
        low, high = target_range(self._archive)
        width = (high - low) / self._bands
        target = low + width * (bands + rng.random(size))
        if effort.crowding > 1 and high > low:
            depth = ((high - target) / (high - low)).clip(0)
            target = high - (high - low) * depth**effort.crowding
        numbers, gradient = numbered(self._archive.case), np.zeros(size)
        if numbers.has_rules and len(self._archive.front) > 1:
            target, gradient = self._on_flat_end(target)
        start = designs_near(self._archive, constructed, target + rng.normal(0, 0.3, size))
        donor = designs_near(self._archive, constructed, target + rng.normal(0, 2, size))
        lender = designs_near(self._archive, constructed, rng.uniform(low, high, size))
        pinned = self._perturb(start, lender, constructed, effort.resized)

        machine = numbers.price.mean() or 1.0
        cost = totals_for(self._archive.case, start[:, 0], start[:, 1]).cost
        if numbers.has_rules:  # Installed machines are free, but they show the plant's size.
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
        episodes["swing"] = rng.choice([-1, 1], size) * max(0.5, 0.7 * width / effort.crowding**2)
        episodes["sweeps"] = quota * np.maximum(
            1, np.round(longest * rng.uniform(0.5, 1, size) / quota)
        )
        episodes["seed"] = rng.integers(2**63, size=size)
        if numbers.has_rules:
            episodes["price_step"] = log_uniform(rng, effort.price_step, size) * (
                rng.random(size) < _PRICED
            )
        if self._may_relax and len(self._archive.front) > 1:
            relaxed = rng.random(size) < _RELAXED / self._lines
            episodes[relaxed] = self._relax_limits(episodes[relaxed])
        return episodes, start, donor, pinned

    def _relax_limits(self, episodes: StructArray) -> StructArray:
        """Let these episodes exceed a limit for a while, with prices that keep them close to it.

        With few lines, the best designs fill a limit exactly, and few paths lead from one to the
        next without exceeding it.
        """
        log_odds, size = self._archive.points()[:, 1], len(episodes)
        slope = self._gradient(np.searchsorted(-log_odds, -episodes["target"]) - 3, 5)
        episodes["slope"] = slope
        episodes["least_slope"], episodes["most_slope"] = slope / 30, slope * 100
        episodes["leeway"] = log_uniform(self._rng, _LEEWAY, size)
        episodes["price_step"] = log_uniform(self._rng, _RELAXED_PRICE_STEP, size)
        episodes["hot"] /= 2
        episodes["swing"] /= 4
        return episodes

    def _gradient(self, first: Indices, span: int) -> Floats:
        """Return the cost of a unit of log-odds, over `span` steps of the front from `first`."""
        points = self._archive.points_in_ticks()
        first = first.clip(0, len(points) - 2)
        cost, log_odds = (points[np.minimum(first + span, len(points) - 1)] - points[first]).T
        gradient: Floats = cost / np.maximum(-log_odds, 1e-12)
        return gradient

    def _on_flat_end(self, target: Floats) -> tuple[Floats, Floats]:
        """Move some targets to the flat end of the front, and return the targets and slopes.

        Near the most that a site allows, a front goes on in cost but hardly in log-odds. A moved
        target gets the front's own slope there, and the others get 0.
        """
        points = self._archive.points_in_ticks()
        flat = np.flatnonzero(points[:-1, 1] - points[-1, 1] < _FLAT)
        if len(flat) < 2:
            return target, np.zeros(len(target))
        index = self._rng.choice(flat, len(target))
        gradient = self._gradient(index, 3) * log_uniform(self._rng, (0.5, 8), len(target))
        moved = self._rng.random(len(target)) < _ON_FLAT
        if self._may_relax:  # The end is then soon found, so targets far beyond it are wasted.
            moved |= target < points[-1, 1] - self._rng.exponential(_FLAT, len(target))
        moved &= not self._archive.complete
        return np.where(moved, points[index, 1], target), gradient * moved

    def _perturb(
        self, start: Stations, lender: Stations, constructed: Stations, resized: float
    ) -> Booleans:
        """Replace some starts, and put a borrowed line into others. Return the lines to pin."""
        rng, size, lines = self._rng, len(start), self._lines
        draw = rng.random(size) * max(1, lines / _FEW_LINES) ** 2
        built = constructed[rng.integers(len(constructed), size=size)]
        start[draw < _FRESH] = built[draw < _FRESH]
        lender = np.where(rng.random((size, 1, 1, 1)) < 0.4, built, lender)
        borrowing = np.flatnonzero((draw > _FRESH) & (draw < _FRESH + _BORROWED) & (lines > 1))
        onto, out_of = rng.integers(lines, size=(2, len(borrowing)))
        start[borrowing, :, onto] = lender[borrowing, :, out_of]
        pinned = np.zeros((size, lines), dtype=bool)
        pinned[borrowing, onto] = True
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


def bias_discounts(numbers: NumberedCase, rng: np.random.Generator, prices: Floats) -> Floats:
    """Set some prices at random to draw episodes towards a discount or away from it.

    Several lines must change together to reach a discount, or to do better without it.
    """
    for offer, steps in enumerate(numbers.discounts):
        if steps and numbers.price[offer]:
            saving = 1 - min(cost for _, cost in steps) / numbers.price[offer]
            pull = rng.uniform(-2, 1, len(prices)) * saving
            prices[:, offer] = np.where(rng.random(len(prices)) < _BIASED, pull, prices[:, offer])
    return prices
