"""The paper's genetic operators (section 4), on whole populations at once.

Where lines may be left out, whether one is built is a gene like a station.
"""

import numpy as np
from numpy.typing import NDArray

from ..._core.plant.kernel import make_feasible, stock_left_by
from ...model._arrays import Stations
from ...model._case import Case
from ...model._numbered import numbered

Indices = NDArray[np.intp]
_UNDRAWN = 2**40  # a count that no stock allows, so that the repair draws it


class Operators:
    """A population is two arrays, `supplier` and `count`, of shape (n, lines, slots)."""

    def __init__(self, case: Case, rng: np.random.Generator) -> None:
        self._numbers = numbered(case)
        self._shape = (case.lines, self._numbers.slots)
        self._choices = np.tile(self._numbers.choices, case.mixing)
        self._rng = rng

    def random(self, size: int) -> tuple[Stations, Stations]:
        """Eqs. 26 and 27."""
        supplier = self._rng.integers(self._choices, size=(size, *self._shape))
        if (numbers := self._numbers).has_rules:
            most = numbers.most_machines[supplier + numbers.first_offer_at]
            count = self._up_to(most.ravel()).reshape(most.shape)
            further = count[..., numbers.processes :]
            further *= self._rng.random(further.shape) < 1 / numbers.mixing
            lines = self._rng.integers(numbers.min_lines, numbers.lines + 1, size=(size, 1))
            count[self._rng.random(supplier.shape[:2]).argsort(axis=1) >= lines] = 0
            self.repair(supplier, count)
            return supplier, count
        count = np.full_like(supplier, _UNDRAWN)
        self._redraw(supplier, count, np.ones((size, self._shape[1]), dtype=bool))
        return supplier, count

    def crossover(
        self, supplier: Stations, count: Stations, parents: NDArray[np.int64], chance: float
    ) -> tuple[Stations, Stations]:
        """Two children for each column of `parents`, which swap whole stations if they cross."""
        pairs = parents.shape[1]
        crossing = self._rng.random((pairs, 1, 1)) < chance
        stations = (pairs, self._numbers.lines, self._numbers.processes)
        swap = self._rng.integers(2, size=stations, dtype=bool) & crossing
        if self._numbers.mixing > 1:
            swap = np.tile(swap, self._numbers.mixing)
        if self._numbers.min_lines < self._numbers.lines:
            left_out = (count[parents, :, :1] == 0).any(axis=0)
            swap = np.where(left_out, swap[..., :1], swap)  # such a line crosses as a whole
        children = []
        for genes in (supplier[parents], count[parents]):
            children.append((genes ^ (genes[0] ^ genes[1]) * swap).reshape(-1, *self._shape))
        return children[0], children[1]

    def mutate(self, supplier: Stations, count: Stations, chance: float) -> None:
        """A mutated station gets another supplier, and any count that this one has left."""
        numbers = self._numbers
        stations = self._rng.binomial(supplier.size // numbers.mixing, chance)
        hit = self._rng.choice(supplier.size // numbers.mixing, stations, False, shuffle=False)
        design, line, slot = np.unravel_index(hit, (*supplier.shape[:2], numbers.processes))
        if numbers.has_rules:
            built = count[design, line, slot] > 0
            design, line, slot = design[built], line[built], slot[built]
        if numbers.mixing > 1:
            self._remix(supplier, count, design, line, slot)
        else:
            choices = numbers.choices[slot]
            chosen = (supplier[design, line, slot] + self._up_to(choices - 1)) % choices
            self._draw_count(supplier, count, (design, line, slot), chosen)
        if numbers.min_lines < numbers.lines:
            self._open_and_close(supplier, count, chance)
        if 1 < numbers.kinds < numbers.lines:
            self._change_kind(supplier, count, chance)

    def _draw_count(
        self, supplier: Stations, count: Stations, slots: tuple[Indices, ...], chosen: Stations
    ) -> None:
        numbers, (design, line, slot) = self._numbers, slots
        supplier[slots], count[slots] = chosen, 0
        offer = chosen + numbers.first_offer_at[slot]
        left = stock_left_by(numbers.plant, supplier, count)[design, offer]
        if len(numbers.installed):
            standing = line < len(numbers.installed)
            left[standing] += numbers.installed[line[standing], offer[standing]]
        count[slots] = self._up_to(np.minimum(left, numbers.most_machines[offer]))

    def _remix(
        self, supplier: Stations, count: Stations, design: Indices, line: Indices, process: Indices
    ) -> None:
        """A slot in use, or the first free one, gets any supplier: with a count drawn afresh, or
        in place of one machine of the others. Or else a mixed station loses that slot.
        """
        numbers, size = self._numbers, len(design)
        layers = np.arange(numbers.mixing)[:, None] * numbers.processes
        used = (count[design, line, process + layers] > 0).sum(axis=0)
        layer = self._rng.integers(np.minimum(used + 1, numbers.mixing))
        slots = design, line, process + numbers.processes * layer
        self._draw_count(supplier, count, slots, self._rng.integers(numbers.choices[process]))
        way = self._rng.integers(3, size=size)
        swapped, dropped = (layer == used) & (way > 0), (layer < used) & (used > 1) & (way == 0)
        count[slots] = np.where(swapped, 1, count[slots] * ~dropped)
        count[design, line, process] -= swapped & (way == 1)

    def _change_kind(self, supplier: Stations, count: Stations, chance: float) -> None:
        """A line becomes a copy of another. The repair makes a changed station that of a kind."""
        design, line = np.nonzero(self._rng.random(count.shape[:2]) < chance)
        model = self._rng.integers(count.shape[1], size=len(line))
        supplier[design, line], count[design, line] = supplier[design, model], count[design, model]

    def _open_and_close(self, supplier: Stations, count: Stations, chance: float) -> None:
        """A line that opens is a copy of one that is built."""
        design, line = np.nonzero(self._rng.random(count.shape[:2]) < chance)
        built = count[design, :, 0] > 0
        model = (built + self._rng.random(built.shape)).argmax(axis=1)
        supplier[design, line] = supplier[design, model]
        count[design, line] = count[design, model] * (count[design, line, :1] == 0)

    def repair(self, supplier: Stations, count: Stations) -> None:
        """Make designs feasible. With no site rules, only processes that are over stock change."""
        if self._numbers.has_rules:
            make_feasible(self._numbers.plant, supplier, count, int(self._rng.integers(2**63)))
            return
        over = stock_left_by(self._numbers.plant, supplier, count) < 0
        self._redraw(supplier, count, np.logical_or.reduceat(over, self._numbers.first_offer, 1))

    def _redraw(self, supplier: Stations, count: Stations, over: NDArray[np.bool_]) -> None:
        """`over` marks processes of designs."""
        design, process = np.nonzero(over)
        if len(design):
            offers = supplier[design, :, process] + self._numbers.first_offer[process, None]
            counts = count[design, :, process]
            self._repair_rows(offers, counts, process)
            supplier[design, :, process] = offers - self._numbers.first_offer[process, None]
            count[design, :, process] = counts

    def _repair_rows(self, offer: Stations, count: Stations, process: Indices) -> None:
        """Each row holds one process of one design. Earlier lines are served first."""
        numbers, rows = self._numbers, np.arange(len(offer))
        first = numbers.first_offer[process, None]
        suppliers = np.arange(numbers.choices.max())
        exists = suppliers < numbers.choices[process, None]
        # Stock that is left once every line has its first machine.
        spare = numbers.stock[np.where(exists, first + suppliers, 0)] * exists
        for line in range(self._shape[0]):
            out = spare[rows, offer[:, line] - first[:, 0]] == 0
            if out.any():
                ticket = self._rng.random(spare[out].shape) + (spare[out] > 0)
                offer[out, line] = first[out, 0] + ticket.argmax(axis=1)
            spare[rows, offer[:, line] - first[:, 0]] -= 1
        for line in range(self._shape[0]):
            own = (rows, offer[:, line] - first[:, 0])
            room = spare[own] + 1
            redrawn = self._up_to(np.minimum(room, numbers.most_machines[offer[:, line]]))
            count[:, line] = np.where(count[:, line] > room, redrawn, count[:, line])
            spare[own] = room - count[:, line]

    def _up_to(self, most: NDArray[np.int64]) -> NDArray[np.int64]:
        """Uniform draws from 1 .. most, or 1 where most is below that."""
        return 1 + (self._rng.random(len(most)) * np.maximum(most, 0)).astype(np.int64)

    def fingerprints(self, supplier: Stations, count: Stations) -> NDArray[np.uint64]:
        """A 64-bit hash of each design. The order of lines counts only for installed ones."""
        process = np.arange(supplier.shape[2]) << 40
        lines = _scrambled((supplier << 20 | count | process).view(np.uint64)).sum(axis=2)
        if standing := len(self._numbers.installed):
            lines[:, :standing] += np.arange(1, standing + 1, dtype=np.uint64)
        keys: NDArray[np.uint64] = _scrambled(lines).sum(axis=1)
        return keys


def _scrambled(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """In place: two rounds of multiply and shift, with the constants of SplitMix64."""
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        keys *= np.uint64(factor)
        keys ^= keys >> np.uint64(31)
    return keys
