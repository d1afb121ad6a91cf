"""What a design buys. The terminal, the page and the workbook all draw this one bill."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from .._core.plant.kernel import tally
from ._arrays import Integers, Stations
from ._case import Case, Offer
from ._checks import shown
from ._design import Design
from ._numbered import numbered
from ._population import arrays_of

Row = tuple[str | float, ...]
BILL_COLUMNS = ("process", "supplier", "machines", "unit cost", "cost")


class Item(NamedTuple):
    """Some machines of one offer."""

    offer: Offer
    machines: int
    unit_cost: float
    cost: float

    def row(self) -> Row:
        return self.offer.process, self.offer.supplier, self.machines, self.unit_cost, self.cost


@dataclass(frozen=True)
class Bill:
    items: tuple[Item, ...]  # over all lines, in flow order
    machines: int
    total: float

    def rows(self) -> list[Row]:
        """Under BILL_COLUMNS, with the total last."""
        return [*map(Item.row, self.items), ("total", "", self.machines, "", self.total)]

    def by_process(self) -> Iterator[tuple[str, list[Item], float]]:
        """Each process with its items and their cost."""
        for process, group in groupby(self.items, key=lambda item: item.offer.process):
            items = list(group)
            yield process, items, sum(item.cost for item in items)


def bill_of(case: Case, design: Design) -> Bill:
    numbers = numbered(case)
    ticks, bought, _ = tally(numbers.plant, *arrays_of(case, [design]))
    items = (_item(case, offer, n) for offer, n in enumerate(bought[0].tolist()) if n)
    return Bill(tuple(items), int(bought.sum()), float(ticks[0]) / numbers.ticks_per_unit)


def station_items(case: Case, design: Design) -> Iterator[tuple[int, Item]]:
    """The same machines station by station, each with its line, from 0."""
    offers = design.supplier + numbered(case).first_offer
    for (line, process), offer in np.ndenumerate(offers):
        yield line, _item(case, int(offer), int(design.count[line, process]))


def stock_left(case: Case, supplier: Stations, count: Stations) -> Integers:
    """For each of n designs, and each offer. It is negative where too many are bought."""
    return tally(numbered(case).plant, supplier, count)[2]


def stock_breaches(case: Case, design: Design) -> list[str]:
    """A phrase for each offer of which the design buys more than there is."""
    left = stock_left(case, *arrays_of(case, [design]))[0].tolist()
    return [
        f"{o.stock - spare} machines from {shown(o.supplier)} for {shown(o.process)},"
        f" of {o.stock} in stock"
        for o, spare in zip(numbered(case).offers, left, strict=True)
        if spare < 0
    ]


def _item(case: Case, offer: int, machines: int) -> Item:
    numbers = numbered(case)
    ticks, per_unit = float(numbers.cost[offer]), numbers.ticks_per_unit
    return Item(numbers.offers[offer], machines, ticks / per_unit, machines * ticks / per_unit)
