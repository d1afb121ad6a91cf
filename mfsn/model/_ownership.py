"""The terms on which a plant is owned. _core/plant/cost.pxi turns them into a cost."""

import math
from dataclasses import dataclass

from . import _checks as check
from . import _size_limits as limits
from ._case_parts import amount
from ._errors import InputError, located

_MOST_YEARS = 1000


@dataclass(frozen=True)
class Ownership:
    """With these terms, a design's cost is its purchase plus the present value of running it.

    `discount_rate` is a share, so 0.08 is 8%. `hours_per_year` is how many of the demand's units of
    time a year has. `material_cost` is that of one raw unit, and counts only for what is scrapped.
    A design whose purchase is above `max_purchase` is not feasible.

    >>> Ownership(years=5, discount_rate=0.08).years
    5
    """

    years: int
    discount_rate: float = 0.0
    hours_per_year: float = 8760.0
    material_cost: float = 0.0
    max_purchase: float | None = None

    def __post_init__(self) -> None:
        with located("ownership"):
            vars(self).update(
                years=check.whole("years", self.years, 1, _MOST_YEARS),
                discount_rate=_checked_rate(self.discount_rate),
                hours_per_year=check.number(
                    "hours_per_year", self.hours_per_year, 0, limits.AMOUNT, above=True
                ),
                material_cost=amount("material_cost", self.material_cost),
            )
            if self.max_purchase is not None:
                vars(self).update(max_purchase=amount("max_purchase", self.max_purchase))


def annuity_factor(terms: Ownership) -> float:
    """Return the present value of paying 1 at the end of each year."""
    return math.fsum((1 + terms.discount_rate) ** -year for year in range(1, terms.years + 1))


def checked_ownership(value: object) -> Ownership:
    if not isinstance(value, Ownership):
        raise InputError(f"ownership must be a mfsn.Ownership, not {check.shown(value)}")
    return value


def _checked_rate(value: object) -> float:
    if (rate := check.number("discount_rate", value)) >= 1:
        raise InputError(
            f"discount_rate is {rate:g}, which is {rate:.0%} a year; write {rate / 100:g} for"
            f" {rate:g}%"
        )
    return rate
