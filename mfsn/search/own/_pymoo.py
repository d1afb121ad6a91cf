"""Any of pymoo's algorithms as a method of one's own."""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..._shell import shell_command
from ...model import _checks as check
from ...model._errors import InputError
from .._settings import CROSSOVER, MUTATION, checked_mutation
from ._problem import Problem


def from_pymoo(
    algorithm: Any,
    *,
    initial: str = "random",
    operators: str = "pymoo",
    crossover: float = CROSSOVER,
    mutation: float | str = MUTATION,
) -> Callable[..., None]:
    """Turn a pymoo algorithm into a method for `solve` and studies. Each run gets its own copy.

    With `operators="paper"`, it breeds as mfsn's NSGA-II does, at the rates `crossover` and
    `mutation`. With `initial="constructed"`, it starts from working designs. All four are also
    the method's settings. docs/own-method.md says how the algorithm sees the plant.
    """
    if not find_spec("pymoo"):
        command = shell_command("pip", "install", ".[pymoo]")
        raise InputError(f"this needs pymoo; install mfsn with its extra: {command}")
    from pymoo.core.algorithm import Algorithm

    from ._pymoo_parts import run_algorithm

    if not isinstance(algorithm, Algorithm):
        raise InputError(f"give a pymoo algorithm such as NSGA2(), not {check.shown(algorithm)}")

    def method(
        problem: Problem,
        rng: np.random.Generator,
        initial: str,
        operators: str,
        crossover: float,
        mutation: float | str,
    ) -> None:
        constructed = check.one_of("initial", initial, ("random", "constructed")) != "random"
        rates = check.number("crossover", crossover, 0, 1), checked_mutation(mutation)
        papers = check.one_of("operators", operators, ("pymoo", "paper")) == "paper"
        if not papers and rates != (CROSSOVER, MUTATION):
            raise InputError('crossover and mutation are the rates of operators="paper"; add that')
        run_algorithm(deepcopy(algorithm), problem, rng, constructed, rates if papers else None)

    method.__name__ = type(algorithm).__name__
    return partial(
        method, initial=initial, operators=operators, crossover=crossover, mutation=mutation
    )
