"""The probability of a union of state vectors, for any multistate system."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Integers
from .._core.union.kernel import VECTOR_LIMIT, Ordering, union_of
from ..model import _checks as check
from ..model._errors import InputError, TooLargeError

# "auto" is the fastest overall in bench/test_rsdp.py.
ORDERINGS = {"auto": Ordering.LEXICOGRAPHIC} | {item.name.lower(): item for item in Ordering}
_SUM_TOLERANCE = 1e-6


def union_probability(
    vectors: ArrayLike, pmfs: Sequence[ArrayLike] | Floats, ordering: str = "auto"
) -> float:
    """Compute Pr(X >= z for some row z of `vectors`) by RSDP, where pmfs[i][s] = Pr(X_i = s).

    The components X_i are independent. Repeated and non-minimal vectors do no harm. `ordering`
    changes the time, never the value: auto, none, length, probability, likeness or lexicographic.

    >>> union_probability([[2, 0], [1, 1]], [[0.25, 0.25, 0.5], [0.5, 0.5]])
    0.625
    """
    order = ORDERINGS[check.one_of("ordering", ordering, ORDERINGS)]
    reach, sizes = _chances_of_reaching(pmfs)
    states = check.array("vectors", vectors, "iub", "integers").astype(np.int64)
    if states.ndim in (1, 2) and len(states) == 0:
        return 0.0
    if states.ndim != 2 or states.shape[1] != len(sizes):
        raise InputError(
            f"vectors must have shape (k, {len(sizes)}), a column for each pmf, not {states.shape}"
        )
    check.require("vectors", states, (states >= 0) & (states < sizes), "be a state of its pmf")

    # Only the states that some vector asks for need a bit.
    components = np.arange(len(sizes))
    asked = np.zeros(reach.shape, dtype=bool)
    asked[components, states] = True
    asked[:, 0] = True
    rank = np.cumsum(asked, axis=1, dtype=np.int32) - np.int32(1)
    levels, has_bit = reach[asked], rank[asked][1:] > 0
    above, below = levels[1:][has_bit], levels[:-1][has_bit]
    chance = np.divide(above, below, out=np.zeros(len(above)), where=below > 0)
    first_bit = [0, *np.cumsum(rank[:, -1]).tolist()]
    try:
        ranks = np.ascontiguousarray(rank[components, states])
        return union_of(ranks, first_bit, chance.tolist(), order)
    except OverflowError:
        raise TooLargeError(
            f"RSDP takes up to {VECTOR_LIMIT:,} minimal vectors and 512 MB, and this needs more;"
            " for a plant, mfsn.evaluate gives the same number by convolution"
        ) from None


def _chances_of_reaching(pmfs: Sequence[ArrayLike] | Floats) -> tuple[Floats, Integers]:
    """Return Pr(X_i >= s) as one table padded with zeros, and each component's number of states."""
    try:
        rows = [np.asarray(pmf, dtype=np.float64) for pmf in pmfs]
    except (TypeError, ValueError):
        rows = []
    if not rows or any(row.ndim != 1 for row in rows):
        raise InputError("pmfs must hold a list of probabilities for each component")
    sizes = np.array([len(row) for row in rows])
    mass = np.zeros((len(rows), max(1, sizes.max())))
    mass[np.arange(mass.shape[1]) < sizes[:, None]] = np.concatenate(rows)
    check.require("pmfs", mass, (mass >= 0) & (mass <= 1), "be a probability from 0 to 1")
    reach = np.cumsum(mass[:, ::-1], axis=1)[:, ::-1]
    check.require("pmfs", reach[:, 0], abs(reach[:, 0] - 1) <= _SUM_TOLERANCE, "add up to 1")
    return reach, sizes
