"""The search on kinds, which anneals a few kinds of line and the number of copies of each."""

from typing import Any

import numpy as np

from ..._arrays import Floats, Indices, Integers32, Stations, StructArray
from ..._core.local import kernel
from ...model._numbered import numbered
from .._archive import Archive
from .._state import Working
from ._kind_rows import as_rows, from_rows
from ._shortlist import shortlist
from ._targets import allowance, bounds_to_search, designs_near, log_uniform, target_range

_BANDS = 4  # The front is cut into bands, and an iteration runs one episode in each.
_FREE_KINDS = 64  # A design may have this many kinds if the case sets no limit.
# An episode's work is counted in moves for each station of its kinds. Between the least and the
# most, it is this share of all the work that its band has had.
_LEAST_WORK, _MOST_WORK, _GROWTH = 30, 1000, 0.3
_SHORTEST = 300  # An episode gets this many moves even if evaluations run short.
_SMALL_PLANT = 50  # This many stations are added, so that a tiny plant gets enough work.
_FRESH = 0.1  # At least this share of the episodes starts from a constructed design.
# Each episode draws its own settings from these ranges; kind_anneal.pxi says what they mean.
# Temperatures are in average machine prices, for each line that a move changes.
_HOT, _COLD = (0.01, 0.15), 0.003
_SOFTNESS, _LAST_SOFTNESS = (0.02, 0.2), (0.5, 3.0)
_STIFFNESS, _LAST_STIFFNESS = (0.3, 3.0), (3.0, 30.0)
_PRICE_STEP, _PENALTY = (0.03, 0.3), (0.3, 3.0)
# Up to this many lines every move is scored exactly. With more, ever fewer episodes are exact.
_EXACT_LINES = 6
_SCORING_SHARE = 0.2  # Exact scores of new designs may take this share of the annealing work.
_MEMORY = 2**16  # This is the size of the hash table of designs that have been scored.
_ERROR_BINS = 32  # The estimate's bias is learnt in bins of one unit of log-odds.


