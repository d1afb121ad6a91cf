"""pymoo's NSGA-II, with mfsn's evaluator, operators, constructed start and archive."""

import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

import mfsn
from mfsn.search._archive import Archive
from mfsn.search._construct import construct
from mfsn.search._settings import Settings
from mfsn.search.genetic._operators import Operators


def search(case, seconds, mutation, seed, watch):
    """Calls watch(time, front) after each generation."""
    settings = Settings(**mfsn.solve(case, "nsga2", iterations=0, population=2).settings)
    started, rng = time.perf_counter(), np.random.default_rng(seed)
    archive, operators = Archive(case, settings, lambda: None), Operators(case, rng)
    shape = (2, case.lines, len(case.processes))

    def split(genes):
        designs = genes.reshape(-1, *shape).astype(np.int64)
        return designs[:, 0].copy(), designs[:, 1].copy()

    def join(supplier, count):
        return np.stack([supplier, count], axis=1).reshape(len(supplier), -1)

    class Plant(Problem):
        def _evaluate(self, genes, out, *_, **__):
            scores = archive.score(*split(genes))
            out["F"] = np.column_stack([scores.cost, np.maximum(scores.unreliability, 1e-5)])
            out["G"] = scores.violation

    class Uniform(Crossover):
        def _do(self, problem, genes, **_):
            parents = np.arange(2 * genes.shape[1]).reshape(2, -1)
            return join(*operators.crossover(*split(genes), parents, 1.0)).reshape(genes.shape)

    class Redraw(Mutation):
        def _do(self, problem, genes, **_):
            designs = split(genes)
            operators.mutate(*designs, mutation)
            operators.repair(*designs)
            return join(*designs)

    first = join(*construct(case, rng, lambda: None, 100))
    algorithm = NSGA2(100, first, crossover=Uniform(2, 2, prob=0.6), mutation=Redraw())
    algorithm.setup(Plant(int(np.prod(shape)), 2, 1), termination=("n_gen", 10**9), seed=seed)
    while time.perf_counter() - started < seconds:
        algorithm.next()
        watch(time.perf_counter() - started, archive.front)
    return archive.front
