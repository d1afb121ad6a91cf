"""The proof for a plant with transfers: branch and bound on each process's lowest yield.

Once those yields are known the sections are independent, so their fronts can be merged. Costs here
are in the plant's ticks. docs/proofs.md gives the bound, and why it holds.
"""

import math
from dataclasses import dataclass, replace
from itertools import zip_longest
from operator import attrgetter, index
from typing import Any

import numpy as np

from ..._arrays import Booleans, Floats, Integers, Stations
from ..._core.common.kernel import EQUAL_LOG_ODDS
from ...model._errors import InputError
from ...model._numbered import NumberedCase, numbered
from ...model._population import arrays_of
from ...model._sections import lowest_yields
from .._archive import Archive
from .._state import Working
from ._cost_scale import ROUNDING
from ._coupling import offers_by_yield
from ._section_front import MARGIN, ProofOf, SectionBound, SectionFront, least_risk_at, restricted

# A section's number, the least ranks of yield at its processes, and the ranks at all later ones.
_Key = tuple[int, ...]
_NODES_PER_STEP = 50  # Merging the fronts once takes about as long as this many nodes of a tree.


@dataclass(frozen=True)
class _Box:
    """The designs whose lowest yield at each process has a rank from `low` to `high`."""

    low: tuple[int, ...]
    high: tuple[int, ...]
    unproven: float  # Every design of the box that costs less is matched by the front.
    looser: tuple[_Key, ...] = ()  # the sections' fronts in the box of which this one is a half


