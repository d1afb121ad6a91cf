"""Whether only the lowest yields in later sections tie a plant's sections together."""

import math

import numpy as np

from ..._arrays import Integers
from ...model import _size_limits as limits
from ...model._case import Case
from ...model._checks import shown
from ...model._errors import InputError
from ...model._numbered import NumberedCase, numbered, pays_by_use
from ...model._sections import section_case


def coupling(case: Case) -> str | None:
    """Name what ties the sections together beyond those yields, if anything does."""
    numbers = numbered(case)
    if case.limits:
        return "limits"
    if numbers.max_purchase < math.inf:
        return "max_purchase"
    if pays_by_use(case):
        return "unit_cost or material_cost"
    if len(numbers.levels) > 1:
        return "a load curve"
    loops = [(at, start) for at, start in enumerate(numbers.back_to) if start >= 0]
    for first in (span.start for span in numbers.section_spans):
        inner = min((at for at, start in loops if start > first), default=math.inf)
        for at, start in loops:
            # Only then does a load depend on a yield in an earlier section.
            if start < first and at > inner and _yields_differ(numbers, range(start, first)):
                return (
                    f"the repair at {shown(case.processes[at])}, which crosses a transfer and"
                    f" encloses the repair at {shown(case.processes[int(inner)])}"
                )
    return None if _fits_in_cases(case) else "such extreme prices or yields"


def _yields_differ(numbers: NumberedCase, processes: range) -> bool:
    return any(len({o.yield_rate for o in numbers.by_process[n]}) > 1 for n in processes)


def _fits_in_cases(case: Case) -> bool:
    """Whether each section is a valid case at any yields, whose stand-ins never limit its output.

    If so, a section with fewer offers is invalid only if it has no design.
    """
    numbers = numbered(case)
    worst = np.array([offers[0] for offers in offers_by_yield(numbers)])
    try:
        for section in numbers.sections:
            section_case(case, section, worst)
    except InputError:
        return False
    return bool(2 * numbers.peak < limits.AMOUNT * numbers.yield_rate[worst].prod())


def offers_by_yield(numbers: NumberedCase) -> list[Integers]:
    """Return, for each process, one offer for each of its yields, from the lowest up."""
    groups = np.split(numbers.yield_rate, numbers.first_offer[1:])
    return [
        np.unique(group, return_index=True)[1] + first
        for group, first in zip(groups, numbers.first_offer, strict=True)
    ]
