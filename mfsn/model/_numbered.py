"""A case with numbers in place of names, for the kernels and for array code."""

import math
from bisect import insort
from collections.abc import Mapping, Sequence
from copy import copy
from decimal import Decimal
from functools import cached_property

import numpy as np

from .._arrays import Floats, Integers
from .._core.plant.kernel import Plant
from . import _size_limits as limits
from ._case import Case, rules_in_force
from ._case_parts import Offer, use_of
from ._checks import complement
from ._ownership import annuity_factor
from ._site import section_ranges

# A cost with more decimals than this was computed and not typed, so it is added as a plain float.
_MOST_DECIMALS = 9
# A station needs no more machines once it alone carries the whole demand with a failure probability
# below this.
_NEGLIGIBLE = 1e-40
# Where uses cannot be added exactly, a limit is raised by this share, so that a tie stays within.
_LIMIT_SLACK = 1e-12
_ENDLESS = 1e200  # a capacity that limits nothing, whatever the load
_BY_PROCESS = ("by_process", "choices", "first_offer", "back_to", "passes")
_BY_OFFER = (
    *("offers", "capacity", "yield_rate", "reliability", "stock"),
    *("price", "room", "discounts", "uses", "running_cost", "handling_cost"),
)
_OfferRow = tuple[float, float, float, float, float, int]  # an offer, as a kernel's Plant takes it


