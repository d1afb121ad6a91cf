"""The absorbing Markov chain of one line (Eqs. 9 to 14 of the paper)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.plant.kernel import line_loads
from ..model import _checks as check
from ..model._case import Case, require_case
from ..model._errors import InputError, TooLargeError
from ..model._numbered import numbered

_SCRAP, _PRODUCT = 0, 1
_MOST_STATES = 5000  # the matrices are dense


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """The transient states are the processes, then the stations of each repair loop in flow order.

    `states` holds (process, None) for normal flow, and (process, at) inside the repair at `at`.
    The columns of V and E are scrap and good product.
    """

    states: tuple[tuple[str, str | None], ...]
    U: NDArray[np.float64]  # transient to transient
    V: NDArray[np.float64]  # transient to absorbing
    T: NDArray[np.float64]  # expected visits, the inverse of I - U
    E: NDArray[np.float64]  # chances of absorption, T V
    load: NDArray[np.float64]  # units that each station handles for one good product
    raw_input: float  # for one good product


def markov_chain(case: Case, supplier: ArrayLike) -> MarkovChain:
    """The chain of a line that has these suppliers: a 0-based index for each process.

    >>> from mfsn import Case, Offer, Repair
    >>> offers = [Offer("press", "A", 10, 0.9, 100, 0.5, 4)]
    >>> case = Case(offers=offers, lines=1, demand=9, repairs=[Repair("press", "press")])
    >>> chain = markov_chain(case, [0])
    >>> chain.E[0].tolist(), chain.load.tolist()
    ([0.25, 0.75], [2.0])
    """
    from scipy.linalg import solve_triangular

    require_case(case)
    numbers = numbered(case)
    chosen = check.array("supplier", supplier, "iu", "integers")
    if chosen.shape != numbers.choices.shape:
        raise InputError(
            f"supplier must have shape {numbers.choices.shape} for one line, not {chosen.shape}"
        )
    known = (chosen >= 0) & (chosen < numbers.choices)
    check.require("supplier", chosen, known, "be the index of a supplier of its process")

    states = _states(case)
    yields = [case.offer(process, int(index)).yield_rate for process, index in enumerate(chosen)]
    transient, absorbing = _transitions(case, states, yields)
    # With each repair loop right after the process that feeds it, all flow runs forward.
    flow = sorted(range(len(states)), key=lambda s: (max(states[s]), s))
    forward, identity = np.ix_(flow, flow), np.eye(len(states))
    visits = np.empty_like(transient)
    visits[forward] = solve_triangular(identity - transient[forward], identity)
    load, raw, _ = line_loads(numbers.plant, (numbers.first_offer + chosen).astype(np.int32)[None])
    names = case.processes
    return MarkovChain(
        tuple((names[process], names[at] if at >= 0 else None) for process, at in states),
        transient,
        absorbing,
        visits,
        visits @ absorbing,
        load[0],
        float(raw[0]),
    )


def _states(case: Case) -> list[tuple[int, int]]:
    states = [(process, -1) for process in range(len(case.processes))]
    for at, back_to in enumerate(numbered(case).back_to):
        if back_to >= 0:
            states += [(process, at) for process in range(back_to, at + 1)]
    if len(states) > _MOST_STATES:
        raise TooLargeError(f"the chain has {len(states):,} states; the limit is {_MOST_STATES:,}")
    return states


def _transitions(
    case: Case, states: list[tuple[int, int]], yields: list[float]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    index = {state: position for position, state in enumerate(states)}
    transient, absorbing = np.zeros((len(states), len(states))), np.zeros((len(states), 2))
    for row, (process, at) in enumerate(states):
        passed = yields[process]
        onward = (process + 1, at if process < at else -1)
        if onward in index:
            transient[row, index[onward]] = passed
        else:
            absorbing[row, _PRODUCT] = passed
        if at < 0 <= numbered(case).back_to[process]:
            transient[row, index[numbered(case).back_to[process], process]] = 1 - passed
        else:
            absorbing[row, _SCRAP] = 1 - passed
    return transient, absorbing
