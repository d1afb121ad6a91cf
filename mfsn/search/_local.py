"""The local search: many annealing episodes side by side, each aimed at one point of the front."""

import math

import numpy as np
from numpy.typing import NDArray

from .._core import anneal
from ..model._design import Stations, checked_population
from ._archive import Archive, Floats
from ._construct import construct
from ._episodes import Planner
from ._state import State, give, take

# None of these may depend on the threads or the clock, or the seed would not fix the front.
# Stations in all running episodes. More episodes are more varied; fewer each get further.
_STATIONS_RUNNING, _FEWEST_SLOTS, _MOST_SLOTS = 1500, 4, 64
# Stations swept in one iteration. More wastes less on planning; fewer share their gains sooner.
_STATIONS_SWEPT, _MOST_QUOTA = 8000, 8
_CONSTRUCTED_STATIONS = 2**17
# Moves are scored on a grid of outputs with at most so many cells. More are slower, and truer.
_CELLS = {1: 2**17, 2: 12_000}
_CELLS_OTHERWISE, _CELLS_PER_LINE = 2500, 25
# On a coarse grid, a gain in risk of less than this for each line is not worth an exact score.
_MARGIN_PER_LINE = 2e-4
_CHEAP_TO_SCORE = 12  # lines
_MOST_RISK = 23.0  # the kernel cannot tell higher ones apart
_STATE = ("episodes", "designs", "donors", "pinned", "constructed")


class Local:
    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        case = archive.case
        self._archive, self._rng, self._packed = archive, rng, case._packed
        shape = (2, case.lines, len(case.processes))
        self._stations = stations = case.lines * len(case.processes)
        slots = 2 ** round(math.log2(_STATIONS_RUNNING / stations))
        slots = min(max(slots, _FEWEST_SLOTS), _MOST_SLOTS)
        self._quota = min(max(1, _STATIONS_SWEPT // (slots * stations)), _MOST_QUOTA)
        self._grid = _grid(case._levels[-1][0], case.lines)
        self._planner = Planner(archive, rng, slots)
        self.episodes = np.zeros(slots, dtype=anneal.EPISODE)
        self.designs = np.zeros((slots, *shape), dtype=np.int32)  # offers, then counts
        self.designs[:, 0], self.designs[:, 1] = self._packed.first_offer, 1
        self.donors = self.designs.copy()
        self.pinned = np.zeros((slots, case.lines), dtype=bool)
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
        if not len(self.constructed):  # a proof that began with no search is being resumed
            self.begin(self.constructed[:, 0].copy(), self.constructed[:, 1].copy())
        self._replan(np.flatnonzero(self.episodes["done"] == self.episodes["sweeps"]), iteration)
        self.episodes["exact_risk"] = np.log(np.clip(self._score(self.designs), 1e-300, 1e300))
        least_risk, most_risk = archive.risk_range()
        margin = 1e-9 if self._grid == 1 else _MARGIN_PER_LINE * archive.case.lines
        # Until some design fits the budget, those beyond it are the way there.
        budget = archive.budget_in_ticks if archive.front else math.inf
        found, risks, evaluations = anneal.advance(
            self._packed.plant,
            self.episodes,
            self.designs,
            self.donors,
            self.pinned,
            self._quota,
            self._grid,
            archive.points_in_ticks(),
            (budget, min(most_risk, _MOST_RISK), least_risk, margin),
            archive.settings.threads,
            archive.poll,
        )
        archive.evaluations += evaluations
        if archive.case.lines > _CHEAP_TO_SCORE:
            found = found[self._spaced(risks, iteration)]
        self._score(found)

    def state(self) -> State:
        return take(self, "local", _STATE)

    def restore(self, state: State) -> None:
        give(self, "local", _STATE, state)
        case = self._archive.case
        checked_population(case, self.constructed[:, 0], self.constructed[:, 1])
        for designs in (self.designs, self.donors):
            checked_population(case, designs[:, 0] - self._packed.first_offer, designs[:, 1])

    def _replan(self, slots: NDArray[np.intp], iteration: int) -> None:
        if len(slots):
            plan = self._planner.plan(slots, self.constructed, self._quota, iteration)
            self.episodes[slots], self.designs[slots], self.donors[slots], self.pinned[slots] = plan
            self.designs[slots, 0] += self._packed.first_offer
            self.donors[slots, 0] += self._packed.first_offer

    def _score(self, designs: NDArray[np.int32]) -> Floats:
        supplier = designs[:, 0] - self._packed.first_offer
        return self._archive.score(supplier, designs[:, 1].astype(np.int64)).risk

    def _spaced(self, risks: Floats, iteration: int) -> NDArray[np.intp]:
        """Early finds are soon beaten, so only a sample of them is worth an exact score."""
        width = 0.1 * self._archive.case.lines / (iteration * self._quota + 3)
        return np.unique(np.floor(self._rng.random() - risks / width), return_index=True)[1]


def _grid(peak: int, lines: int) -> int:
    """A round number, so that the round figures that people type still tie exactly."""
    cells = _CELLS.get(lines, max(_CELLS_OTHERWISE, _CELLS_PER_LINE * lines))
    steps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
    return int(next(step for step in steps if peak <= cells * step))