class NumberedCase:
    """Offers are numbered by process, then supplier: offer = first_offer[process] + supplier.

    Arrays have an entry for each offer, unless they say otherwise. A slot is the place of one
    supplier's machines in a station, which has `mixing` slots. A line lists the first slot of every
    station, then the second, and so on.

    Transfers cut the plant into `sections`, and a plant without them is its own only section. Each
    section is numbered as a plant of its own, and knows its place in the whole: `span` holds its
    processes, `offer_span` its offers, and `columns` picks its slots from those of a whole line.
    """

    def __init__(self, case: Case) -> None:
        self.lines, self.processes = case.lines, len(case.processes)
        self.by_process = tuple(
            tuple(case.offer(process, supplier) for supplier in range(len(names)))
            for process, names in enumerate(case.suppliers)
        )
        self.offers = offers = tuple(offer for group in self.by_process for offer in group)
        self.choices: Integers = np.array([len(names) for names in case.suppliers])  # by process
        self.first_offer: Integers = np.cumsum(self.choices) - self.choices
        self.mixing, self.slots = case.mixing, case.mixing * self.processes
        self.first_offer_at: Integers = np.tile(self.first_offer, case.mixing)  # by slot
        self.capacity: Floats = np.array([offer.capacity for offer in offers])
        self.yield_rate: Floats = np.array([offer.yield_rate for offer in offers])
        self.reliability: Floats = np.array([offer.reliability for offer in offers])
        self.stock: Integers = np.array([offer.stock for offer in offers])
        # Money is counted in ticks, which make every quoted price a whole number.
        prices = [o.cost for o in offers] + [d.cost for d in case.discounts] + [case.line_cost]
        running = [offer.running_cost for offer in offers] if case.ownership else []
        ticks, self.ticks_per_unit = _in_ticks(prices + running)
        self.section_spans = section_ranges(case.processes, case.transfer_after)
        if case.transfer_after and case.line_cost and not (ticks % 1).any():
            # Each process then has a whole number of ticks as its share of the line cost.
            ticks, self.ticks_per_unit = (
                ticks * self.processes,
                self.ticks_per_unit * self.processes,
            )
        self.span, self.offer_span = range(self.processes), slice(0, len(offers))
        self.columns: Integers = np.arange(self.slots)
        self.price = ticks[: len(offers)]
        self.levels = _levels(case)
        self.base, self.peak = self.levels[0][0], self.levels[-1][0]
        # For each process, this is the process to which its repair sends defects, or -1.
        starts = {repair.at: case.processes.index(repair.back_to) for repair in case.repairs}
        self.back_to = tuple(starts.get(process, -1) for process in case.processes)
        passes = {repair.at: repair.passes for repair in case.repairs}
        self.passes = tuple(passes.get(process, 1) for process in case.processes)
        self._number_site(case, ticks[len(offers) : len(prices)].tolist())
        self._number_ownership(case, ticks[len(prices) :])

    def _number_ownership(self, case: Case, running: Floats) -> None:
        """Convert the terms of ownership to ticks. `running` holds the running costs, if any.

        `handling_cost` and `scrap_cost` are present values over all the years: of handling, or of
        scrapping, one unit for each good product of the mean demand.
        """
        self.running_cost, self.handling_cost = np.zeros((2, len(self.offers)))
        self.annuity, self.scrap_cost, self.max_purchase = 0.0, 0.0, math.inf
        if terms := case.ownership:
            self.running_cost, self.annuity = running, annuity_factor(terms)
            products = terms.hours_per_year * math.fsum(n * share for n, share in self.levels)
            worth = self.annuity * products * self.ticks_per_unit
            self.handling_cost = worth * np.array([offer.unit_cost for offer in self.offers])
            self.scrap_cost = worth * terms.material_cost
            if terms.max_purchase is not None:
                self.max_purchase = terms.max_purchase * self.ticks_per_unit * (1 + _LIMIT_SLACK)

    def _number_site(self, case: Case, prices: list[float]) -> None:
        """Convert the site rules.

        `prices` holds the discount prices, then the line cost, in ticks.
        """
        capped = bool(case.ownership and case.ownership.max_purchase is not None)
        self.has_rules = capped or bool(set(rules_in_force(case)) - {"ownership"})
        self.min_lines, self.line_cost = case.min_lines or case.lines, prices.pop()
        self.kinds = min(case.kinds or case.lines, case.lines)
        self.features = _features(case, self.kinds)
        self.line_up, self.line_down = case.line_reliability, complement(case.line_reliability)
        self.room: Integers = np.array([room_for(case, offer.process) for offer in self.offers])
        number = {(offer.process, offer.supplier): n for n, offer in enumerate(self.offers)}
        self.discounts: list[list[tuple[int, float]]] = [[] for _ in self.offers]
        for item, price in zip(case.discounts, prices, strict=True):
            insort(self.discounts[number[item.process, item.supplier]], (item.quantity, price))
        # Each limit is counted in ticks of its own. `uses` has a row for each offer.
        table = np.empty((2 + len(self.offers), len(case.limits or ())))
        for column, (name, most) in zip(table.T, (case.limits or {}).items(), strict=True):
            column[1:], column[0] = _in_ticks([most, *(use_of(o, name) for o in self.offers)])
            column[1] *= 1 + _LIMIT_SLACK * (column[1:] % 1).any()
        self.limit_ticks, self.limits, self.uses = table[0], table[1], table[2:]
        # Each installed line has a row that counts its machines of each offer.
        lines = len(case.installed.count) if case.installed else 0
        self.installed: Integers = np.zeros((lines, len(self.offers)), dtype=np.int64)
        if case.installed:
            supplier, count = case.installed._layers
            offer = supplier + self.first_offer
            np.add.at(self.installed, (np.arange(lines)[:, None], offer), count)

    @property
    def sections(self) -> tuple["NumberedCase", ...]:
        return self._cut_sections or (self,)

    @cached_property
    def _cut_sections(self) -> tuple["NumberedCase", ...]:
        return tuple(map(self._section, self.section_spans)) if self.section_spans[1:] else ()

    def _section(self, span: range) -> "NumberedCase":
        """Number one section. It has only the repairs that begin and end in it."""
        first, size, most = self.first_offer[span.start], len(span), self.most_machines
        processes = slice(span.start, span.stop)
        offers = slice(int(first), int(first + self.choices[processes].sum()))
        part = copy(self)
        for name in ("plant", "_offer_rows"):
            vars(part).pop(name, None)
        for name in _BY_PROCESS:
            setattr(part, name, getattr(self, name)[processes])
        for name in _BY_OFFER:
            setattr(part, name, getattr(self, name)[offers])
        part.most_machines, part.installed = most[offers], self.installed[:, offers]
        part.span, part.offer_span, part.section_spans = span, offers, [range(size)]
        part.columns = (np.arange(self.mixing)[:, None] * self.processes + np.array(span)).ravel()
        part.processes, part.slots = size, self.mixing * size
        part.first_offer = part.first_offer - first
        part.first_offer_at = np.tile(part.first_offer, self.mixing)
        part.back_to = tuple(max(-1, start - span.start) for start in part.back_to)
        part.scrap_cost = self.scrap_cost * (span.start == 0)
        part.line_cost = self.line_cost * size / self.processes
        if 0 < self.line_up < 1:
            logarithm = (
                math.log1p(-self.line_down) if self.line_up > 0.5 else math.log(self.line_up)
            )
            logarithm *= size / self.processes
            part.line_up, part.line_down = math.exp(logarithm), -math.expm1(logarithm)
        return part

    @cached_property
    def most_machines(self) -> Integers:
        """The largest number of machines of each offer that a search puts on one station."""
        worst = [min(offer.yield_rate for offer in group) for group in self.by_process]
        # A raw unit passes a station at most once, and again for each round of each repair.
        loops = zip(self.back_to, self.passes, worst, strict=True)
        visits = 1 + sum(min(passes, 1 / passed) for start, passes, passed in loops if start >= 0)
        most_units = self.peak * visits / math.prod(worst)
        standing = self.installed.max(axis=0, initial=0)
        # Machines that add no reliability may still be worth buying to reach a discount.
        wanted = standing + [steps[-1][0] if steps else 0 for steps in self.discounts]
        useful = np.maximum([_sufficient_count(offer, most_units) for offer in self.offers], wanted)
        most: Integers = np.minimum(useful, np.minimum(self.stock + standing, self.room))
        return most

    @cached_property
    def plant(self) -> Plant:
        """The case as kernels take it. It is built on first use, as its tables can be large."""
        most = self.most_machines.tolist()
        rows = [(*row, n) for row, n in zip(self._offer_rows, most, strict=True)]
        return self._plant(rows, self.levels, [part.plant for part in self._cut_sections])

    def plant_with(
        self, offers: Mapping[int, Offer] | None = None, demands: tuple[int, int] | None = None
    ) -> Plant:
        """Return a Plant with some offers replaced, or with another lowest and highest demand.

        It has no lookup tables, so it is quick to build. That suits a few evaluations, but not a
        search.
        """
        rows = [(*row, 0) for row in self._offer_rows]
        for number, offer in (offers or {}).items():
            rows[number] = (*_offer_row(offer, self.price[number]), 0)
        levels = [(units, 0.5) for units in demands] if demands else self.levels
        cut = [part._plant(rows[part.offer_span], levels, []) for part in self._cut_sections]
        return self._plant(rows, levels, cut)

    def plant_around(
        self, section: "NumberedCase", levels: Sequence[tuple[int, float]] | None = None
    ) -> Plant:
        """Return a Plant of whole lines that fail only in one section, and as its parts do.

        Every offer outside the section keeps only its yield. Like `plant_with`, it suits a few
        evaluations.
        """
        if section is self and levels in (None, self.levels):
            return self.plant
        rows = [(0.0, 1.0, 0.0, _ENDLESS, *row[4:], 0) for row in self._offer_rows]
        rows[section.offer_span] = [(*row, 0) for row in self._offer_rows[section.offer_span]]
        site = copy(self)
        site.line_up, site.line_down = section.line_up, section.line_down
        site.section_spans = [range(self.processes)]
        return site._plant(rows, levels or self.levels, [])

    @cached_property
    def _offer_rows(self) -> list[_OfferRow]:
        return list(map(_offer_row, self.offers, self.price.tolist()))

    def _plant(
        self,
        rows: Sequence[tuple[*_OfferRow, int]],
        levels: Sequence[tuple[int, float]],
        sections: Sequence[Plant],
    ) -> Plant:
        first = [*self.first_offer.tolist(), len(rows)]
        repairs = list(zip(self.back_to, self.passes, strict=True))
        return Plant(self.lines, rows, first, repairs, levels, self.ticks_per_unit, self, sections)


