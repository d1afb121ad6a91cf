"""The loop that NSGA-II and SPEA2 share."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...model._arrays import Floats, Stations
from ...model._errors import InputError
from ...model._numbered import numbered
from ...model._population import checked_slots
from .._archive import Archive, Scores
from .._construct import construct
from .._state import Working
from ._operators import Operators
from ._survival import Indices, Points

Keys = NDArray[np.uint64]
# A round breeds this many times the designs that are wanted, since many children repeat a parent.
_SURPLUS = 2
# Rounds of breeding. Then one round of random designs fills the gaps, and after that the
# generation goes on short: the search space may be smaller than it.
_ROUNDS = 3
# A child that repeats a design scored lately is bred again, so evaluations go to new ground.
# So many fingerprints are remembered; a new one overwrites whichever shares its slot.
_MEMORY = 2**16
# Columns of a standing. A design with a lower tier always ranks first: 0 is within the range and
# the budget, 1 is outside, 2 cannot meet demand at all, and 3 breaks a limit. From 1 on,
# designs rank by their penalty.
_COST, _MISS, _TIER, _PENALTY = range(4)


class Genetic:
    """The population is distinct, and sorted from best to worst."""

    version = 1

    def __init__(
        self,
        archive: Archive,
        rng: np.random.Generator,
        survivors: Callable[[Points, int], Indices],
    ) -> None:
        self._archive = archive
        self._settings = archive.settings
        self._rng = rng
        self._survivors = survivors
        self._operators = Operators(archive.case, rng)
        shape = (0, archive.case.lines, numbered(archive.case).slots)
        self.supplier: Stations = np.empty(shape, dtype=np.int64)
        self.count: Stations = np.empty(shape, dtype=np.int64)
        self._keys: Keys = np.empty(0, dtype=np.uint64)  # the population's fingerprints
        self._standing: Floats = np.empty((0, 4))
        self._scored = np.zeros(_MEMORY, dtype=np.uint64)

    def begin(self, supplier: Stations, count: Stations) -> None:
        """Start from the given designs, and fill the population with random or constructed ones."""
        keys, distinct = np.unique(self._operators.fingerprints(supplier, count), return_index=True)
        if len(distinct):
            self._select(supplier[distinct], count[distinct], keys)
        missing = self._settings.population - len(self.supplier)
        if missing:
            make: Callable[[int], tuple[Stations, Stations]] = self._operators.random
            if self._settings.initial == "constructed":
                make = partial(self._constructed, missing)
            self._select(*self._distinct(make, missing))

    def step(self, iteration: int) -> None:
        self._select(*self._distinct(self._breed, self._settings.population))

    def state(self) -> Working:
        population = {"supplier": self.supplier, "count": self.count, "standing": self._standing}
        return Working(self.version, population | {"scored": self._scored.copy()})

    def restore(self, state: Working) -> None:
        self.supplier = state.read("supplier", self.supplier)
        self.count = state.read("count", self.count)
        self._standing = state.read("standing", self._standing)
        self._scored = state.read("scored", self._scored)
        checked_slots(self._archive.case, self.supplier, self.count)
        if not 0 < len(self.supplier) == len(self._standing):
            raise InputError("its population is incomplete")
        self._keys = self._operators.fingerprints(self.supplier, self.count)

    def _constructed(self, size: int, _: int) -> tuple[Stations, Stations]:
        # With no surplus, since cutting it off would leave only the lean designs.
        return construct(self._archive.case, self._rng, self._archive.poll, size)

    def _breed(self, size: int) -> tuple[Stations, Stations]:
        # In a sorted population, the lower index wins a binary tournament.
        parents = self._rng.integers(len(self.supplier), size=(2, 2, (size + 1) // 2)).min(axis=0)
        supplier, count = self._operators.crossover(
            self.supplier, self.count, parents, self._settings.crossover
        )
        self._operators.mutate(supplier, count, self._settings.mutation)
        self._operators.repair(supplier, count)
        return supplier, count

    def _distinct(
        self, make: Callable[[int], tuple[Stations, Stations]], size: int
    ) -> tuple[Stations, Stations, Keys]:
        """Up to `size` designs that differ from each other, the population and recent ones."""
        known, suppliers, counts = self._keys, [], []
        for source in [make] * _ROUNDS + [self._operators.random]:
            supplier, count = source(_SURPLUS * size)
            keys = self._operators.fingerprints(supplier, count)
            _, first = np.unique(np.concatenate([known, keys]), return_index=True)
            new = np.sort(first[first >= len(known)] - len(known))
            new = new[self._scored[keys[new] % _MEMORY] != keys[new]][:size]
            self._scored[keys[new] % _MEMORY] = keys[new]
            suppliers.append(supplier[new])
            counts.append(count[new])
            known = np.concatenate([known, keys[new]])
            size -= len(new)
            if not size:
                break
        return np.concatenate(suppliers), np.concatenate(counts), known[len(self._keys) :]

    def _select(self, supplier: Stations, count: Stations, keys: Keys) -> None:
        fresh = self._standing_of(self._archive.score(supplier, count))
        standing = np.concatenate([self._standing, fresh])
        size = self._settings.population
        best = np.flatnonzero(standing[:, _TIER] == 0)
        if len(best):
            best = best[self._survivors(standing[best, : _MISS + 1], size)]
        if len(best) < size:
            rest = np.lexsort((standing[:, _COST], standing[:, _PENALTY], standing[:, _TIER]))
            best = np.concatenate([best, rest[len(best) : size]])
        self.supplier = np.concatenate([self.supplier, supplier])[best]
        self.count = np.concatenate([self.count, count])[best]
        self._keys, self._standing = np.concatenate([self._keys, keys])[best], standing[best]

    def _standing_of(self, scores: Scores) -> Floats:
        failed = np.isinf(scores.odds)
        by_cost = self._settings.rank_failed_by == "cost"
        standing = np.empty((len(failed), 4))
        standing[:, _COST] = scores.cost
        standing[:, _MISS] = np.maximum(scores.unreliability, 1 - self._settings.max_reliability)
        standing[:, _TIER] = np.where(failed, 2, scores.violation > 0)
        standing[:, _PENALTY] = np.where(
            failed, scores.cost if by_cost else scores.shortfall, scores.violation
        )
        if (broken := ~scores.feasible).any():
            standing[broken, _TIER], standing[broken, _PENALTY] = 3, scores.violation[broken]
        return standing
