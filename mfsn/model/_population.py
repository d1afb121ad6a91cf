"""Checks and reshapes arrays of designs. Internally, the last axis runs over a line's slots."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import AnyArray, Stations
from .._core.plant.kernel import first_bad_station
from . import _checks as check
from . import _size_limits as limits
from ._case import Case, require_case
from ._checks import shown
from ._design import Design, require_same_shape, with_mixing
from ._errors import InputError
from ._numbered import NumberedCase, numbered


def least_count(case: Case) -> int:
    """Return the smallest valid count.

    The paper's model has no empty stations. With site rules, an empty station is valid input,
    although the design may be infeasible.
    """
    return 0 if numbered(case).has_rules else 1


def checked_population(
    case: Case, supplier: ArrayLike, count: ArrayLike
) -> tuple[Stations, Stations, bool]:
    """Return validated arrays of shape (n, lines, slots), and whether the input had the axis n."""
    suppliers, counts, many = shaped_population(case, supplier, count)
    return *checked_slots(case, suppliers, counts, many), many


def shaped_population(
    case: Case, supplier: ArrayLike, count: ArrayLike
) -> tuple[AnyArray, AnyArray, bool]:
    """Do as `checked_population`, but check only shapes and leave the integers as they are."""
    require_case(case)
    suppliers = check.array("supplier", supplier, "iu", "integers")
    counts = check.array("count", count, "iu", "integers")
    lines, processes = case.lines, len(case.processes)
    shape = (lines, processes, *[case.mixing] * (case.mixing > 1))
    if case.mixing > 1 and suppliers.shape == counts.shape == shape[:2]:  # no station is mixed
        unused = ((0, 0), (0, 0), (0, case.mixing - 1))
        suppliers, counts = np.pad(suppliers[..., None], unused), np.pad(counts[..., None], unused)
    if suppliers.shape[-len(shape) :] != shape or suppliers.ndim > len(shape) + 1:
        mixing = f" with mixing {case.mixing}" * (case.mixing > 1)
        raise InputError(
            f"supplier must have shape {shape} for {lines} lines of {processes} processes{mixing},"
            f" or (n, {str(shape)[1:]} for n designs, not {suppliers.shape}"
        )
    require_same_shape(suppliers, counts)
    many = suppliers.ndim > len(shape)
    suppliers, counts = (_in_slots(case, a if many else a[None]) for a in (suppliers, counts))
    return suppliers, counts, many


def checked_slots(
    case: Case, supplier: AnyArray, count: AnyArray, many: bool = True
) -> tuple[Stations, Stations]:
    """Check the values in arrays of shape (n, lines, slots), and return them as int64 arrays."""
    suppliers, counts = (np.ascontiguousarray(array, np.int64) for array in (supplier, count))
    least = least_count(case)
    bad = first_bad_station(numbered(case).plant, suppliers, counts, least, limits.COUNT)
    if bad is None:
        return suppliers, counts
    layer, process = divmod(bad[2], len(case.processes))
    place = [*bad[not many : 2], process, *[layer] * (case.mixing > 1)]
    offers = len(case.suppliers[process])
    if not 0 <= supplier[bad] < offers:
        raise InputError(
            f"supplier{place} is {supplier[bad]}, but the suppliers of"
            f" {shown(case.processes[process])} are numbered 0 to {offers - 1}"
        )
    raise InputError(
        f"count{place} is {count[bad]}, but a station has {least} to {limits.COUNT:,} machines"
    )


def checked_design(case: Case, supplier: ArrayLike, count: ArrayLike) -> tuple[Stations, Stations]:
    """Return one design's validated (lines, slots) arrays, with each station's suppliers sorted."""
    suppliers, counts, many = checked_population(case, supplier, count)
    if many:
        shape = np.shape(supplier)
        raise InputError(f"give one design of shape {shape[1:]}, not {shape}")
    if case.mixing > 1:
        suppliers, counts = arrays_of(case, [design_of(case, suppliers[0], counts[0])])
    return suppliers[0], counts[0]


def fitted(case: Case, design: Design) -> Design:
    """Reshape a design for the case by adding or dropping empty slots and unbuilt lines."""
    if design._mixing > case.mixing:
        suppliers = (design._layers[1] > 0).sum(axis=0)
        line, process = np.unravel_index(suppliers.argmax(), suppliers.shape)
        name = shown(case.processes[process]) if process < len(case.processes) else "a station"
        raise InputError(
            f"line {line + 1} has {design._mixing} suppliers for {name}, but mixing is"
            f" {case.mixing}; allow them with mixing {design._mixing}"
        )
    design, missing = with_mixing(design, case.mixing), case.lines - len(design.count)
    if missing == 0 or least_count(case) or design.count[case.lines :].any():
        return design
    more = [(0, max(0, missing))] + [(0, 0)] * (design.count.ndim - 1)
    return Design(*(np.pad(array[: case.lines], more) for array in (design.supplier, design.count)))


def arrays_of(case: Case, designs: Sequence[Design]) -> tuple[Stations, Stations]:
    """Stack designs that are known to fit the case into (n, lines, slots) arrays. n may be 0."""
    shape = (len(designs), case.lines, len(case.processes), *[case.mixing] * (case.mixing > 1))
    supplier = np.array([design.supplier for design in designs], dtype=np.int64)
    count = np.array([design.count for design in designs], dtype=np.int64)
    return _in_slots(case, supplier.reshape(shape)), _in_slots(case, count.reshape(shape))


def lines_of(case: Case, lines: Sequence[tuple[Design, int]]) -> tuple[Stations, Stations]:
    """Stack single lines of designs that fit the case into arrays with one row for each line."""
    supplier = np.array([design.supplier[line] for design, line in lines], dtype=np.int64)
    count = np.array([design.count[line] for design, line in lines], dtype=np.int64)
    return _in_slots(case, supplier), _in_slots(case, count)


def each_section(
    numbers: NumberedCase, supplier: Stations, count: Stations
) -> Iterator[tuple[NumberedCase, Stations, Stations]]:
    """Yield each section with its slots of the designs. Changes to those reach the designs."""
    for section in numbers.sections:
        if section is numbers:
            yield section, supplier, count
            return
        chosen, machines = supplier.take(section.columns, -1), count.take(section.columns, -1)
        yield section, chosen, machines
        supplier[..., section.columns], count[..., section.columns] = chosen, machines


def design_of(case: Case, supplier: Stations, count: Stations) -> Design:
    return Design(in_stations(case, supplier), in_stations(case, count))


def in_stations(case: Case, array: AnyArray) -> AnyArray:
    """Convert a last axis of slots to the public shape, (processes,) or (processes, mixing)."""
    if case.mixing == 1:
        return array
    return array.reshape(*array.shape[:-1], case.mixing, len(case.processes)).swapaxes(-1, -2)


def by_station(case: Case, array: AnyArray) -> AnyArray:
    """Sum a last axis of slots over the slots of each station."""
    return array if case.mixing == 1 else np.asarray(in_stations(case, array).sum(axis=-1))


def _in_slots(case: Case, array: AnyArray) -> AnyArray:
    """Convert the public shape to a last axis of slots, which reverses `in_stations`."""
    if case.mixing == 1:
        return array
    by_layer = np.ascontiguousarray(array.swapaxes(-1, -2))
    return by_layer.reshape(*array.shape[:-2], numbered(case).slots)
