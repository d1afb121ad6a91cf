"""The interface through which a user's own method samples, repairs and evaluates designs."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._arrays import Stations
from ...model import _checks as check
from ...model import _size_limits as limits
from ...model._case import Case
from ...model._design import ScoredDesign
from ...model._errors import InputError
from ...model._numbered import numbered
from ...model._population import (
    checked_population,
    each_section,
    in_stations,
    least_count,
    shaped_population,
)
from ...model._totals import totals_for
from ...reliability._evaluate import Score, score_of
from .._archive import Archive, Scores
from .._construct import construct
from .._feasible import repair_site
from .._limits import Progress
from .._operators import Operators

Designs = tuple[Stations, Stations]
_ROUNDS = 5  # how often designs are drawn, while the repair leaves some of them infeasible


class Problem:
    """The first argument of a method of one's own. docs/own-method.md is its manual.

    Designs are two integer arrays, `supplier` and `count`, as `mfsn.evaluate` takes them.
    """

    def __init__(
        self,
        archive: Archive,
        score: Callable[[Stations, Stations], Scores],
        progress: Callable[[], Progress],
    ) -> None:
        self._archive, self._score, self._progress = archive, score, progress

    @property
    def case(self) -> Case:
        return self._archive.case

    @property
    def front(self) -> tuple[ScoredDesign, ...]:
        """The non-dominated designs among all that have been evaluated, by rising cost."""
        return tuple(self._archive.front)

    @property
    def settings(self) -> Mapping[str, Any]:
        """The arguments of `solve`, such as `min_reliability`, `budget` and `evaluations`."""
        return MappingProxyType(asdict(self._archive.settings))

    @property
    def progress(self) -> Progress:
        return self._progress()

    def evaluate(self, supplier: ArrayLike, count: ArrayLike) -> Score:
        """Score designs, count them, and offer the feasible ones to the front.

        Once a limit is reached, it ends the method with an exception that is not to be caught.
        """
        suppliers, counts, many = checked_population(self.case, supplier, count)
        return score_of(self._score(suppliers.copy(), counts.copy()).figures, many)

    def sample(self, size: int, rng: np.random.Generator) -> Designs:
        """Draw random feasible designs. On a large plant, hardly any of them meets the demand."""
        return self._feasible(Operators(self.case, _checked(rng)).random, size)

    def construct(self, size: int, rng: np.random.Generator) -> Designs:
        """Build feasible designs that aim to meet the demand, with few to many spare machines."""
        return self._feasible(
            partial(construct, self.case, _checked(rng), self._archive.poll), size
        )

    def repair(self, supplier: ArrayLike, count: ArrayLike, rng: np.random.Generator) -> Designs:
        """Return feasible copies of designs, with few changes.

        Numbers out of range are clipped first.
        """
        suppliers, counts, many = shaped_population(self.case, supplier, count)
        repaired = self._repaired(suppliers, counts, rng)
        suppliers, counts = (in_stations(self.case, array) for array in repaired)
        return (suppliers, counts) if many else (suppliers[0], counts[0])

    def _repaired(self, supplier: Stations, count: Stations, rng: np.random.Generator) -> Designs:
        """Return clipped and repaired copies of arrays of shape (n, lines, slots)."""
        numbers = numbered(self.case)
        last = np.tile(numbers.choices, numbers.mixing) - 1
        supplier = supplier.astype(np.int64, order="C").clip(0, last)
        count = count.astype(np.int64, order="C").clip(least_count(self.case), limits.COUNT)
        # The repair takes a part as built only if its first station has a machine.
        for section, _, machines in each_section(numbers, supplier, count):
            first = machines[..., :: section.processes]
            first[..., 0] += machines.any(axis=2) & ~first.any(axis=2)
        repair_site(numbers, supplier, count, _checked(rng).bit_generator.random_raw())
        return supplier, count

    def _feasible(self, make: Callable[[int], Designs], size: int) -> Designs:
        """Make `size` designs, and replace those that are infeasible.

        The repair can fail under `limits` and `kinds`. Designs that are still infeasible after a
        few draws become copies of feasible ones. If there are none, they are returned as they are.
        """
        size = check.whole("size", size, 1)
        supplier, count = make(size)
        for left in reversed(range(_ROUNDS)):
            broken = totals_for(self.case, supplier, count).overrun > 0
            if not broken.any():
                break
            if left:
                supplier[broken], count[broken] = (array[broken] for array in make(size))
            elif not broken.all():
                models = np.resize(np.flatnonzero(~broken), broken.sum())
                supplier[broken], count[broken] = supplier[models], count[models]
        return in_stations(self.case, supplier), in_stations(self.case, count)


def _checked(rng: np.random.Generator) -> np.random.Generator:
    if not isinstance(rng, np.random.Generator):
        raise InputError(f"rng must be a NumPy Generator, not {check.shown(rng)}")
    return rng
