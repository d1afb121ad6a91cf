"""The local search for a plant with transfers, whose reliability is a product over its sections.

A round fixes what the sections share: the lowest yields, and each one's share of the limits. Every
section is then searched as a plant of its own, and their fronts are merged and scored exactly.
"""

from dataclasses import replace

import numpy as np

from ..._arrays import Floats, Integers, Stations
from ..._core.common.kernel import undominated
from ...model._case import Case
from ...model._errors import InputError
from ...model._numbered import numbered
from ...model._population import each_section
from ...model._sections import SectionCase, lowest_yields, section_case
from ...result._odds import logarithm
from .._archive import Archive
from .._construct import construct
from .._feasible import uses_in
from .._state import Working
from ._breeder import Breeder
from ._floors import moved_floor, raised_floors
from ._local import Local
from ._section_search import SectionSearch, seeds_from
from ._shortlist import shortlist

# A round has this many iterations at first, and one more for each few rounds that went before.
_FIRST_LENGTH, _ROUNDS_PER_ITERATION = 4, 4
# These shares of the rounds raise floors where it looks cheaper, and move one at random.
_RAISED, _MOVED = 0.4, 0.4
# In this share of the rounds the sections' shares overlap. Merged designs over a limit are dropped.
_OVERLAPPING = 0.3
_CONSTRUCTED = 12
# With few lines, a small change of yield seldom changes a design. So many rounds leave the sections
# free to go below their floors: this number over the number of lines, up to the largest share.
_FREE_LINES, _MOST_FREE = 1.5, 0.7
_SCORING_WORK = 2e5  # for an iteration's merged designs, in the moves that `shortlist` counts


def local_search(archive: Archive, rng: np.random.Generator) -> "Local | TransferSearch":
    """A plant of one section shares nothing, so the search of that section is the whole search."""
    several = len(numbered(archive.case).sections) > 1
    return TransferSearch(archive, rng) if several else Local(archive, rng)


