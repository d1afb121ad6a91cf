"""The ledger's totals for designs, and the rules that a design breaks."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Booleans, Floats, Integers, Stations
from .._core.plant.kernel import design_totals
from ._case import Case
from ._checks import shown
from ._design import Design
from ._layout import built_parts, kinds_of, section_name
from ._money import money
from ._numbered import NumberedCase, numbered
from ._population import arrays_of


class Totals(NamedTuple):
    """Costs and quantities, with a row for each design. Money and uses are in ticks."""

    cost: Floats
    overrun: Floats  # how far the design breaks the rules; 0 if it is feasible
    bought: Integers  # This and the next two fields have a column for each offer.
    stock_left: Integers
    unit_cost: Floats
    used: Floats  # a column for each limit
    charges: Any  # by section, a quantity and a unit cost for each of the kernel's CHARGES
    parts: Floats  # the cost by the kernel's COST_PARTS, of which the purchase is the first


class Use(NamedTuple):
    name: str
    used: float
    limit: float
    within: bool

    def __str__(self) -> str:
        return f"{self.name} {self.used:,.12g} of {self.limit:,.12g}"


def totals_for(case: Case, supplier: Stations, count: Stations) -> Totals:
    arrays = np.ascontiguousarray(supplier), np.ascontiguousarray(count)
    return Totals(*design_totals(numbered(case).plant, *arrays))


def totals_of(case: Case, design: Design) -> Totals:
    """Return the totals of a single design, without the axis of designs."""
    return Totals(*(field[0] for field in totals_for(case, *arrays_of(case, [design]))))


def uses_of(case: Case, totals: Totals) -> tuple[Use, ...]:
    numbers = numbered(case)
    used, within = totals.used / numbers.limit_ticks, totals.used <= numbers.limits
    rows = zip((case.limits or {}).items(), used.tolist(), within.tolist(), strict=True)
    return tuple(Use(name, amount, most, fits) for (name, most), amount, fits in rows)


def fewest_lines_rule(case: Case) -> str:
    if case.min_lines is None:
        return f"the need to build all {case.lines} lines (see min_lines)"
    return f"min_lines {case.min_lines}"


def breaches(case: Case, design: Design) -> list[str]:
    """Return a phrase for each rule that the design breaks."""
    numbers, totals = numbered(case), totals_of(case, design)
    if totals.overrun == 0:
        return []
    found = [
        f"it buys {bought} machines from {shown(offer.supplier)} for {shown(offer.process)},"
        f" of {offer.stock} in stock"
        for offer, bought in zip(numbers.offers, totals.bought.tolist(), strict=True)
        if bought > offer.stock
    ]
    for section, built in zip(numbers.sections, built_parts(case, design).T, strict=True):
        where = f"in the section {section_name(case, section.span, shown)}, "
        phrases = _section_breaches(case, design, section, built)
        found += [where * bool(case.transfer_after) + phrase for phrase in phrases]
    if case.ownership and totals.parts[0] > numbers.max_purchase:
        purchase, most = totals.parts[0] / numbers.ticks_per_unit, case.ownership.max_purchase
        found.append(f"its purchase is {money(purchase)}, where max_purchase is {money(most or 0)}")
    uses = uses_of(case, totals)
    return found + [f"it is over a limit, with {use}" for use in uses if not use.within]


def _section_breaches(
    case: Case, design: Design, section: NumberedCase, built: Booleans
) -> Iterator[str]:
    room, count = section.room[section.first_offer], design._machines[:, section.span]
    for line, process in np.argwhere(built[:, None] & ((count > room) | (count == 0))):
        place, machines = shown(case.processes[section.span[process]]), count[line, process]
        yield (
            f"line {line + 1} has {machines} machines for {place}, where room is {room[process]}"
            if machines
            else f"line {line + 1} is built, but has no machine for {place}"
        )
    if built.sum() < section.min_lines:
        yield f"it builds {built.sum()} of the lines, against {fewest_lines_rule(case)}"
    if case.kinds and (kinds := len(kinds_of(case, design, section.span))) > case.kinds:
        yield f"it has {kinds} kinds of line, where kinds is {case.kinds}"
