"""The proof for a small plant whose sections do not combine as a product: score every design."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, combinations_with_replacement, islice, product
from typing import Any, TypeVar

import numpy as np

from ..._arrays import Integers, Stations
from ...model._case import Case
from ...model._errors import InputError, TooLargeError
from ...model._numbered import NumberedCase, numbered
from .._archive import Archive
from .._state import Working

T = TypeVar("T")
_Station = tuple[tuple[int, int], ...]  # the supplier and the count in each slot

MOST_DESIGNS = 100_000_000
_MOST_WAYS = 50_000  # to equip one process, or to choose the lines of a section
_MOST_LINES = 8
_BATCH = 8192
_DESIGNS_PER_NODE = 8


class Listing:
    """Numbers all designs within the stock and the room. Some may break another rule.

    Raises TooLargeError, which names `reason`, if there are too many.
    """

    def __init__(self, case: Case, reason: str) -> None:
        self._numbers = numbers = numbered(case)
        # For each section and each choice of its lines, the ways to equip each of its processes.
        self._ways: list[list[list[Integers]]] = []
        self._sizes: list[list[int]] = []
        self.size = 1
        try:
            if case.lines > _MOST_LINES:
                raise OverflowError
            for section in numbers.sections:
                self._add(section)
        except OverflowError:
            raise TooLargeError(
                f"with transfer_after and {reason}, a proof must score every design, and this"
                " plant has too many; use the method 'local'"
            ) from None

    def _add(self, section: NumberedCase) -> None:
        self._ways.append([])
        self._sizes.append([])
        for built in _choices_of_lines(section):
            ways, size = [], 1
            for process in range(section.processes):
                ways.append(_ways_to_equip(section, process, built))
                size *= len(ways[-1])
                if self.size * (sum(self._sizes[-1]) + size) > MOST_DESIGNS:
                    raise OverflowError
            self._ways[-1].append(ways)
            self._sizes[-1].append(size)
        self.size *= sum(self._sizes[-1])

    def designs(self, first: int, end: int) -> tuple[Stations, Stations]:
        numbers, number = self._numbers, np.arange(first, end)
        slots = np.zeros((len(number), numbers.lines, numbers.mixing, numbers.processes, 2), int)
        for section, layouts, sizes in zip(numbers.sections, self._ways, self._sizes, strict=True):
            number, own = np.divmod(number, sum(sizes))
            for ways, size in zip(layouts, sizes, strict=True):
                rows = np.flatnonzero((own >= 0) & (own < size))
                rest, own = own[rows], own - size
                for process, choices in zip(section.span, ways, strict=True):
                    rest, pick = np.divmod(rest, max(1, len(choices)))
                    slots[rows, :, :, process] = choices[pick]
        lines = slots.reshape(len(slots), numbers.lines, numbers.slots, 2)
        return lines[..., 0].copy(), lines[..., 1].copy()


def _few(items: Iterable[T]) -> list[T]:
    if len(listed := list(islice(items, _MOST_WAYS + 1))) > _MOST_WAYS:
        raise OverflowError
    return listed


def _choices_of_lines(section: NumberedCase) -> Iterator[tuple[int, ...]]:
    for size in range(section.min_lines, section.lines + 1):
        if section.installed.any():
            yield from combinations(range(section.lines), size)
        else:
            yield tuple(range(size))


def _ways_to_equip(section: NumberedCase, process: int, built: tuple[int, ...]) -> Integers:
    """Return an array of (way, line, slot of the station, supplier or count)."""
    offers = np.arange(section.choices[process]) + section.first_offer[process]
    stations = _few(_stations(section, offers))
    ways: Iterable[tuple[_Station, ...]]
    if section.kinds == 1:
        ways = ((station,) * len(built) for station in stations)
    elif process == 0 and not section.installed.any():  # The order of the lines does not matter.
        ways = combinations_with_replacement(stations, len(built))
    else:
        ways = product(stations, repeat=len(built))
    listed = np.array(_few(ways), np.int64).reshape(-1, len(built), section.mixing, 2)
    slots = np.zeros((len(listed), section.lines, section.mixing, 2), np.int64)
    slots[:, built] = listed
    installed = np.pad(section.installed, ((0, section.lines - len(section.installed)), (0, 0)))
    for supplier, offer in enumerate(offers):
        machines = (slots[..., 1] * (slots[..., 0] == supplier)).sum(axis=2)
        slots = slots[(machines - installed[:, offer]).clip(0).sum(axis=1) <= section.stock[offer]]
    return slots


def _stations(section: NumberedCase, offers: Integers) -> Iterator[_Station]:
    most, room = section.most_machines[offers].tolist(), int(section.room[offers[0]])
    usable = [supplier for supplier, count in enumerate(most) if count]
    for size in range(1, min(section.mixing, room) + 1):
        for chosen in combinations(usable, size):
            for counts in _few(product(*(range(1, most[supplier] + 1) for supplier in chosen))):
                if sum(counts) <= room:
                    yield *zip(chosen, counts, strict=True), *[(0, 0)] * (section.mixing - size)


class ListingProof:
    proven_up_to = -1.0  # The designs are not listed by cost, so nothing is proven before the end.

    def __init__(self, archive: Archive, listing: Listing) -> None:
        self._archive, self._listing, self._scored = archive, listing, 0

    @property
    def nodes(self) -> int:
        return math.ceil(self._scored / _DESIGNS_PER_NODE)

    @property
    def finished(self) -> bool:
        return self._scored >= self._listing.size

    def step(self, most_nodes: float) -> None:
        """Score the next batch. A batch is short, so it may end past `most_nodes`."""
        end = min(self._scored + _BATCH, self._listing.size)
        self._archive.score(*self._listing.designs(self._scored, end))
        self._scored = end

    def state(self) -> dict[str, Any]:
        return {"scored": self._scored}

    def restore(self, state: Working) -> None:
        self._scored = state.read("scored", 0)
        if not 0 <= self._scored <= self._listing.size:
            raise InputError("its proof is for another plant")
