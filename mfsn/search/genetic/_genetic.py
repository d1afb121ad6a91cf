"""The loop that NSGA-II and SPEA2 share."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..._arrays import Floats, Hashes, Indices, Stations
from ..._core.common.kernel import FAILED, NOT_FEASIBLE
from ..._core.genetic.kernel import first_new, standing_of, tournaments
from ...model._errors import InputError
from ...model._numbered import numbered
from ...model._population import checked_slots
from .._archive import Archive
from .._construct import construct
from .._operators import Operators
from .._settings import mutation_rate
from .._state import Working

# A round breeds this many times the designs that are wanted, since many children repeat a parent.
_SURPLUS = 2
# After this many rounds of breeding, one round of random designs fills the gaps. If gaps remain,
# the generation stays smaller, because the search space may have too few designs.
_ROUNDS = 3
# A child that repeats a recently scored design is bred again, so that evaluations go to new
# designs. A hash table of this size holds their fingerprints, and a collision overwrites the older
# one.
_MEMORY = 2**16
# These are the columns of `_standing`, by which designs are ranked. Designs within the reliability
# range and the budget have no penalty, and rank first. The others rank by penalty and then cost:
# first those out of range, then those that cannot meet the demand at all, then infeasible ones.
_COST, _UNRELIABILITY, _PENALTY = range(3)


class Genetic:
    """A genetic search. Its population has no duplicates, and is sorted from best to worst."""

    version, resumable = 2, True

    def __init__(
        self,
        archive: Archive,
        rng: np.random.Generator,
        survivors: Callable[[Floats, int], Indices],
    ) -> None:
        self._archive = archive
        self._settings = archive.settings
        self._rng = rng
        self._survivors = survivors
        self._mutation = mutation_rate(archive.case, archive.settings.mutation)
        # Ranked by cost, all designs that fail have the same penalty.
        alike = NOT_FEASIBLE if archive.settings.rank_failed_by == "cost" else FAILED
        self._bounds = 1 - archive.settings.max_reliability, FAILED, alike
        self._operators = Operators(archive.case, rng)
        shape = (0, archive.case.lines, numbered(archive.case).slots)
        self.supplier: Stations = np.empty(shape, dtype=np.int64)
        self.count: Stations = np.empty(shape, dtype=np.int64)
        self._keys: Hashes = np.empty(0, dtype=np.uint64)  # the population's fingerprints
        self._standing: Floats = np.empty((0, 3))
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
        # No surplus is built: designs come by rising size, so cutting it would drop the large ones.
        return construct(self._archive.case, self._rng, self._archive.poll, size)

    def _breed(self, size: int) -> tuple[Stations, Stations]:
        parents = tournaments(len(self.supplier), (size + 1) // 2, self._operators.seed())
        supplier, count = self._operators.crossover(
            self.supplier, self.count, parents, self._settings.crossover
        )
        self._operators.mutate(supplier, count, self._mutation)
        self._operators.repair(supplier, count)
        return supplier, count

    def _distinct(
        self, make: Callable[[int], tuple[Stations, Stations]], size: int
    ) -> tuple[Stations, Stations, Hashes]:
        """Make up to `size` designs that differ from each other, the population and recent ones."""
        known, rounds = self._keys, []
        for source in [make] * _ROUNDS + [self._operators.random]:
            supplier, count = source(_SURPLUS * size)
            keys = self._operators.fingerprints(supplier, count)
            new = first_new(keys, known, self._scored, size)
            rounds.append((supplier.take(new, axis=0), count.take(new, axis=0), keys[new]))
            if not (size := size - len(new)):
                break
            known = np.concatenate([known, keys[new]])
        if len(rounds) == 1:
            return rounds[0]
        suppliers, counts, fresh = zip(*rounds, strict=True)
        return np.concatenate(suppliers), np.concatenate(counts), np.concatenate(fresh)

    def _select(self, supplier: Stations, count: Stations, keys: Hashes) -> None:
        scores = self._archive.score(supplier, count)
        fresh = standing_of(scores.figures, scores.violation, self._bounds)
        standing = np.concatenate([self._standing, fresh])
        size = self._settings.population
        best = (standing[:, _PENALTY] == 0).nonzero()[0]
        if len(best):
            best = best[self._survivors(standing[:, :_PENALTY].take(best, axis=0), size)]
        if len(best) < size:
            rest = np.lexsort((standing[:, _COST], standing[:, _PENALTY]))
            best = np.concatenate([best, rest[len(best) : size]])
        self.supplier = np.concatenate([self.supplier, supplier]).take(best, axis=0)
        self.count = np.concatenate([self.count, count]).take(best, axis=0)
        self._keys = np.concatenate([self._keys, keys])[best]
        self._standing = standing.take(best, axis=0)