class TransferProof:
    def __init__(self, archive: Archive, proven_before: float | None, prove: ProofOf) -> None:
        self._archive, self._prove = archive, prove
        self._numbers = numbers = numbered(archive.case)
        prices = [price for steps in numbers.discounts for _, price in steps]
        prices += [*numbers.price, *(section.line_cost for section in numbers.sections)]
        self._whole = not (archive.case.ownership or (np.array(prices) % 1).any())
        self._by_yield = offers_by_yield(numbers)
        self._rank = np.concatenate(
            [
                numbers.yield_rate[ranked].searchsorted([offer.yield_rate for offer in offers])
                for ranked, offers in zip(self._by_yield, numbers.by_process, strict=True)
            ]
        )
        self._unrepaired = replace(archive.case, repairs=())
        self._fronts: dict[_Key, SectionFront | None] = {}
        self._best = tuple(len(offers) - 1 for offers in self._by_yield)
        unproven = max(0, proven_before or 0) * numbers.ticks_per_unit
        self._open = [_Box((0,) * numbers.processes, self._best, unproven)]
        self.nodes = 0

    @property
    def finished(self) -> bool:
        return self._unproven > self._end() or not self._open

    @property
    def proven_up_to(self) -> float:
        cost = self._unproven
        cost = math.ceil(cost * (1 - ROUNDING)) - 1 if self._whole else cost * (1 - 2 * ROUNDING)
        return cost / self._numbers.ticks_per_unit if cost > 0 else -1.0

    @property
    def _unproven(self) -> float:
        return min((box.unproven for box in self._open), default=math.inf)

    def step(self, most_nodes: float) -> None:
        box = min(self._open, key=attrgetter("unproven"))
        left = self._examine(box, most_nodes)
        # The claim may advance only after the box's designs are on the front.
        self._open = left + [other for other in self._open if other is not box]
        self.nodes += _NODES_PER_STEP

    def state(self) -> dict[str, Any]:
        boxes = [
            [list(box.low), list(box.high), box.unproven, list(map(list, box.looser))]
            for box in self._open
        ]
        fronts = [[list(key), front.state()] for key, front in self._fronts.items() if front]
        return {"boxes": boxes, "fronts": fronts, "nodes": self.nodes}

    def restore(self, state: Working) -> None:
        self.nodes = state.read("nodes", 0)
        try:
            for key, values in state.read("fronts", []):
                if front := self._front_for(tuple(key), None):
                    front.restore(Working(state.version, dict(values)))
            self._open = [
                _Box(tuple(low), tuple(high), float(cost), tuple(map(tuple, looser)))
                for low, high, cost, looser in state.read("boxes", [])
            ]
            sound = all(map(self._fits, self._open))
        except (IndexError, OverflowError, TypeError, ValueError):
            sound = False
        if not sound:
            raise InputError("its proof is damaged")

    def _fits(self, box: _Box) -> bool:
        ranks = zip(box.low, box.high, self._best, strict=True)
        return (
            0 <= box.unproven < math.inf
            and all(0 <= index(low) <= index(high) <= best for low, high, best in ranks)
            and [key[0] for key in box.looser] in ([], [*range(len(self._numbers.sections))])
        )

    def _end(self) -> float:
        """Return the cost above which no design is wanted."""
        archive, end = self._archive, self._archive.budget_in_ticks
        if archive.complete:
            end = min(end, float(archive.points_in_ticks()[-1, 0]))
        return end * (1 + ROUNDING)

    def _examine(self, box: _Box, most_nodes: float) -> list[_Box]:
        """Work on the cheapest point of the bound that beats the front. Return the open boxes."""
        keys = tuple(
            (number, *box.low[span.start : span.stop], *box.high[span.stop :])
            for number, span in enumerate(self._numbers.section_spans)
        )
        fronts = []
        for key, looser in zip_longest(keys, box.looser):
            if (front := self._front_for(key, self._fronts.get(looser))) is None:
                return []
            fronts.append(front)
        bounds = tuple(front.bound for front in fronts)
        cost, risk, picks = _merged(bounds, self._end(), math.log1p(self._archive.most_odds))
        cost = np.maximum(cost, box.unproven)
        unproven = picks >= [len(bound.machines) for bound in bounds]
        beats = self._beats_front(cost, risk)
        designs = np.flatnonzero(beats & ~unproven.any(axis=1))
        lowest = np.zeros((len(cost), self._numbers.processes), np.int64)
        if len(designs):
            supplier, count = self._assembled(bounds, picks[designs])
            self._archive.score(supplier, count)
            lowest[designs] = self._rank[lowest_yields(self._archive.case, supplier, count)]
            beats = self._beats_front(cost, risk)
            # A design with the yields that were assumed is as good as its point, but for rounding.
            later = self._numbers.sections[1].span.start
            beats[designs] &= (lowest[designs] < box.high)[:, later:].any(axis=1)
        if not beats.any():
            return []
        first = int(beats.argmax())
        box = replace(box, unproven=float(cost[first]))
        if not unproven[first].any():
            return self._halves(replace(box, looser=keys), lowest[first])
        behind = min(np.flatnonzero(unproven[first]).tolist(), key=lambda n: fronts[n].nodes)
        self._advance(fronts[behind], self._numbers.sections[behind], most_nodes)
        return [box]

    def _beats_front(self, cost: Floats, risk: Floats) -> Booleans:
        known = least_risk_at(self._archive.points_in_ticks(), cost * (1 + ROUNDING))
        # A change in the log-odds of x changes the risk by x times the failure probability.
        better = risk < known + 0.1 * EQUAL_LOG_ODDS * np.expm1(-known) - 1e-290
        return better & (cost <= self._end())

    def _advance(self, front: SectionFront, section: NumberedCase, most_nodes: float) -> None:
        nodes = front.nodes
        if not nodes:
            supplier, count = arrays_of(self._archive.case, self._archive.front)
            front.consider(supplier[..., section.columns], count[..., section.columns])
        front.advance(most_nodes)
        self.nodes += front.nodes - nodes

    def _front_for(self, key: _Key, looser: SectionFront | None) -> SectionFront | None:
        """Return a section's front, or None if the offers that are left give it no design."""
        if key not in self._fronts:
            numbers = self._numbers
            section = numbers.sections[key[0]]
            ranks = (0,) * section.span.start + key[1:]  # Earlier yields change no load here.
            outside = np.array([o[rank] for o, rank in zip(self._by_yield, ranks, strict=True)])
            allowed = self._rank >= np.repeat(ranks, numbers.choices)
            # Repairs change the section's loads only if one returns to a later process than its
            # first. Without them it needs no stand-ins, and is proven faster.
            repaired = max(numbers.back_to) > section.span.start
            case = self._archive.case if repaired else self._unrepaired
            alone, front = restricted(case, section, outside, allowed), None
            if alone:
                bound = looser.bound if looser else None
                front = SectionFront(self._archive, alone, self._whole, bound, self._prove)
            self._fronts[key] = front
        return self._fronts[key]

    def _assembled(
        self, bounds: tuple[SectionBound, ...], picks: Integers
    ) -> tuple[Stations, Stations]:
        numbers = self._numbers
        supplier, count = np.zeros((2, len(picks), numbers.lines, numbers.slots), np.int64)
        for section, bound, pick in zip(numbers.sections, bounds, picks.T, strict=True):
            supplier[..., section.columns] = bound.supplier[pick]
            count[..., section.columns] = bound.machines[pick]
        return supplier, count

    def _halves(self, box: _Box, lowest: Integers) -> list[_Box]:
        """Split the box at the yield that it overrates most for a design, given its ranks."""
        yields = self._numbers.yield_rate

        def overrated(process: int) -> tuple[bool, float]:
            true, assumed = lowest[process], box.high[process]
            offers = self._by_yield[process]
            return true < assumed, yields[offers[assumed]] / yields[offers[true]]

        at = max(range(self._numbers.sections[1].span.start, len(lowest)), key=overrated)
        rank = int(lowest[at])
        return [
            replace(box, high=(*box.high[:at], rank, *box.high[at + 1 :])),
            replace(box, low=(*box.low[:at], rank + 1, *box.low[at + 1 :])),
        ]


def _merged(
    bounds: tuple[SectionBound, ...], most_cost: float, most_risk: float
) -> tuple[Floats, Floats, Integers]:
    """Return the non-dominated sums of one point from each bound, and the points that make them."""
    cost, risk, picks = np.zeros(1), np.zeros(1), np.zeros((1, 0), np.int64)
    for bound in bounds:
        cost, risk = np.add.outer(cost, bound.cost).ravel(), np.add.outer(risk, bound.risk).ravel()
        kept = np.flatnonzero((cost <= most_cost) & (risk <= most_risk * (1 + MARGIN) + 1e-290))
        kept = kept[np.lexsort((risk[kept], cost[kept]))]
        kept = kept[risk[kept] < np.minimum.accumulate(np.append(math.inf, risk[kept]))[:-1]]
        before, point = np.divmod(kept, max(1, len(bound.cost)))
        cost, risk, picks = cost[kept], risk[kept], np.column_stack([picks[before], point])
    return cost, risk, picks
