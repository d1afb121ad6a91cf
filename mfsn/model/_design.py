"""Designs: a supplier and a number of machines for every station."""

from copy import copy
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import AnyArray, Booleans, Integers, Integers32, Stations
from .._core.plant.kernel import normalise_stations
from . import _checks as check
from . import _size_limits as limits
from ._errors import InputError


@dataclass(frozen=True, eq=False)
class Design:
    """Two read-only arrays of shape (lines, processes). Suppliers are 0-based indices.

    A line that is left out has count 0 at every station. Where stations may mix suppliers, both
    arrays have a last axis of slots: first the suppliers by rising index, then slots with count 0.
    """

    supplier: Integers32
    count: Integers32

    if TYPE_CHECKING:

        def __init__(self, supplier: ArrayLike, count: ArrayLike) -> None: ...

    def __post_init__(self) -> None:
        arrays = []
        for name, high in (("supplier", limits.OFFERS), ("count", limits.COUNT)):
            given = check.array(name, getattr(self, name), "iu", "integers")
            if given.ndim not in (2, 3) or given.shape[2:] == (0,):
                raise InputError(
                    f"{name} must have shape (lines, processes), or (lines, processes, mixing),"
                    f" not {given.shape}"
                )
            check.require(name, given, (given >= 0) & (given <= high), f"be 0 to {high:,}")
            arrays.append(given)
        require_same_shape(*arrays)
        vars(self).update(_stored(*arrays))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(getattr(self, item.name), getattr(other, item.name))
            for item in fields(self)
        )

    @property
    def _built(self) -> Booleans:
        """Whether each line has any machines."""
        return np.asarray(self.count.any(axis=(1, 2)[: self.count.ndim - 1]))

    @property
    def _layers(self) -> tuple[Integers32, Integers32]:
        """Both arrays, with shape (layers, lines, processes).

        Layer k holds the k-th slot of every station, so without mixing there is one layer.
        """
        if self.count.ndim == 2:
            return self.supplier[None], self.count[None]
        return self.supplier.transpose(2, 0, 1), self.count.transpose(2, 0, 1)

    @property
    def _machines(self) -> Integers:
        """The number of machines on each station, summed over its suppliers."""
        return np.asarray(self._layers[1].sum(axis=0))

    @property
    def _mixing(self) -> int:
        """The largest number of suppliers on one station, and at least 1."""
        return max(1, int(self._layers[1].any(axis=(1, 2)).sum()))

    def __hash__(self) -> int:
        return hash((self.supplier.tobytes(), self.count.tobytes()))


@dataclass(frozen=True, eq=False, repr=False)
class ScoredDesign(Design):
    """A design with its cost and reliability. Without ownership, `purchase` is the cost."""

    cost: float
    reliability: float
    unreliability: float
    purchase: float = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.purchase is None:
            object.__setattr__(self, "purchase", self.cost)

    def _rescored(self, reliability: float, unreliability: float) -> "ScoredDesign":
        """Return a copy that has another reliability and shares this design's arrays."""
        other = copy(self)
        vars(other).update(reliability=reliability, unreliability=unreliability)
        return other

    def __repr__(self) -> str:
        return f"<ScoredDesign cost={self.cost:.12g} reliability={self.reliability:.12g}>"


def trusted_design(
    supplier: Stations,
    count: Stations,
    cost: float,
    reliability: float,
    unreliability: float,
    purchase: float,
) -> ScoredDesign:
    """Build a design without validation, which would take longer than finding the design did."""
    design = object.__new__(ScoredDesign)
    figures = {"cost": cost, "reliability": reliability, "unreliability": unreliability}
    vars(design).update(_stored(supplier, count) | figures, purchase=purchase)
    return design


def _stored(supplier: AnyArray, count: AnyArray) -> dict[str, Integers32]:
    """Return read-only arrays in canonical form.

    An empty slot gets supplier 0, so that equal designs have equal arrays.
    """
    arrays = np.array((supplier, count), dtype=np.int32, order="C")
    normalise_stations(arrays.ravel(), count.shape[2] if count.ndim == 3 else 1)
    arrays.setflags(write=False)
    return {"supplier": arrays[0], "count": arrays[1]}


def with_mixing(design: Design, mixing: int) -> Design:
    """Return the design with `mixing` slots for each station, or more if it needs them."""
    width = max(mixing, design._mixing)
    if design.count.shape[2:] == (width,) * (width > 1):
        return design
    arrays = np.zeros((2, *design.count.shape[:2], width), dtype=np.int32)
    for array, layers in zip(arrays, design._layers, strict=True):
        array[..., : len(layers)] = layers[:width].transpose(1, 2, 0)
    return Design(*(arrays if width > 1 else arrays[..., 0]))


def require_same_shape(supplier: AnyArray, count: AnyArray) -> None:
    if supplier.shape != count.shape:
        raise InputError(f"count must have supplier's shape {supplier.shape}, not {count.shape}")
