"""Designs as arrays that fit a case."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._core.plant.kernel import first_bad_station
from . import _checks as check
from . import _limits as limits
from ._arrays import Stations
from ._case import Case, require_case
from ._checks import shown
from ._design import Design, require_same_shape
from ._errors import InputError
from ._numbered import numbered


def least_count(case: Case) -> int:
    """The paper's model knows no empty station. With site rules, one is at worst not feasible."""
    return 0 if numbered(case).has_rules else 1


def checked_population(
    case: Case, supplier: ArrayLike, count: ArrayLike
) -> tuple[Stations, Stations, bool]:
    """Arrays of shape (n, lines, processes) that a kernel can trust, and whether n was given."""
    require_case(case)
    suppliers = check.array("supplier", supplier, "iu", "integers")
    counts = check.array("count", count, "iu", "integers")
    lines, processes = shape = (case.lines, len(case.processes))
    if suppliers.shape[-2:] != shape or suppliers.ndim > 3:
        raise InputError(
            f"supplier must have shape {shape} for {lines} lines of {processes} processes,"
            f" or (n, {lines}, {processes}) for n designs, not {suppliers.shape}"
        )
    require_same_shape(suppliers, counts)
    many = suppliers.ndim == 3
    arrays = [np.ascontiguousarray(a if many else a[None], np.int64) for a in (suppliers, counts)]
    least = least_count(case)
    bad = first_bad_station(numbered(case).plant, arrays[0], arrays[1], least, limits.COUNT)
    if bad is not None:
        place, process = bad if many else bad[1:], bad[2]
        offers = len(case.suppliers[process])
        if not 0 <= suppliers[place] < offers:
            raise InputError(
                f"supplier{list(place)} is {suppliers[place]}, but the suppliers of"
                f" {shown(case.processes[process])} are numbered 0 to {offers - 1}"
            )
        raise InputError(
            f"count{list(place)} is {counts[place]}, but a station has {least} to"
            f" {limits.COUNT:,} machines"
        )
    return arrays[0], arrays[1], many


def checked_design(case: Case, supplier: ArrayLike, count: ArrayLike) -> tuple[Stations, Stations]:
    """One design's arrays, of shape (lines, processes)."""
    suppliers, counts, many = checked_population(case, supplier, count)
    if many:
        raise InputError(f"give one design of shape {suppliers.shape[1:]}, not {suppliers.shape}")
    return suppliers[0], counts[0]


def with_all_lines(case: Case, design: Design) -> Design:
    """On a site with rules, lines that are left out at the end may be missing, or too many."""
    missing = case.lines - len(design.count)
    if missing == 0 or least_count(case) or design.count[case.lines :].any():
        return design
    more = ((0, max(0, missing)), (0, 0))
    return Design(*(np.pad(array[: case.lines], more) for array in (design.supplier, design.count)))


def arrays_of(case: Case, designs: Sequence[Design]) -> tuple[Stations, Stations]:
    """Of designs that are known to fit the case. There may be none."""
    shape = (len(designs), case.lines, len(case.processes))
    supplier = np.array([design.supplier for design in designs], dtype=np.int64)
    count = np.array([design.count for design in designs], dtype=np.int64)
    return supplier.reshape(shape), count.reshape(shape)
