"""The paper's genetic operators (section 4), on whole populations at once.

Where lines may be left out, whether one is built is a gene like a station. Each section is varied
as a plant of its own.
"""

import numpy as np

from .._arrays import Hashes, Integers, Stations
from .._core.genetic import kernel
from .._core.plant.kernel import StockRepair
from ..model._case import Case
from ..model._numbered import NumberedCase, numbered
from ..model._population import each_section
from ._feasible import repair_site


class Operators:
    """The genetic operators for one case.

    A population is two contiguous arrays, `supplier` and `count`, of shape (n, lines, slots).
    """

    def __init__(self, case: Case, rng: np.random.Generator) -> None:
        self._numbers = numbers = numbered(case)
        self._rng = rng
        self._mutation = {section: kernel.Mutation(section.plant) for section in numbers.sections}
        self._stock_repair = StockRepair(numbers.plant)

    def random(self, size: int) -> tuple[Stations, Stations]:
        """Draw random designs as in Eqs. 26 and 27 of the paper, and repair them."""
        numbers, rng = self._numbers, self._rng
        shape = (size, numbers.lines, numbers.slots)
        supplier = rng.integers(np.tile(numbers.choices, numbers.mixing), size=shape)
        count = np.zeros_like(supplier)  # with no site rules, the repair draws them
        if numbers.has_rules:
            for section, chosen, machines in each_section(numbers, supplier, count):
                self._draw_counts(section, chosen, machines)
        self.repair(supplier, count)
        return supplier, count

    def _draw_counts(self, section: NumberedCase, supplier: Stations, count: Stations) -> None:
        rng, most = self._rng, section.most_machines[supplier + section.first_offer_at]
        count[:] = 1 + rng.integers(np.maximum(most, 1))
        further = count[..., section.processes :]
        further *= rng.random(further.shape) < 1 / section.mixing
        lines = rng.integers(section.min_lines, section.lines + 1, size=(len(count), 1))
        count[rng.random(count.shape[:2]).argsort(axis=1) >= lines] = 0

    def crossover(
        self, supplier: Stations, count: Stations, parents: Integers, chance: float
    ) -> tuple[Stations, Stations]:
        """Breed two children from each column of `parents`.

        All first children come before all second ones.
        """
        return kernel.crossed(self._numbers.plant, supplier, count, parents, chance, self.seed())

    def mutate(self, supplier: Stations, count: Stations, chance: float) -> None:
        for section, chosen, machines in each_section(self._numbers, supplier, count):
            self._mutation[section].apply(chosen, machines, chance, self.seed())
            if section.min_lines < section.lines:
                self._open_and_close(chosen, machines, chance)
            if 1 < section.kinds < section.lines:
                self._change_kind(chosen, machines, chance)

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
            repair_site(self._numbers, supplier, count, self.seed())
        else:
            self._stock_repair.apply(supplier, count, self.seed())

    def fingerprints(self, supplier: Stations, count: Stations) -> Hashes:
        return kernel.fingerprints(self._numbers.plant, supplier, count)

    def seed(self) -> int:
        return self._rng.bit_generator.random_raw()
