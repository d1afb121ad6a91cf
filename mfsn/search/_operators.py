"""The paper's genetic operators (section 4), on whole populations at once.

Where lines may be left out, whether one is built is a gene like a station.
"""

import numpy as np

from .._arrays import Hashes, Integers, Stations
from .._core.genetic import kernel
from .._core.plant.kernel import StockRepair, make_feasible
from ..model._case import Case
from ..model._numbered import numbered


class Operators:
    """The genetic operators for one case.

    A population is two contiguous arrays, `supplier` and `count`, of shape (n, lines, slots).
    """

    def __init__(self, case: Case, rng: np.random.Generator) -> None:
        self._numbers = numbers = numbered(case)
        self._rng = rng
        self._mutation = kernel.Mutation(numbers.plant)
        self._stock_repair = StockRepair(numbers.plant)

    def random(self, size: int) -> tuple[Stations, Stations]:
        """Draw random designs as in Eqs. 26 and 27 of the paper, and repair them."""
        numbers, rng = self._numbers, self._rng
        shape = (size, numbers.lines, numbers.slots)
        supplier = rng.integers(np.tile(numbers.choices, numbers.mixing), size=shape)
        count = np.zeros_like(supplier)  # with no site rules, the repair draws them
        if numbers.has_rules:
            most = numbers.most_machines[supplier + numbers.first_offer_at]
            count = 1 + rng.integers(np.maximum(most, 1))
            further = count[..., numbers.processes :]
            further *= rng.random(further.shape) < 1 / numbers.mixing
            lines = rng.integers(numbers.min_lines, numbers.lines + 1, size=(size, 1))
            count[rng.random(shape[:2]).argsort(axis=1) >= lines] = 0
        self.repair(supplier, count)
        return supplier, count

    def crossover(
        self, supplier: Stations, count: Stations, parents: Integers, chance: float
    ) -> tuple[Stations, Stations]:
        """Breed two children from each column of `parents`.

        All first children come before all second ones.
        """
        return kernel.crossed(self._numbers.plant, supplier, count, parents, chance, self.seed())

    def mutate(self, supplier: Stations, count: Stations, chance: float) -> None:
        numbers = self._numbers
        self._mutation.apply(supplier, count, chance, self.seed())
        if numbers.min_lines < numbers.lines:
            self._open_and_close(supplier, count, chance)
        if 1 < numbers.kinds < numbers.lines:
            self._change_kind(supplier, count, chance)

    def _change_kind(self, supplier: Stations, count: Stations, chance: float) -> None:
        """Overwrite random lines with copies of others, which moves them to another kind.

        The repair later spreads a mutated station to a whole kind.
        """
        design, line = np.nonzero(self._rng.random(count.shape[:2]) < chance)
        model = self._rng.integers(count.shape[1], size=len(line))
        supplier[design, line], count[design, line] = supplier[design, model], count[design, model]

    def _open_and_close(self, supplier: Stations, count: Stations, chance: float) -> None:
        """Close some built lines, and open some unbuilt ones as copies of built ones."""
        design, line = np.nonzero(self._rng.random(count.shape[:2]) < chance)
        built = count[design, :, 0] > 0
        model = (built + self._rng.random(built.shape)).argmax(axis=1)
        supplier[design, line] = supplier[design, model]
        count[design, line] = count[design, model] * (count[design, line, :1] == 0)

    def repair(self, supplier: Stations, count: Stations) -> None:
        """Make designs feasible, in place."""
        if self._numbers.has_rules:
            make_feasible(self._numbers.plant, supplier, count, self.seed())
        else:
            self._stock_repair.apply(supplier, count, self.seed())

    def fingerprints(self, supplier: Stations, count: Stations) -> Hashes:
        return kernel.fingerprints(self._numbers.plant, supplier, count)

    def seed(self) -> int:
        return self._rng.bit_generator.random_raw()
