"""The parts of a case: offers, repairs, discounts, notes and demand levels."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from . import _checks as check
from . import _size_limits as limits
from ._checks import shown
from ._errors import InputError
from ._frozen import FrozenDict

# The columns that every machine table has: the name in files, and the field of Offer.
COLUMNS = {
    "process": "process",
    "supplier": "supplier",
    "cost": "cost",
    "reliability": "reliability",
    "capacity": "capacity",
    "yield": "yield_rate",
    "stock": "stock",
}
_NO_USES = FrozenDict[float]()


@dataclass(frozen=True)
class Offer:
    """One supplier's machine for one process.

    In the paper, `cost`, `reliability`, `capacity`, `yield_rate` and `stock` are c, r, h, p and M.
    `uses` holds what one machine takes of each thing that a case may limit, such as area.
    `running_cost`, for a machine and a year, and `unit_cost`, for each unit handled, count only in
    a case with `ownership`. `mttr` is the mean time to repair, in hours.
    """

    process: str
    supplier: str
    cost: float
    reliability: float
    capacity: float
    yield_rate: float
    stock: int
    uses: Mapping[str, float] = _NO_USES
    running_cost: float = 0.0
    unit_cost: float = 0.0
    mttr: float | None = None

    def __post_init__(self) -> None:
        for item in fields(self):
            object.__setattr__(self, item.name, offer_value(item.name, getattr(self, item.name)))


def offer_value(name: str, value: object) -> Any:
    """Check one field of an Offer."""
    match name:
        case "cost" | "running_cost" | "unit_cost":
            return amount(name, value)
        case "mttr":
            return repair_time(value)
        case "reliability":
            return check.number(name, value, 0, 1)
        case "capacity":
            return check.number(name, value, 0, limits.AMOUNT, above=True)
        case "yield_rate":
            return check.number("yield", value, 0, 1, above=True)
        case "stock":
            return check.whole(name, value, 0, limits.STOCK)
        case "uses":
            uses = check.table(name, value, amount)
            for column in uses.keys() & COLUMNS.keys():
                raise InputError(f"uses cannot hold {shown(column)}, which every offer has already")
            return uses
    return check.text(name, value)


def amount(name: str, value: object) -> float:
    return check.number(name, value, 0, limits.AMOUNT)


def repair_time(value: object) -> float | None:
    return None if value is None else check.number("mttr", value, 0, limits.AMOUNT, above=True)


def use_of(offer: Offer, column: str) -> float:
    """Return how much one machine uses of a limited quantity, which may be any numeric column."""
    return float(getattr(offer, COLUMNS[column])) if column in COLUMNS else offer.uses[column]


@dataclass(frozen=True)
class Repair:
    """A defect found at the process `at` runs once more from the process `back_to`.

    If it fails at `at` again, it goes round again, up to `passes` times, which may be math.inf.
    """

    at: str
    back_to: str
    passes: int | float = 1

    def __post_init__(self) -> None:
        for name in ("at", "back_to"):
            object.__setattr__(self, name, check.text(name, getattr(self, name)))
        passes = check.whole_or_endless("passes", self.passes, limits.PASSES)
        object.__setattr__(self, "passes", passes)


@dataclass(frozen=True)
class Discount:
    """If at least `quantity` machines of an offer are bought in all, each of them costs `cost`."""

    process: str
    supplier: str
    quantity: int
    cost: float

    def __post_init__(self) -> None:
        for name in ("process", "supplier", "cost"):
            object.__setattr__(self, name, offer_value(name, getattr(self, name)))
        quantity = check.whole("quantity", self.quantity, 1, limits.STOCK)
        object.__setattr__(self, "quantity", quantity)


@dataclass(frozen=True)
class Note:
    """Something that was skipped, converted or assumed when a case was read."""

    level: Literal["warning", "note"]  # a warning could change the answer
    text: str


@dataclass(frozen=True)
class DemandLevel:
    """One level of a load curve. A weight counts relative to those of the other levels."""

    units: int
    weight: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", check.whole("units", self.units, 0, limits.DEMAND))
        object.__setattr__(self, "weight", check.number("weight", self.weight))
