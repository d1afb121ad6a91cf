"""Designs: a supplier and a number of machines for every station."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.design import first_bad_station
from . import _checks as check
from . import _limits as limits
from ._case import Case, Offer, require_case
from ._checks import shown
from ._errors import InputError

Stations = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Design:
    """Two read-only arrays of shape (lines, processes). Suppliers are 0-based indices."""

    supplier: NDArray[np.int32]
    count: NDArray[np.int32]

    def __post_init__(self) -> None:
        for name, low, high in (("supplier", 0, limits.OFFERS), ("count", 1, limits.COUNT)):
            given = check.array(name, getattr(self, name), "iu", "integers")
            if given.ndim != 2:
                raise InputError(f"{name} must have shape (lines, processes), not {given.shape}")
            check.require(name, given, (given >= low) & (given <= high), f"be {low} to {high:,}")
            stored = given.astype(np.int32)
            stored.flags.writeable = False
            object.__setattr__(self, name, stored)
        _require_same_shape(self.supplier, self.count)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(getattr(self, item.name), getattr(other, item.name))
            for item in fields(self)
        )

    def __hash__(self) -> int:
        return hash((self.supplier.tobytes(), self.count.tobytes()))


@dataclass(frozen=True, eq=False, repr=False)
class ScoredDesign(Design):
    """A design with its figures."""

    cost: float
    reliability: float
    unreliability: float

    def __repr__(self) -> str:
        return f"<ScoredDesign cost={self.cost:.12g} reliability={self.reliability:.12g}>"


def trusted_design(
    supplier: Stations, count: Stations, cost: float, reliability: float, unreliability: float
) -> ScoredDesign:
    """Skips the checks, which would take longer than a search does to find the design."""
    arrays = np.array((supplier, count), dtype=np.int32)
    arrays.flags.writeable = False
    design = object.__new__(ScoredDesign)
    vars(design).update(supplier=arrays[0], count=arrays[1], cost=cost)
    vars(design).update(reliability=reliability, unreliability=unreliability)
    return design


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
    _require_same_shape(suppliers, counts)
    many = suppliers.ndim == 3
    packed = [np.ascontiguousarray(a if many else a[None], np.int64) for a in (suppliers, counts)]
    bad = first_bad_station(case._packed.plant, packed[0], packed[1], limits.COUNT)
    if bad is not None:
        place, process = bad if many else bad[1:], bad[2]
        offers = len(case.suppliers[process])
        if not 0 <= suppliers[place] < offers:
            raise InputError(
                f"supplier{list(place)} is {suppliers[place]}, but the suppliers of"
                f" {shown(case.processes[process])} are numbered 0 to {offers - 1}"
            )
        raise InputError(
            f"count{list(place)} is {counts[place]}, but a station has 1 to"
            f" {limits.COUNT:,} machines"
        )
    return packed[0], packed[1], many


def checked_design(case: Case, supplier: ArrayLike, count: ArrayLike) -> tuple[Stations, Stations]:
    """One design's arrays, of shape (lines, processes)."""
    suppliers, counts, many = checked_population(case, supplier, count)
    if many:
        raise InputError(f"give one design of shape {suppliers.shape[1:]}, not {suppliers.shape}")
    return suppliers[0], counts[0]


def order_of(case: Case, design: Design) -> list[tuple[Offer, int]]:
    """Each offer that the design uses, with its machines over all lines."""
    offer = (design.supplier + case._packed.first_offer).ravel()
    bought = np.bincount(offer, design.count.ravel(), len(case.offers)).astype(int).tolist()
    return [(offer, count) for offer, count in zip(case._numbered, bought, strict=True) if count]


def stock_breaches(case: Case, design: Design) -> list[str]:
    """A phrase for each offer of which the design buys more than there is."""
    return [
        f"{machines} machines from {shown(o.supplier)} for {shown(o.process)},"
        f" of {o.stock} in stock"
        for o, machines in order_of(case, design)
        if machines > o.stock
    ]


def _require_same_shape(supplier: NDArray[Any], count: NDArray[Any]) -> None:
    if supplier.shape != count.shape:
        raise InputError(f"count must have supplier's shape {supplier.shape}, not {count.shape}")
