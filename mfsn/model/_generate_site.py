"""Random data for the site rules of a synthetic plant: uses, discounts and installed lines."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from . import _checks as check
from ._case import Case
from ._case_parts import COLUMNS, Discount, amount
from ._design import Design
from ._numbered import numbered

# A limit is this multiple of what average machines use to meet the demand without spares.
_LIMIT_OVER_NEED = 1.6
# An installed line is sized for this fraction of an even share of the demand.
_INSTALLED_SIZE = 0.8


def with_site_data(
    case: Case,
    installed: int,
    limits: Mapping[str, float] | None,
    discounts: int,
    rng: np.random.Generator,
) -> Case:
    installed = check.whole("installed", installed, 0, case.lines)
    discounts = check.whole("discounts", discounts, 0, len(case.offers))
    limits = check.table("limits", limits or {}, amount)
    numbers = numbered(case)
    # `need` is how many machines of each offer make one line's share of the demand, with no spares.
    good_units = numbers.capacity * numbers.yield_rate ** (numbers.processes / 2)
    need = numbers.peak / case.lines / good_units

    uses = {}
    for name in (name for name in limits if name not in COLUMNS):
        size = rng.uniform(0.6, 1.4, len(need)) / need**0.7
        total = case.lines * (size * np.ceil(need)).mean() * numbers.processes
        uses[name] = size * limits[name] / (_LIMIT_OVER_NEED * total)
    offers = [
        replace(offer, uses={name: float(f"{use[n]:.3g}") for name, use in uses.items()})
        for n, offer in enumerate(case.offers)
    ]

    breaks = []
    for n in sorted(rng.choice(len(offers), discounts, replace=False).tolist()):
        offer = offers[n]
        quantity = math.ceil(min(offer.stock, need[n] * case.lines) * rng.uniform(0.4, 0.9))
        cost = float(f"{offer.cost * rng.uniform(0.8, 0.95):.3g}")
        breaks.append(Discount(offer.process, offer.supplier, quantity, cost))

    supplier = rng.integers(numbers.choices, size=(installed, numbers.processes))
    offer_numbers = supplier + numbers.first_offer
    count = np.minimum(np.ceil(_INSTALLED_SIZE * need), numbers.room)[offer_numbers].astype(int)
    today = Design(supplier, count)
    return replace(case, offers=offers, limits=limits, discounts=breaks, installed=today)