class TransferSearch:
    version, resumable = 100 + Local.version, True

    def __init__(self, archive: Archive, rng: np.random.Generator) -> None:
        self._archive, self._rng, self._numbers = archive, rng, numbered(archive.case)
        self._breeder = Breeder(archive, rng)
        self._searches: list[SectionSearch] = []
        self._rounds = self._left = 0
        self._floors = self._numbers.first_offer.astype(np.int64)
        self._bound = np.zeros(self._numbers.processes, dtype=bool)  # where a floor must be kept
        self._shares = np.ones((len(self._numbers.sections), len(self._numbers.limits) + 1))

    def begin(self, supplier: Stations, count: Stations) -> None:
        self._archive.score(supplier, count)
        self._archive.score(*self._constructed())

    def step(self, iteration: int) -> None:
        if not self._left:
            self._next_round()
        self._left -= 1
        before = [search.archive.improvements for search in self._searches]
        for search in self._searches:
            search.step()
        if before != [search.archive.improvements for search in self._searches]:
            self._merge()
        self._breeder.step()

    def state(self) -> Working:
        values: dict[str, object] = {"floors": self._floors, "bound": self._bound}
        values |= {"shares": self._shares, "rounds": self._rounds, "left": self._left}
        for number, search in enumerate(self._searches):
            values |= {f"{number} {key}": value for key, value in search.state().items()}
        return Working(self.version, values | {"searching": bool(self._searches)})

    def restore(self, state: Working) -> None:
        self._floors = state.read("floors", self._floors)
        self._bound = state.read("bound", self._bound)
        self._shares = state.read("shares", self._shares)
        self._rounds, self._left = state.read("rounds", 0), state.read("left", 0)
        chosen = self._floors - self._numbers.first_offer
        if ((chosen < 0) | (chosen >= self._numbers.choices)).any():
            raise InputError("its entry 'floors' does not fit this run")
        cases = self._section_cases() if state.read("searching", False) else []
        for number, (section, alone) in enumerate(zip(self._numbers.sections, cases, strict=False)):
            start = f"{number} "
            own = {k.removeprefix(start): v for k, v in state.values.items() if k.startswith(start)}
            self._searches.append(SectionSearch(self._archive, section, alone, self._rng))
            self._searches[-1].restore(Working(Local.version, own))

    def _constructed(self) -> tuple[Stations, Stations]:
        return construct(self._archive.case, self._rng, self._archive.poll, _CONSTRUCTED)

    def _next_round(self) -> None:
        numbers, found = self._numbers, self._archive.best
        supplier, count = seeds_from(self._archive, self._rng) if found else self._constructed()
        model = self._rng.integers(len(count))
        self._draw_floors(supplier[model], count[model])
        self._share_limits(supplier[model], count[model])
        try:
            cases = self._section_cases()
        except InputError:  # Some section has no design within these floors and shares.
            self._searches, self._left = [], 1
            return
        running, self._searches = self._searches, []
        for number, (section, alone) in enumerate(zip(numbers.sections, cases, strict=True)):
            if running and running[number].alone.case == alone.case:
                self._searches.append(running[number])
            else:
                self._searches.append(SectionSearch(self._archive, section, alone, self._rng))
                self._searches[-1].begin(supplier, count, running[number] if running else None)
        self._merge()
        self._left = int(_FIRST_LENGTH + self._rounds // _ROUNDS_PER_ITERATION)
        self._rounds += 1

    def _draw_floors(self, supplier: Stations, count: Stations) -> None:
        case, numbers, rng = self._archive.case, self._numbers, self._rng
        way = rng.random() * (self._rounds > 1)
        self._floors = lowest_yields(case, supplier[None], count[None])[0]
        if way < _RAISED:
            share = 1.0 if self._rounds < 2 else rng.choice([1, 0.3])
            self._floors = raised_floors(case, supplier, count, share, rng)
        elif way < _RAISED + _MOVED:
            self._floors = moved_floor(numbers, self._floors, rng)
        # No section lies before the first. Until there is a front, all the stock may be needed.
        later = np.arange(numbers.processes) >= numbers.sections[1].span.start
        free = (
            min(_MOST_FREE, _FREE_LINES / count.any(axis=1).sum()) if self._archive.front else 0.5
        )
        self._bound = later & (rng.random() >= free)

    def _share_limits(self, supplier: Stations, count: Stations) -> None:
        """Share out each limit, and the cap on the purchase, much as a design does."""
        uses = [
            uses_in(*one)[0] for one in each_section(self._numbers, supplier[None], count[None])
        ]
        spread = self._rng.choice([0, 0.03, 0.15])
        shares = (np.array(uses) + 1e-9) * np.exp(self._rng.normal(0, spread, (len(uses), 1)))
        self._shares = shares / shares.sum(axis=0)
        if self._rng.random() < _OVERLAPPING:
            self._shares = np.minimum(1, self._shares * self._rng.uniform(1, 1.5) ** 3)

    def _section_cases(self) -> list[SectionCase]:
        case, numbers = self._archive.case, self._numbers
        floors = (numbers.yield_rate[self._floors] * self._bound).repeat(numbers.choices)
        cases = []
        for section, shares in zip(numbers.sections, self._shares, strict=True):
            alone = section_case(case, section, self._floors, numbers.yield_rate >= floors)
            if section.span.start and not self._bound.any():
                alone = replace(alone, case=self._paying_for_losses(alone.case, section.span.start))
            cases.append(replace(alone, case=_within_shares(alone.case, shares)))
        return cases

    def _paying_for_losses(self, case: Case, start: int) -> Case:
        """Charge a later section for the material and the work in each unit that it loses.

        The first section really pays that, but without floors no other would have a reason to care.
        """
        numbers, whole = self._numbers, self._archive.case.ownership
        if not (whole and case.ownership):
            return case
        spent = whole.material_cost + sum(numbers.offers[o].unit_cost for o in self._floors[:start])
        terms = replace(case.ownership, material_cost=spent * numbers.ticks_per_unit)
        return replace(case, ownership=terms)

    def _merge(self) -> None:
        """Score the best combinations of the sections' designs."""
        archive, numbers = self._archive, self._numbers
        points, chosen = merged([search.points() for search in self._searches])
        if not len(points):
            return
        with np.errstate(divide="ignore", over="ignore"):
            points[:, 1] = np.log(np.expm1(points[:, 1])).clip(-700, 700)
        least, most = archive.log_odds_range()
        # Estimates are cautious, so designs a little short of the front's range are scored too.
        first, last = np.searchsorted(-points[:, 1], [-most - 1, -least])
        rows = np.arange(min(first, len(points) - 1), min(last + 2, len(points)))
        lines = max((design._built.sum() for design in archive.best[-1:]), default=1)
        rows = rows[shortlist(archive, points[rows], lines, _SCORING_WORK)]
        supplier, count = np.zeros((2, len(rows), numbers.lines, numbers.slots), np.int64)
        for search, places in zip(self._searches, chosen[rows].T, strict=True):
            search.write_parts(places, supplier, count)
        archive.score(supplier, count)


def _within_shares(case: Case, shares: Floats) -> Case:
    """Return a section's case with these shares of its limits, and last of its `max_purchase`."""
    if case.limits:
        amounts = np.round(shares[:-1] * list(case.limits.values()), 6).tolist()
        case = replace(case, limits=dict(zip(case.limits, amounts, strict=True)))
    if (terms := case.ownership) and terms.max_purchase:
        case = replace(case, ownership=replace(terms, max_purchase=terms.max_purchase * shares[-1]))
    return case


def merged(fronts: list[Floats]) -> tuple[Floats, Integers]:
    """Return the front of the sums of one point from each front, and the points that make each."""
    points, chosen = np.zeros((1, 2)), np.zeros((1, 0), np.int64)
    for front in fronts:
        sums = (points[:, None] + front).reshape(-1, 2)
        order, _ = undominated(np.column_stack([sums[:, 0], logarithm(sums[:, 1])]), 0, -np.inf)
        before, own = np.divmod(order, max(1, len(front)))
        points, chosen = sums[order], np.column_stack([chosen[before], own])
    return points, chosen
