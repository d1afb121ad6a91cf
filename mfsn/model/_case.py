"""A plant: its lines, the offers for each process, its rework loops and its demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from . import _checks as check
from . import _size_limits as limits
from ._case_parts import DemandLevel, Discount, Note, Offer, Repair, repair_time
from ._checks import shown
from ._design import Design
from ._errors import InputError, TooLargeError, located
from ._ownership import Ownership
from ._site import checked_rules

# The site rules that are fields of a Case, each with the value that means no rule.
SITE_RULES: dict[str, Any] = {
    "room": None,
    "min_lines": None,
    "line_cost": 0.0,
    "line_reliability": 1.0,
    "kinds": None,
    "installed": None,
    "limits": None,
    "discounts": (),
    "mixing": 1,
    "transfer_after": (),
    "ownership": None,
}


@dataclass(frozen=True, kw_only=True)
class Case:
    """A plant to be equipped. Processes and suppliers are numbered in order of appearance.

    The fields from `room` to `transfer_after` are the site rules of docs/site.md. With
    `ownership`, cost includes running the plant. `cost_unit` is a label for all costs, and `mttr`
    the mean time to repair, in hours, of whatever has none of its own. `account` says what was
    skipped, converted or assumed when the case was read, and is no part of the plant.

    >>> offers = [Offer("press", "A", 10, 0.9, 100, 0.95, 4), Offer("press", "B", 7, 0.8, 60, 1, 9)]
    >>> Case(offers=offers, lines=2, demand=150).suppliers
    (('A', 'B'),)
    """

    offers: Sequence[Offer] = field(repr=False)
    lines: int
    demand: int | Sequence[DemandLevel]
    repairs: Sequence[Repair] = ()
    name: str = "plant"
    room: int | Mapping[str, int] | None = None
    min_lines: int | None = None
    line_cost: float = 0.0
    line_reliability: float = 1.0
    kinds: int | None = None
    installed: Design | None = field(default=None, repr=False)
    limits: Mapping[str, float] | None = None
    discounts: Sequence[Discount] = ()
    mixing: int = 1
    transfer_after: Sequence[str] = ()
    ownership: Ownership | None = None
    cost_unit: str | None = None
    mttr: float | None = None
    account: Sequence[Note] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", check.text("name", self.name))
        object.__setattr__(self, "lines", check.whole("lines", self.lines, 1, limits.LINES))
        object.__setattr__(self, "offers", check.all_of(Offer, "offers", self.offers))
        object.__setattr__(self, "repairs", check.all_of(Repair, "repairs", self.repairs))
        object.__setattr__(self, "account", check.all_of(Note, "account", self.account))
        object.__setattr__(self, "demand", _checked_demand(self.demand))
        object.__setattr__(self, "mttr", repair_time(self.mttr))
        if self.cost_unit is not None:
            object.__setattr__(self, "cost_unit", check.text("cost_unit", self.cost_unit))
        self._check_size()
        self._check_offers()
        self._check_repairs()
        vars(self).update(checked_rules(self._by_process, self.lines, rules_given(self)))

    @cached_property
    def processes(self) -> tuple[str, ...]:
        """The processes' names, in flow order."""
        return tuple(dict.fromkeys(offer.process for offer in self.offers))

    @cached_property
    def suppliers(self) -> tuple[tuple[str, ...], ...]:
        """The suppliers' names for each process."""
        return tuple(tuple(offer.supplier for offer in offers) for offers in self._by_process)

    def offer(self, process: int | str, supplier: int | str) -> Offer:
        """Return the offer for a process and a supplier, each given by name or by 0-based index.

        >>> case = Case(offers=[Offer("press", "A", 10, 0.9, 100, 0.95, 4)], lines=1, demand=90)
        >>> case.offer("press", "A") is case.offer(0, 0)
        True
        """
        if isinstance(process, str):
            process = self.processes.index(check.one_of("process", process, self.processes))
        if isinstance(supplier, str):
            known = self.suppliers[process]
            with located(f"process {shown(self.processes[process])}"):
                supplier = known.index(check.one_of("supplier", supplier, known))
        return self._by_process[process][supplier]

    @cached_property
    def _by_process(self) -> tuple[tuple[Offer, ...], ...]:
        groups: dict[str, list[Offer]] = {process: [] for process in self.processes}
        for offer in self.offers:
            groups[offer.process].append(offer)
        return tuple(map(tuple, groups.values()))

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def _check_size(self) -> None:
        if not self.offers:
            raise InputError("there are no offers; give at least one machine for each process")
        check.whole("the number of offers", len(self.offers), 1, limits.OFFERS)
        check.whole("the number of processes", len(self.processes), 1, limits.PROCESSES)
        check.whole("lines times processes", self.lines * len(self.processes), 1, limits.STATIONS)

    def _check_offers(self) -> None:
        line_yield = 1.0
        for process, offers in zip(self.processes, self._by_process, strict=True):
            seen = set()
            for offer in offers:
                if offer.supplier in seen:
                    raise InputError(
                        f"supplier {shown(offer.supplier)} has two offers for {shown(process)};"
                        " remove one, or give it another name"
                    )
                seen.add(offer.supplier)
            line_yield *= min(offer.yield_rate for offer in offers)
        if line_yield < limits.LEAST_LINE_YIELD:
            raise TooLargeError(
                f"the lowest yields multiply to less than {limits.LEAST_LINE_YIELD:g}; check them"
            )

    def _check_repairs(self) -> None:
        seen = set()
        for repair in self.repairs:
            with located(f"repair at {shown(repair.at)}"):
                at = self.processes.index(check.one_of("process", repair.at, self.processes))
                check.one_of("process", repair.back_to, self.processes)
                if self.processes.index(repair.back_to) > at:
                    raise InputError(
                        f"back_to {shown(repair.back_to)} points forward;"
                        " name the same process or an earlier one"
                    )
                if at in seen:
                    raise InputError("a process can have one repair, and this has two; remove one")
                seen.add(at)


def require_case(case: object) -> None:
    if not isinstance(case, Case):
        raise InputError(f"case must be a Case, not {shown(case)}; mfsn.load_case reads one")


def rules_given(case: Case) -> dict[str, Any]:
    """Return the site rules that the case sets, with their values."""
    values = {name: getattr(case, name) for name in SITE_RULES}
    return {
        name: value
        for name, value in values.items()
        if type(value) is not type(SITE_RULES[name]) or value != SITE_RULES[name]
    }


def rules_in_force(case: Case) -> list[str]:
    """Return the names of the site rules that make this case differ from the paper's model."""
    names = [
        name for name in rules_given(case) if (name, case.min_lines) != ("min_lines", case.lines)
    ]
    return names + ["passes"] * any(repair.passes > 1 for repair in case.repairs)


def _checked_demand(demand: object) -> int | tuple[DemandLevel, ...]:
    if not isinstance(demand, list | tuple):
        return check.whole("demand", demand, 1, limits.DEMAND)
    levels = check.all_of(DemandLevel, "demand", demand)
    check.whole("the number of demand levels", len(levels), 1, limits.DEMAND_LEVELS)
    if not any(level.units and level.weight for level in levels):
        raise InputError("demand needs a level with both units and weight above 0")
    return levels