def _features(case: Case, kinds: int) -> dict[str, str]:
    """Map each feature of the case beyond the paper's model to its wording in an error message."""
    features = {name: name for name in rules_in_force(case)}
    if 1 < kinds < case.lines:
        features["several kinds"] = f"kinds {kinds} on {case.lines} lines (only kinds 1)"
    if kinds > 1 and case.mixing > 1:
        features["mixing on different lines"] = "mixing on several lines (unless kinds is 1)"
    if case.ownership and not case.transfer_after:  # With transfers, a proof scores every design.
        if case.ownership.max_purchase is not None:
            features["max_purchase"] = "max_purchase"
        if kinds > 1 and pays_by_use(case):
            features["costs by use on different lines"] = (
                "unit_cost or material_cost on several lines (unless kinds is 1)"
            )
    return features


def pays_by_use(case: Case) -> bool:
    """Whether the cost includes processing or scrap."""
    terms = case.ownership
    return bool(terms and (terms.material_cost or any(offer.unit_cost for offer in case.offers)))


def _offer_row(offer: Offer, cost: float) -> _OfferRow:
    up = offer.reliability
    return cost, up, complement(up), offer.capacity, offer.yield_rate, offer.stock


def numbered(case: Case) -> NumberedCase:
    """Return the NumberedCase of a case. It is built once and cached on the case."""
    kept: dict[str, NumberedCase] = vars(case)
    if "_numbered" not in kept:
        kept["_numbered"] = NumberedCase(case)
    return kept["_numbered"]


