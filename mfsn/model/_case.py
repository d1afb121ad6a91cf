"""A plant: its lines, the offers for each process, its rework loops and its demand."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, TypeVar

from . import _checks as check
from . import _limits as limits
from ._checks import shown
from ._errors import InputError, TooLargeError, located

T = TypeVar("T")


@dataclass(frozen=True)
class Offer:
    """One supplier's machine for one process.

    In the paper, `cost`, `reliability`, `capacity`, `yield_rate` and `stock` are c, r, h, p and M.
    """

    process: str
    supplier: str
    cost: float
    reliability: float
    capacity: float
    yield_rate: float
    stock: int

    def __post_init__(self) -> None:
        for item in fields(self):
            object.__setattr__(self, item.name, offer_value(item.name, getattr(self, item.name)))


def offer_value(name: str, value: object) -> Any:
    """Check one field of an Offer."""
    match name:
        case "cost":
            return check.number(name, value, 0, limits.AMOUNT)
        case "reliability":
            return check.number(name, value, 0, 1)
        case "capacity":
            return check.number(name, value, 0, limits.AMOUNT, above=True)
        case "yield_rate":
            return check.number("yield", value, 0, 1, above=True)
        case "stock":
            return check.whole(name, value, 0, limits.STOCK)
    return check.text(name, value)


@dataclass(frozen=True)
class Repair:
    """A defect found at the process `at` runs once more from the process `back_to`."""

    at: str
    back_to: str

    def __post_init__(self) -> None:
        for name in ("at", "back_to"):
            object.__setattr__(self, name, check.text(name, getattr(self, name)))


@dataclass(frozen=True)
class DemandLevel:
    """One level of a load curve. A weight counts relative to those of the other levels."""

    units: int
    weight: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "units", check.whole("units", self.units, 0, limits.DEMAND))
        object.__setattr__(self, "weight", check.number("weight", self.weight))


@dataclass(frozen=True, kw_only=True)
class Case:
    """A plant to be equipped. Processes, and the suppliers of each, count in order of appearance.

    >>> offers = [Offer("press", "A", 10, 0.9, 100, 0.95, 4), Offer("press", "B", 7, 0.8, 60, 1, 9)]
    >>> Case(offers=offers, lines=2, demand=150).suppliers
    (('A', 'B'),)
    """

    offers: Sequence[Offer] = field(repr=False)
    lines: int
    demand: int | Sequence[DemandLevel]
    repairs: Sequence[Repair] = ()
    name: str = "plant"

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", check.text("name", self.name))
        object.__setattr__(self, "lines", check.whole("lines", self.lines, 1, limits.LINES))
        object.__setattr__(self, "offers", _all_of(Offer, "offers", self.offers))
        object.__setattr__(self, "repairs", _all_of(Repair, "repairs", self.repairs))
        object.__setattr__(self, "demand", _checked_demand(self.demand))
        self._check_size()
        self._check_offers()
        self._check_repairs()

    @cached_property
    def processes(self) -> tuple[str, ...]:
        """The processes' names, in flow order."""
        return tuple(dict.fromkeys(offer.process for offer in self.offers))

    @cached_property
    def suppliers(self) -> tuple[tuple[str, ...], ...]:
        """The suppliers' names for each process."""
        return tuple(tuple(offer.supplier for offer in offers) for offers in self._by_process)

    def offer(self, process: int, supplier: int) -> Offer:
        """The offer behind two 0-based indices."""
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
            stock = sum(offer.stock for offer in offers)
            if stock < self.lines:
                raise InputError(
                    f"the stock for {shown(process)} is {stock} in all, but each of the"
                    f" {self.lines} lines needs a machine; add stock or use fewer lines"
                )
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


def _all_of(kind: type[T], name: str, items: object) -> tuple[T, ...]:
    if not isinstance(items, Iterable) or isinstance(items, str):
        raise InputError(f"{name} must be a list of {kind.__name__}, not {shown(items)}")
    result = tuple(items)
    for index, item in enumerate(result):
        if not isinstance(item, kind):
            raise InputError(f"{name}[{index}] must be of type {kind.__name__}, not {shown(item)}")
    return result


def _checked_demand(demand: object) -> int | tuple[DemandLevel, ...]:
    if not isinstance(demand, list | tuple):
        return check.whole("demand", demand, 1, limits.DEMAND)
    levels = _all_of(DemandLevel, "demand", demand)
    check.whole("the number of demand levels", len(levels), 1, limits.DEMAND_LEVELS)
    if not any(level.units and level.weight for level in levels):
        raise InputError("demand needs a level with both units and weight above 0")
    return levels
