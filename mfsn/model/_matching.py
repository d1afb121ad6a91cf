"""Matches the processes and suppliers of a design to those of a case, by their names."""

from collections.abc import Collection, Sequence

import numpy as np

from . import _checks as check
from ._case import Case
from ._checks import shown
from ._design import Design
from ._errors import InputError


def process_order(given: Sequence[object], known: Collection[str]) -> list[int]:
    """Return the position in `given` of each of the `known` processes, which it must name once."""
    names = [check.text("a process", name) for name in given]
    positions: dict[str, int] = {}
    for position, name in enumerate(names):
        if name in positions:
            raise InputError(f"the process {shown(name)} appears twice; name each process once")
        if name not in known:
            unnamed = [process for process in known if process not in names]
            hint = check.suggestion(name, unnamed) if unnamed else "remove it, with its entries"
            raise InputError(f"the case has no process {shown(name)}; {hint}")
        positions[name] = position
    for name in known:
        if name not in positions:
            raise InputError(
                f"the case's process {shown(name)} is missing; a design needs every process"
            )
    return [positions[name] for name in known]


class Renumbering:
    """Carries designs from one case to another that may list the same names in another order."""

    def __init__(self, source: Case, target: Case) -> None:
        self._processes = target.processes
        self._order = process_order(source.processes, target.processes)
        self._names = [source.suppliers[position] for position in self._order]
        # For each process, the target's index of each of the source's suppliers, or -1 if none.
        self._indices = np.full((len(self._names), max(map(len, self._names))), -1)
        for row, before, now in zip(self._indices, self._names, target.suppliers, strict=True):
            index = {name: number for number, name in enumerate(now)}
            row[: len(before)] = [index.get(name, -1) for name in before]

    def __call__(self, design: Design) -> Design:
        """Return the design with the target's indices. Raise InputError if a supplier has gone."""
        before, count = design.supplier[:, self._order], design.count[:, self._order]
        processes = np.arange(len(self._order)).reshape(-1, *[1] * (count.ndim - 2))
        supplier = np.where(count > 0, self._indices[processes, before], 0)
        for place in np.argwhere(supplier < 0)[:1]:
            name = self._names[place[1]][before[tuple(place)]]
            raise InputError(
                f"it uses {shown(name)} for {shown(self._processes[place[1]])},"
                " and the case has no such offer"
            )
        return Design(supplier, count)


def exchangeable(
    offered: Sequence[Collection[str]], used: Sequence[set[str]], contents: Sequence[object]
) -> tuple[int, int] | None:
    """Find two columns of a design that differ, and that another order of processes could move.

    For each process, `offered` holds the case's suppliers, `used` those that the design names, and
    `contents` its stations. Another order fits if each column moves to a process that offers all
    of its suppliers. Such moves form cycles, so columns can move only among those that reach each
    other, and the meaning changes only if two of those differ.
    """
    suppliers = list(map(set, offered))
    reaches = np.array([[names <= others for others in suppliers] for names in used])
    for via in range(len(reaches)):
        reaches |= reaches[:, via, None] & reaches[via]
    for first, second in np.argwhere(np.triu(reaches & reaches.T, 1)).tolist():
        if contents[first] != contents[second]:
            return first, second
    return None
