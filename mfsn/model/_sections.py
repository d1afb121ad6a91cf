"""One section of a plant as a case without transfers, which any search or proof can solve."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Booleans, Integers, Stations
from .._core.plant.kernel import onward_yield
from . import _size_limits as limits
from ._case import Case, rules_given
from ._case_parts import Discount, Offer, Repair
from ._design import Design
from ._numbered import NumberedCase, numbered


@dataclass(frozen=True)
class SectionCase:
    """A section's parts are the lines of `case`, whose costs are in the whole plant's ticks.

    A process outside the section through which its work is reworked, or which returns work to it,
    stands in `case` as a free machine that never fails and has only a yield.
    """

    case: Case
    columns: Integers  # the slots of a line of `case` that are the section's own
    later_scrap: float  # what the section pays beyond the cost in `case`, for later losses

    def from_parts(self, supplier: Stations, count: Stations) -> tuple[Stations, Stations]:
        """Turn arrays of the section's own slots into designs of `case`."""
        suppliers, counts = np.zeros((2, *count.shape[:2], numbered(self.case).slots), np.int64)
        counts[..., : len(self.case.processes)] = count.any(axis=2, keepdims=True)
        suppliers[..., self.columns], counts[..., self.columns] = supplier, count
        return suppliers, counts


def section_case(
    case: Case, section: NumberedCase, outside: Integers, allowed: Booleans | None = None
) -> SectionCase:
    """Return the section as it works if each other process has the yield of the offer in `outside`.

    An offer that is not `allowed` has no stock. Each limit is the whole plant's, in its own ticks.
    Raises InputError if no design of the section obeys the rules.
    """
    numbers, own = numbered(case), section.span
    loops = [(at, start) for at, start in enumerate(numbers.back_to) if start >= 0]
    end = max([own.stop] + [at + 1 for at, start in loops if start < own.stop])
    loops = [(at, start) for at, start in loops if own.start <= at < end]
    span = range(min([own.start] + [start for _, start in loops]), end)
    onward = onward_yield(numbers.plant, outside.astype(np.int32), end)
    names, limited = case.processes, list(map(str, range(len(numbers.limits))))

    ticks, terms = numbers.ticks_per_unit, case.ownership
    if terms:
        terms = replace(
            terms,
            material_cost=terms.material_cost * ticks / onward * (own.start == 0),
            max_purchase=terms.max_purchase and terms.max_purchase * ticks,
        )

    def offers_at(process: int) -> Iterator[Offer]:
        if process not in own:
            passed, uses = numbers.yield_rate[outside[process]], dict.fromkeys(limited, 0)
            yield Offer(names[process], "any", 0, 1, limits.AMOUNT, passed, case.lines, uses)
            return
        for number, offer in enumerate(numbers.by_process[process], numbers.first_offer[process]):
            yield replace(
                offer,
                cost=numbers.price[number],
                running_cost=numbers.running_cost[number],
                unit_cost=offer.unit_cost * ticks / onward if terms else 0,
                capacity=offer.capacity * onward,
                stock=offer.stock if allowed is None or allowed[number] else 0,
                uses=dict(zip(limited, numbers.uses[number].tolist(), strict=True)),
            )

    room = numbers.room[numbers.first_offer]
    rules: dict[str, Any] = rules_given(case) | {
        "transfer_after": (),
        "ownership": terms,
        "room": {names[n]: room[n] if n in own else 1 for n in span if case.room or n not in own},
        "line_cost": section.line_cost,
        "line_reliability": section.line_up,
        "installed": _installed(case, own, span),
        "limits": dict(zip(limited, numbers.limits.tolist(), strict=True)),
        "discounts": [
            Discount(offer.process, offer.supplier, *step)
            for offer, steps in zip(section.offers, section.discounts, strict=True)
            for step in steps
        ],
    }
    alone = Case(
        offers=[offer for process in span for offer in offers_at(process)],
        lines=case.lines,
        demand=case.demand,
        repairs=[Repair(names[at], names[start], numbers.passes[at]) for at, start in loops],
        **rules,
    )
    layers = np.arange(case.mixing)[:, None] * len(span)
    columns = (layers + np.array(own) - span.start).ravel()
    return SectionCase(alone, columns, section.scrap_cost * (1 / onward - 1))


def lowest_yields(case: Case, supplier: Stations, count: Stations) -> Integers:
    """Return, for each design and process, the offer in use that has the lowest yield."""
    numbers = numbered(case)
    shape = len(count), count.shape[1] * case.mixing, numbers.processes
    offer = (supplier + numbers.first_offer_at).reshape(shape)
    passed = np.where(count.reshape(shape) > 0, numbers.yield_rate[offer], 2)
    return np.take_along_axis(offer, passed.argmin(axis=1)[:, None], axis=1)[:, 0]


def _installed(case: Case, own: range, span: range) -> Design | None:
    if case.installed is None:
        return None
    arrays = np.stack([case.installed.supplier, case.installed.count])[:, :, own.start : own.stop]
    around = [(0, 0)] * arrays.ndim
    around[2] = own.start - span.start, span.stop - own.stop
    return Design(*np.pad(arrays, around))