def room_for(case: Case, process: str) -> int:
    room = case.room.get(process) if isinstance(case.room, Mapping) else case.room
    return room or limits.COUNT


def _levels(case: Case) -> tuple[tuple[int, float], ...]:
    """Return the distinct (units, probability) pairs by rising units, omitting probability 0."""
    if isinstance(case.demand, int):
        return ((case.demand, 1.0),)
    largest = max(level.weight for level in case.demand)  # dividing by it avoids overflow
    merged: dict[int, float] = {}
    for level in case.demand:
        merged[level.units] = merged.get(level.units, 0.0) + level.weight / largest
    total = math.fsum(merged.values())
    return tuple((units, share / total) for units, share in sorted(merged.items()) if share)


def _in_ticks(costs: list[float]) -> tuple[Floats, float]:
    """Return the amounts as whole numbers of ticks, and the number of ticks in a unit.

    A tick is the last decimal place in use, so that 0.1 + 0.2 ties with 0.3.
    """
    typed = [Decimal(repr(cost)).normalize() for cost in costs]
    decimals = max(0, *(-int(cost.as_tuple().exponent) for cost in typed))
    if decimals > _MOST_DECIMALS:
        return np.array(costs), 1.0
    return np.array([float(cost.scaleb(decimals)) for cost in typed]), 10.0**decimals


def _sufficient_count(offer: Offer, most_units: float) -> int:
    """Return a number of machines that fails to handle `most_units` with negligible probability.

    By Hoeffding's inequality, fewer than n of y machines are up with a probability of at most
    exp(-2 (y r - n)^2 / y).
    """
    if offer.reliability == 0:
        return 1
    needed = most_units / offer.capacity + 1
    margin = -math.log(_NEGLIGIBLE) / 2
    root = math.sqrt(margin) + math.sqrt(margin + 4 * offer.reliability * needed)
    root /= 2 * offer.reliability
    return math.ceil(min(limits.COUNT, root * root))
