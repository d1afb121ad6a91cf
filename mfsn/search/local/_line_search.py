"""The line-by-line search, which runs an annealing episode in each of many bands of the front."""

import math
from typing import Any

import numpy as np

from ..._arrays import Floats, Indices, Integers32, Stations
from ..._core.local import kernel
from ...model._numbered import numbered
from ...model._population import checked_slots
from .._archive import Archive
from .._state import Working
from ._planner import EXPLORING, POLISHING, Effort, Planner, bias_discounts
from ._shortlist import shortlist
from ._targets import allowance, bounds_to_search

# No setting here may depend on the threads or the clock, or the seed would not fix the front.
#
# The running episodes hold about this many stations. More episodes are more varied, but each gets
# less far.
_STATIONS_RUNNING, _FEWEST_BANDS, _MOST_BANDS = 1500, 4, 64
# An iteration sweeps about this many stations. More would waste less time on planning, but episodes
# would share their gains later.
_STATIONS_SWEPT, _MOST_QUOTA = 8000, 8
# Moves are scored on a grid of outputs with at most this many cells, by the number of lines. A
# finer grid is more accurate but slower.
_CELLS = {1: 2**17, 2: 12_000}
_CELLS_OTHERWISE, _CELLS_PER_LINE = 2500, 25
# On a coarse grid, a gain in log-odds of less than this for each line is not worth an exact score.
_GAIN_PER_LINE = 2e-4
_WORK_PER_STATION = 8  # Sweeping a station takes as long as this many moves on kinds.
_SCORING_SHARE = 0.5  # Exact scores may take this share of a polishing round's work.
_CHEAP_TO_SCORE = 12  # Up to this many lines, every new design is scored exactly.


class LineSearch:
    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        case = archive.case
        self._archive, self._rng, self._numbers = archive, rng, numbered(case)
        shape = (2, case.lines, self._numbers.slots)
        stations = case.lines * len(case.processes)
        bands = 2 ** round(math.log2(_STATIONS_RUNNING / stations))
        bands = min(max(bands, _FEWEST_BANDS), _MOST_BANDS)
        self._quota = min(max(1, _STATIONS_SWEPT // (bands * stations)), _MOST_QUOTA)
        self._grid = _grid(self._numbers.peak, case.lines)
        self._planner = Planner(archive, rng, bands)
        self.episodes = np.zeros(bands, dtype=kernel.EPISODE)
        # A design holds its offers, and then its counts.
        self.designs = np.zeros((bands, *shape), dtype=np.int32)
        self.designs[:, 0], self.designs[:, 1] = self._numbers.first_offer_at, 1
        self.donors = self.designs.copy()
        self.pinned = np.zeros((bands, case.lines), dtype=bool)
        self.prices = np.zeros((bands, len(self._numbers.offers) + len(self._numbers.limits)))
        self._rounds, self._round_work = 0, self._quota * bands * stations * _WORK_PER_STATION

    @property
    def work(self) -> float:
        """The work done so far, as the number of moves on kinds that would take as long."""
        return self._rounds * self._round_work

    def step(self, constructed: Stations, *, polishing: bool) -> None:
        """Advance every episode. `polishing` suits a front that is already near the best."""
        archive = self._archive
        ended = np.flatnonzero(self.episodes["done"] == self.episodes["sweeps"])
        self._replan(ended, constructed, POLISHING if polishing else EXPLORING)
        self.episodes["exact_log_odds"] = np.log(np.clip(self._score(self.designs), 1e-300, 1e300))
        least_gain = 1e-9 if self._grid == 1 else _GAIN_PER_LINE * archive.case.lines
        # When polishing, smaller gains are let through, since the shortlist picks among them.
        least_gain /= 4 if polishing else 1
        found, points, evaluations = kernel.advance(
            self._numbers.plant,
            self.episodes,
            self.designs,
            self.donors,
            self.pinned,
            self.prices,
            self._quota,
            self._grid,
            allowance(archive, len(self.episodes)),
            archive.points_in_ticks(),
            bounds_to_search(archive, least_gain),
            archive.settings.threads,
            archive.poll,
        )
        archive.spend(evaluations)
        if polishing and len(found):
            lines = (found[0, 1, :, 0] > 0).sum()
            found = found[shortlist(archive, points, lines, _SCORING_SHARE * self._round_work)]
        elif archive.case.lines > _CHEAP_TO_SCORE:
            found = found[self._spaced(points[:, 1])]
        self._score(found)
        self._rounds += 1

    def state(self) -> dict[str, Any]:
        running = {"episodes": self.episodes, "designs": self.designs, "donors": self.donors}
        running |= {"pinned": self.pinned, "prices": self.prices}
        return {key: array.copy() for key, array in running.items()} | {"rounds": self._rounds}

    def restore(self, state: Working) -> None:
        self.episodes = state.read("episodes", self.episodes)
        self.designs = state.read("designs", self.designs)
        self.donors = state.read("donors", self.donors)
        self.pinned = state.read("pinned", self.pinned)
        self.prices = state.read("prices", self.prices)
        self._rounds = state.read("rounds", 0)
        case = self._archive.case
        for designs in (self.designs, self.donors):
            checked_slots(case, designs[:, 0] - self._numbers.first_offer_at, designs[:, 1])

    def _replan(self, bands: Indices, constructed: Stations, effort: Effort) -> None:
        if len(bands):
            plan = self._planner.plan(bands, constructed, self._quota, self._rounds, effort)
            self.episodes[bands], self.designs[bands], self.donors[bands], self.pinned[bands] = plan
            self.prices[bands] = bias_discounts(self._numbers, self._rng, self.prices[bands])
            self.designs[bands, 0] += self._numbers.first_offer_at
            self.donors[bands, 0] += self._numbers.first_offer_at

    def _score(self, designs: Integers32) -> Floats:
        supplier = designs[:, 0] - self._numbers.first_offer_at
        return self._archive.score(supplier, designs[:, 1].astype(np.int64)).odds

    def _spaced(self, log_odds: Floats) -> Indices:
        """Sample designs evenly by log-odds. Early ones are soon beaten, so few are scored."""
        width = 0.1 * self._archive.case.lines / (self._rounds * self._quota + 3)
        return np.unique(np.floor(self._rng.random() - log_odds / width), return_index=True)[1]


def _grid(peak: int, lines: int) -> int:
    """Return the grid's step. It is round, so that round figures in a case still tie exactly."""
    cells = _CELLS.get(lines, max(_CELLS_OTHERWISE, _CELLS_PER_LINE * lines))
    steps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
    return int(next(step for step in steps if peak <= cells * step))
