"""Proposes the lowest yield that each process may have, which is what ties sections together.

One machine of poor yield raises the loads of every section before it. A section's own search cannot
see that, so it is given floors: for each process, an offer whose yield all machines must reach.
"""

import numpy as np

from ..._arrays import Floats, Integers, Stations
from ..._core.plant.kernel import onward_yield
from ...model._case import Case
from ...model._numbered import NumberedCase, numbered
from ...model._sections import lowest_yields

# Replacing machines is taken to cost up to this share more than their prices and capacities say.
_MOST_FRICTION = 0.3


def raised_floors(
    case: Case, supplier: Stations, count: Stations, share: float, rng: np.random.Generator
) -> Integers:
    """Return a design's lowest yields, raised where that looks cheaper.

    Each process is looked at with the probability `share`.
    """
    numbers = numbered(case)
    floors: Integers = lowest_yields(case, supplier[None], count[None])[0]
    offer = supplier + numbers.first_offer_at
    machines = np.bincount(offer.ravel(), count.ravel(), len(numbers.offers)).astype(float)
    for section in numbers.sections[1:]:
        before = slice(section.offer_span.start)
        upstream = machines[before] @ _price(numbers)[before] + (
            numbers.line_cost * count.any(axis=1).sum() * section.span.start / numbers.processes
        )
        upstream += numbers.scrap_cost + numbers.handling_cost[floors[: section.span.start]].sum()
        for process in section.span:
            if rng.random() < share:
                offers = numbers.first_offer[process] + np.arange(numbers.choices[process])
                offers = offers[numbers.yield_rate[offers] >= numbers.yield_rate[floors[process]]]
                trials = np.tile(floors, (len(offers), 1)).astype(np.int32)
                trials[:, process] = offers
                onward = [onward_yield(numbers.plant, row, section.span.start) for row in trials]
                friction = rng.uniform(0, _MOST_FRICTION)
                extra = [_cost_of_floor(numbers, machines, offers, o, friction) for o in offers]
                floors[process] = offers[np.argmin(extra - upstream * np.log(onward))]
    return floors


def moved_floor(numbers: NumberedCase, floors: Integers, rng: np.random.Generator) -> Integers:
    """Return the floors with another offer for one random process after the first section."""
    process, moved = rng.integers(numbers.sections[1].span.start, numbers.processes), floors.copy()
    choices, first = numbers.choices[process], numbers.first_offer[process]
    moved[process] = first + (floors[process] - first + rng.integers(1, max(2, choices))) % choices
    return moved


def _price(numbers: NumberedCase) -> Floats:
    return numbers.price + numbers.annuity * numbers.running_cost


def _cost_of_floor(
    numbers: NumberedCase, machines: Floats, offers: Integers, floor: int, friction: float
) -> float:
    """Estimate what it costs to replace the machines below a floor from the stock that is left."""
    output = (numbers.capacity * numbers.reliability * numbers.yield_rate)[offers] + 1e-300
    price, used = _price(numbers)[offers], machines[offers]
    below = numbers.yield_rate[offers] < numbers.yield_rate[floor]
    left = (numbers.stock[offers] + numbers.installed[:, offers].sum(axis=0) - used) * ~below
    wanted, saved, spent = (used * output) @ below, (used * price) @ below, 0.0
    for index in np.argsort(price / np.maximum(output, 1e-100)):
        taken = min(wanted, max(0, left[index]) * output[index])
        wanted, spent = wanted - taken, spent + taken / output[index] * price[index]
    return np.inf if wanted > 0 else float(max(0, spent - saved) + friction * saved)
