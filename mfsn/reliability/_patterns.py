"""The minimal patterns of working machines with which a design meets its demand (d-MCCPs)."""

from dataclasses import replace

from numpy.typing import ArrayLike

from .._arrays import Stations
from .._core.union.kernel import list_patterns
from ..model._case import Case
from ..model._errors import InputError
from ..model._numbered import numbered
from ..model._population import checked_design
from ._engines import RSDP


def minimal_patterns(
    case: Case, supplier: ArrayLike, count: ArrayLike, *, demand: int | None = None
) -> Stations:
    """Return the minimal sets of working machines that meet the demand, as (k, lines, processes).

    A case with a load curve needs `demand`, to say which level is meant.

    >>> from mfsn import Case, Offer
    >>> case = Case(offers=[Offer("press", "A", 10, 0.5, 100, 1, 4)], lines=2, demand=200)
    >>> minimal_patterns(case, [[0], [0]], [[1], [2]]).tolist()
    [[[0], [2]], [[1], [1]]]
    """
    suppliers, counts = checked_design(case, supplier, count)
    if counts[:, len(case.processes) :].any():
        raise InputError(
            "a pattern counts the machines of one supplier at each station, and this design has"
            " mixing; evaluate(engine='rsdp') takes a mixed station as one multistate component"
        )
    if demand is not None:
        case = replace(case, demand=demand)
    if len(numbered(case).levels) > 1:
        raise InputError("each level of a load curve has its own patterns; name one with demand=")
    with RSDP:
        return list_patterns(numbered(case).plant, suppliers, counts)
