"""The local search: many annealing episodes side by side, each aimed at one point of the front."""

import math

import numpy as np
from numpy.typing import NDArray

from ..._core.local import kernel
from ...model._arrays import Floats, Stations
from ...model._numbered import numbered
from ...model._population import checked_population
from .._archive import Archive
from .._construct import construct
from .._state import Working
from ._episodes import Planner

# None of these may depend on the threads or the clock, or the seed would not fix the front.
# Stations in all running episodes. More episodes are more varied; fewer each get further.
_STATIONS_RUNNING, _FEWEST_SLOTS, _MOST_SLOTS = 1500, 4, 64
# Stations swept in one iteration. More wastes less on planning; fewer share their gains sooner.
_STATIONS_SWEPT, _MOST_QUOTA = 8000, 8
_CONSTRUCTED_STATIONS = 2**17
# Moves are scored on a grid of outputs with at most so many cells. More are slower, and truer.
_CELLS = {1: 2**17, 2: 12_000}
_CELLS_OTHERWISE, _CELLS_PER_LINE = 2500, 25
# On a coarse grid, a gain in log-odds of less than this for each line is not worth an exact score.
_MARGIN_PER_LINE = 2e-4
_CHEAP_TO_SCORE = 12  # lines
_MOST_LOG_ODDS = 23.0  # the kernel cannot tell higher ones apart


class Local:
    version = 2

    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        case = archive.case
        self._archive, self._rng, self._numbers = archive, rng, numbered(case)
        shape = (2, case.lines, len(case.processes))
        self._stations = stations = case.lines * len(case.processes)
        slots = 2 ** round(math.log2(_STATIONS_RUNNING / stations))
        slots = min(max(slots, _FEWEST_SLOTS), _MOST_SLOTS)
        self._quota = min(max(1, _STATIONS_SWEPT // (slots * stations)), _MOST_QUOTA)
        self._grid = _grid(numbered(case).peak, case.lines)
        self._planner = Planner(archive, rng, slots)
        self.episodes = np.zeros(slots, dtype=kernel.EPISODE)
        self.designs = np.zeros((slots, *shape), dtype=np.int32)  # offers, then counts
        self.designs[:, 0], self.designs[:, 1] = self._numbers.first_offer, 1
        self.donors = self.designs.copy()
        self.pinned = np.zeros((slots, case.lines), dtype=bool)
        self.prices = np.zeros((slots, len(self._numbers.offers) + len(self._numbers.limits)))
        self.constructed: Stations = np.empty((0, *shape), dtype=np.int64)

    def begin(self, supplier: Stations, count: Stations) -> None:
        archive = self._archive
        archive.score(supplier, count)
        size = min(max(_CONSTRUCTED_STATIONS // self._stations, 8), 64)
        supplier, count = construct(archive.case, self._rng, archive.poll, size)
        self.constructed = np.stack([supplier, count], axis=1)
        for part in reversed(range(4)):  # so that a short time limit still leaves some
            archive.score(supplier[part::4].copy(), count[part::4].copy())

    def step(self, iteration: int) -> None:
        archive = self._archive
        self._replan(np.flatnonzero(self.episodes["done"] == self.episodes["sweeps"]), iteration)
        self.episodes["exact_log_odds"] = np.log(np.clip(self._score(self.designs), 1e-300, 1e300))
        least_log_odds, most_log_odds = archive.log_odds_range()
        margin = 1e-9 if self._grid == 1 else _MARGIN_PER_LINE * archive.case.lines
        # Until some design fits the budget, those beyond it are the way there.
        budget = archive.budget_in_ticks if archive.front else math.inf
        found, log_odds, evaluations = kernel.advance(
            self._numbers.plant,
            self.episodes,
            self.designs,
            self.donors,
            self.pinned,
            self.prices,
            self._quota,
            self._grid,
            archive.points_in_ticks(),
            (budget, min(most_log_odds, _MOST_LOG_ODDS), least_log_odds, margin),
            archive.settings.threads,
            archive.poll,
        )
        archive.evaluations += evaluations
        if archive.case.lines > _CHEAP_TO_SCORE:
            found = found[self._spaced(log_odds, iteration)]
        self._score(found)

    def state(self) -> Working:
        running = {"episodes": self.episodes, "designs": self.designs, "donors": self.donors}
        running |= {"pinned": self.pinned, "prices": self.prices, "constructed": self.constructed}
        return Working(self.version, {key: array.copy() for key, array in running.items()})

    def restore(self, state: Working) -> None:
        self.episodes = state.read("episodes", self.episodes)
        self.designs = state.read("designs", self.designs)
        self.donors = state.read("donors", self.donors)
        self.pinned = state.read("pinned", self.pinned)
        self.prices = state.read("prices", self.prices)
        self.constructed = state.read("constructed", self.constructed)
        case = self._archive.case
        checked_population(case, self.constructed[:, 0], self.constructed[:, 1])
        for designs in (self.designs, self.donors):
            checked_population(case, designs[:, 0] - self._numbers.first_offer, designs[:, 1])

    def _replan(self, slots: NDArray[np.intp], iteration: int) -> None:
        if len(slots):
            plan = self._planner.plan(slots, self.constructed, self._quota, iteration)
            self.episodes[slots], self.designs[slots], self.donors[slots], self.pinned[slots] = plan
            self.prices[slots] = self._planner.lured(self.prices[slots])
            self.designs[slots, 0] += self._numbers.first_offer
            self.donors[slots, 0] += self._numbers.first_offer

    def _score(self, designs: NDArray[np.int32]) -> Floats:
        supplier = designs[:, 0] - self._numbers.first_offer
        return self._archive.score(supplier, designs[:, 1].astype(np.int64)).odds

    def _spaced(self, log_odds: Floats, iteration: int) -> NDArray[np.intp]:
        """Early finds are soon beaten, so only a sample of them is worth an exact score."""
        width = 0.1 * self._archive.case.lines / (iteration * self._quota + 3)
        return np.unique(np.floor(self._rng.random() - log_odds / width), return_index=True)[1]


def _grid(peak: int, lines: int) -> int:
    """A round number, so that the round figures that people type still tie exactly."""
    cells = _CELLS.get(lines, max(_CELLS_OTHERWISE, _CELLS_PER_LINE * lines))
    steps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
    return int(next(step for step in steps if peak <= cells * step))