class KindSearch:
    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._rng = archive, rng
        self._numbers = numbers = numbered(archive.case)
        self._limited = numbers.kinds < numbers.lines
        free = min(numbers.lines, _FREE_KINDS + len(numbers.installed))
        self._kinds = numbers.kinds if self._limited else free
        self._prices = np.zeros((_BANDS, len(numbers.offers) + len(numbers.limits)))
        self._scored = np.zeros(_MEMORY, dtype=np.uint64)
        # The estimate's systematic and random errors are in log-odds.
        self._bias, self._scatter = np.zeros(_ERROR_BINS), 0.05
        self._done = 0.0  # Each band has had this much work.

    @property
    def work(self) -> float:
        return _BANDS * self._done

    def step(self, constructed: Stations) -> None:
        archive = self._archive
        episodes, designs = self._plan(constructed)
        allowed = allowance(archive, _BANDS)
        # An episode must have cooled before its evaluations run out.
        episodes["work"] = episodes["work"].clip(max=max(allowed, _SHORTEST))
        found, keys, points, evaluations = kernel.anneal_kinds(
            self._numbers.plant,
            episodes,
            designs,
            self._prices,
            self._scored,
            allowed,
            archive.points_in_ticks(),
            bounds_to_search(archive, 1e-9),
            archive.settings.threads,
            archive.poll,
        )
        archive.spend(evaluations)
        self._done += float(episodes["work"].mean())
        if len(found):
            lines = float(found[:, :, 0].sum(axis=1).mean())
            chosen = shortlist(archive, points, lines, _SCORING_SHARE * episodes["work"].sum())
            self._scored[keys[chosen] % _MEMORY] = keys[chosen]
            self._score(found[chosen], points[chosen, 1])

    def state(self) -> dict[str, Any]:
        arrays = {"kind prices": self._prices, "scored": self._scored, "bias": self._bias}
        copies = {key: array.copy() for key, array in arrays.items()}
        return copies | {"scatter": self._scatter, "work": self._done}

    def restore(self, state: Working) -> None:
        self._prices = state.read("kind prices", self._prices)
        self._scored = state.read("scored", self._scored)
        self._bias = state.read("bias", self._bias)
        self._scatter, self._done = state.read("scatter", 0.0), state.read("work", 0.0)

    def _plan(self, constructed: Stations) -> tuple[StructArray, Integers32]:
        archive, rng, numbers = self._archive, self._rng, self._numbers
        low, high = target_range(archive, reach=12)
        band = (high - low) / _BANDS
        target = low + band * (np.arange(_BANDS) + rng.random(_BANDS))
        start = designs_near(archive, constructed, target + rng.normal(0, 0.5, _BANDS))
        donor = designs_near(archive, constructed, target + rng.normal(0, 3, _BANDS))
        lines = (start[:, 1, :, 0] > 0).sum(axis=1)
        fresh = rng.random(_BANDS) < np.maximum(_FRESH, 1 / lines) * self._limited
        start[fresh] = constructed[rng.integers(len(constructed), size=fresh.sum())]
        rows = as_rows(numbers, np.concatenate([start, donor]), self._kinds)
        lines = (start[:, 1, :, 0] > 0).sum(axis=1)

        machine = numbers.price.mean() or 1.0
        moved = lines / min(self._kinds, lines.max()) if self._limited else 1
        stations = numbers.processes * min(self._kinds, 12) + _SMALL_PLANT
        work = np.clip(_GROWTH * self._done, _LEAST_WORK * stations, _MOST_WORK * stations)
        episodes = np.zeros(_BANDS, dtype=kernel.KIND_EPISODE)
        episodes["target"], episodes["work"] = target, work
        episodes["swing"] = rng.choice([-1, 1], _BANDS) * max(0.5, 0.7 * band)
        episodes["exact"] = rng.random(_BANDS) < (_EXACT_LINES / lines) ** 1.5 * self._limited
        episodes["optimism"] = self._scatter * rng.random(_BANDS) - self._bias[_bin(target)]
        episodes["hot"] = machine * moved * log_uniform(rng, _HOT, _BANDS)
        # With few lines the energy is rugged, which takes a higher temperature.
        episodes["hot"] *= np.maximum(1, _EXACT_LINES / lines) ** 2
        episodes["cold"] = machine * moved * _COLD
        episodes["first_softness"] = log_uniform(rng, _SOFTNESS, _BANDS)
        episodes["last_softness"] = log_uniform(rng, _LAST_SOFTNESS, _BANDS)
        episodes["first_stiffness"] = log_uniform(rng, _STIFFNESS, _BANDS)
        episodes["last_stiffness"] = log_uniform(rng, _LAST_STIFFNESS, _BANDS)
        episodes["price_step"] = log_uniform(rng, _PRICE_STEP, _BANDS)
        episodes["last_fine"] = machine * log_uniform(rng, _PENALTY, _BANDS)
        episodes["seed"] = rng.integers(2**63, size=_BANDS)
        return episodes, np.stack(np.split(rows, 2), axis=1)

    def _score(self, rows: Integers32, estimated: Floats) -> None:
        """Score designs exactly, and learn from them how far the estimate is off."""
        error = self._archive.score(*from_rows(self._numbers, rows)).log_odds - estimated
        usable = np.isfinite(error) & (abs(error) > 1e-9)
        if not usable.any():
            return
        error, bins = error[usable].clip(-1, 1), _bin(estimated[usable])
        error -= self._scatter / 2  # This much optimism was intended.
        seen = np.bincount(bins, minlength=_ERROR_BINS)
        shift = np.bincount(bins, error, _ERROR_BINS) / (seen + 1)
        self._bias = (self._bias + 0.5 * shift).clip(-2, 2)
        self._scatter = 0.7 * self._scatter + 0.3 * float(abs(error - shift[bins]).mean())


def _bin(log_odds: Floats) -> Indices:
    return (4 - log_odds).clip(0, _ERROR_BINS - 1).astype(np.intp)
