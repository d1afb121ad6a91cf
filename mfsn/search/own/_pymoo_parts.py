"""A plant, its operators and its limits, as pymoo's classes. Importing this imports pymoo."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mating import Mating
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.repair import NoRepair, Repair
from pymoo.core.sampling import Sampling
from pymoo.termination.max_gen import MaximumGenerationTermination

from ..._arrays import Floats, Stations
from ...model._errors import InputError
from ...model._numbered import numbered
from ...model._population import least_count, shaped_population
from ...model._totals import totals_for
from ...result._history import target_odds
from .._operators import Operators
from .._settings import mutation_rate
from ._problem import Problem

_WORST = 2.0  # no scaled objective of a design within the range is higher
_SCALE_DESIGNS = 8


def run_algorithm(
    algorithm: Any,
    problem: Problem,
    rng: np.random.Generator,
    constructed: bool,
    rates: tuple[float, float | str] | None,
) -> None:
    """Run a pymoo algorithm on the problem until a limit is reached.

    If `rates` are given, the paper's crossover and mutation replace the algorithm's own, at those
    rates.
    """
    name, plant = type(algorithm).__name__, _PlantProblem(problem, rng, _objectives(algorithm))
    start, mating = getattr(algorithm, "initialization", None), getattr(algorithm, "mating", None)
    for part in (algorithm, start, mating):
        if isinstance(getattr(part, "repair", None), NoRepair):
            part.repair = _FeasibilityRepair()  # type: ignore[union-attr]
    if constructed:
        if start is None:
            raise InputError(f"{name} takes no first population, so initial must be 'random'")
        start.sampling = _ConstructedSampling()
    if rates:
        if not isinstance(mating, Mating) or getattr(mating.crossover, "n_parents", 0) != 2:
            raise InputError(
                f"{name} does not breed from two parents, so operators must be 'pymoo'"
            )
        mating.crossover = _StationCrossover(2, 2, prob=rates[0])
        mating.mutation = _SupplierMutation(mutation_rate(problem.case, rates[1]))
    algorithm.setup(plant, termination=_RunTermination(problem), seed=int(rng.integers(2**31)))
    while algorithm.has_next():
        algorithm.next()


def _objectives(algorithm: object) -> int:
    """Return the algorithm's number of objectives, which pymoo shows only by its package name."""
    for kind in type(algorithm).__mro__:
        if kind.__module__.startswith(("pymoo.algorithms.soo", "pymoo.algorithms.moo")):
            return 1 if ".soo" in kind.__module__ else 2
    return 2


class _PlantProblem(PymooProblem):  # type: ignore[misc]
    """The plant as a pymoo problem. The genes are all suppliers and then all counts, as reals.

    It declares no constraints, because some algorithms refuse them. Instead, a design out of range
    is worse in every objective than any design within it.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator, objectives: int) -> None:
        case, numbers = problem.case, numbered(problem.case)
        self.problem, self.rng, self.operators = problem, rng, Operators(case, rng)
        self._shape = (2, case.lines, numbers.slots)
        most = [
            numbers.choices - 1,
            np.maximum.reduceat(numbers.most_machines, numbers.first_offer),
        ]
        low, high = np.empty((2, *self._shape))
        low[0], low[1], high[:] = 0, least_count(case), np.tile(most, case.mixing)[:, None]
        super().__init__(low.size, objectives, xl=low.ravel() - 0.499, xu=high.ravel() + 0.499)
        self._cost = totals_for(case, *self.constructed(_SCALE_DESIGNS)).cost.mean() or 1.0
        self._cost /= numbers.ticks_per_unit
        settings = problem.settings
        span = np.log(target_odds(settings["min_reliability"], settings["max_reliability"]))
        self._least_log_odds, self._log_odds_span = span[-1], max(span[0] - span[-1], 1.0)

    def constructed(self, size: int) -> tuple[Stations, Stations]:
        return shaped_population(self.problem.case, *self.problem.construct(size, self.rng))[:2]

    def designs(self, genes: Floats) -> tuple[Stations, Stations]:
        within = np.nan_to_num(np.asarray(genes, dtype=float)).clip(self.xl, self.xu)
        rounded = np.rint(within).astype(np.int64).reshape(-1, *self._shape)
        return self.problem._repaired(rounded[:, 0], rounded[:, 1], self.rng)

    def genes(self, supplier: Stations, count: Stations) -> Floats:
        return np.stack([supplier, count], axis=1, dtype=float).reshape(len(supplier), -1)

    def _evaluate(self, genes: Floats, out: dict[str, Any], *_: object, **__: object) -> None:
        scores = self.problem._score(*self.designs(genes))
        cost = _WORST * scores.cost / (scores.cost + self._cost)
        risk = ((scores.log_odds - self._least_log_odds) / self._log_odds_span).clip(0, _WORST)
        figures = np.column_stack([cost, risk][: self.n_obj])
        penalty = _WORST + np.log1p(scores.violation[:, None])
        out["F"] = np.where(scores.violation[:, None] > 0, penalty, figures)

    def __deepcopy__(self, _: object) -> "_PlantProblem":
        """Return self, so that the copies in an algorithm's saved history share one run."""
        return self


class _FeasibilityRepair(Repair):  # type: ignore[misc]
    def _do(self, plant: _PlantProblem, genes: Floats, **_: object) -> Floats:
        return plant.genes(*plant.designs(genes))


class _ConstructedSampling(Sampling):  # type: ignore[misc]
    def _do(self, plant: _PlantProblem, size: int, *_: object, **__: object) -> Floats:
        return plant.genes(*plant.constructed(size))


class _StationCrossover(Crossover):  # type: ignore[misc]
    def _do(self, plant: _PlantProblem, genes: Floats, *_: object, **__: object) -> Floats:
        parents = np.arange(2 * genes.shape[1]).reshape(2, -1)
        children = plant.operators.crossover(*plant.designs(np.vstack(list(genes))), parents, 1.0)
        return plant.genes(*children).reshape(genes.shape)


class _SupplierMutation(Mutation):  # type: ignore[misc]
    def __init__(self, chance: float) -> None:
        super().__init__()
        self._chance = chance

    def _do(self, plant: _PlantProblem, genes: Floats, *_: object, **__: object) -> Floats:
        designs = plant.designs(genes)
        plant.operators.mutate(*designs, self._chance)
        plant.operators.repair(*designs)
        return plant.genes(*designs)


class _RunTermination(MaximumGenerationTermination):  # type: ignore[misc]
    """Leaves termination to the run's limits.

    Some algorithms adapt to the number of generations that remain, so that number is forecast from
    the run's progress.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(10**9)
        self._progress: Callable[[], float] = lambda: problem.progress.fraction

    def _update(self, algorithm: Any) -> float:
        used = min(max(self._progress(), 1e-9), 0.999)
        self.n_max_gen = algorithm.n_gen / used
        return used
