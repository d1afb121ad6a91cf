"""Designs: a supplier and a number of machines for every station."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks as check
from . import _limits as limits
from ._arrays import Stations
from ._errors import InputError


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
        require_same_shape(self.supplier, self.count)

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


def require_same_shape(supplier: NDArray[Any], count: NDArray[Any]) -> None:
    if supplier.shape != count.shape:
        raise InputError(f"count must have supplier's shape {supplier.shape}, not {count.shape}")
