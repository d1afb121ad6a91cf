"""Which design of a front a rule picks, at the case's demand or at a higher one."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._core.common.kernel import LEAST_CHANCE, undominated
from .._host import available_cores
from ..decision._compromise import Compromise, Weights, compromise
from ..model._case import Case
from ..model._design import ScoredDesign
from ..model._numbered import numbered
from ..model._population import arrays_of
from ..model._words import percent
from ..reliability._evaluate import nearby_chances
from ..reliability._headroom import with_margin
from ._odds import EQUAL_ODDS, logarithm, odds_allowed, odds_of

# Designs that are scored again before it is seen whether more are needed; and in one array.
_AT_ONCE, _MOST_AT_ONCE = 16, 128


class NoDesignError(LookupError):
    """No design of the front fits the request. The message says what comes nearest."""


class Choice(NamedTuple):
    place: int  # in the front
    design: ScoredDesign  # with its figures at the demand that it was chosen for
    compromise: Compromise | None = None


class Chooser:
    """More demand never lowers a risk, so most rules need only part of the front scored again."""

    def __init__(self, case: Case, front: Sequence[ScoredDesign], margin: float) -> None:
        self.case = with_margin(case, margin) if margin else case
        self._front, self._margin = front, margin
        self._scored = {} if margin else dict(enumerate(front))
        self._at = f" at {percent(margin)} more demand" if margin else ""

    def by_target(self, target: float) -> Choice:
        if choice := self.cheapest_within(odds_allowed(target)):
            return choice
        best = self._safest(len(self._front)).design
        raise NoDesignError(
            f"no design of the front reaches {target}{self._at};"
            f" the most reliable has {best.reliability:.12g}"
        )

    def cheapest_within(self, odds: float) -> Choice | None:
        hopeful = [place for place, design in enumerate(self._front) if odds_of(design) <= odds]
        for start in range(0, len(hopeful), _AT_ONCE):
            for choice in self._rescored(hopeful[start : start + _AT_ONCE]):
                if odds_of(choice.design) <= odds and choice.design.reliability > 0:
                    return choice
        return None

    def by_budget(self, budget: float) -> Choice:
        if not (end := bisect_right(self._front, budget, key=attrgetter("cost"))):
            raise NoDesignError(
                f"no design of the front costs {budget:.12g} or less;"
                f" the cheapest costs {self._front[0].cost:.12g}"
            )
        choice = self._safest(end)
        if self._margin and choice.design.reliability <= LEAST_CHANCE:
            raise NoDesignError(f"no design within {budget:.12g} can make the demand{self._at}")
        return choice

    def by_weights(self, weights: Weights, min_reliability: float) -> Choice:
        every = self.all()
        if self._margin:
            cost, odds = np.array([(c.design.cost, odds_of(c.design)) for c in every]).T
            every = [every[place] for place in contenders(cost, odds, min_reliability)]
        if not every:
            raise NoDesignError(f"no design of the front can make the demand{self._at}")
        best = compromise([choice.design for choice in every], weights)
        return every[best.index]._replace(compromise=best)

    def all(self) -> list[Choice]:
        return self._rescored(range(len(self._front)))

    def _safest(self, end: int) -> Choice:
        """Of the first so many; the cheapest, if several are equally safe."""
        (best,) = self._rescored([end - 1])
        if not self._margin:
            return best
        rivals = [
            p for p in range(end) if odds_of(self._front[p]) <= odds_of(best.design) * EQUAL_ODDS
        ]
        scored = self._rescored(rivals) or [best]
        least = min(odds_of(choice.design) for choice in scored)
        return next(choice for choice in scored if odds_of(choice.design) <= least * EQUAL_ODDS)

    def _rescored(self, places: Iterable[int]) -> list[Choice]:
        places = list(places)
        new = [place for place in places if place not in self._scored]
        for start in range(0, len(new), _MOST_AT_ONCE):
            some = new[start : start + _MOST_AT_ONCE]
            designs = [self._front[place] for place in some]
            smaller = min(min(design.reliability, design.unreliability) for design in designs)
            arrays = arrays_of(self.case, designs)
            chances = nearby_chances(numbered(self.case).plant, *arrays, smaller, available_cores())
            self._scored |= zip(
                some, map(ScoredDesign._rescored, designs, *chances.tolist()), strict=True
            )
        return [Choice(place, self._scored[place]) for place in places]


def contenders(cost: Floats, odds: Floats, min_reliability: float) -> list[int]:
    """Of a front at a higher demand: those that are still a front, and within range if any is."""
    places: list[int] = undominated(np.column_stack([cost, logarithm(odds)]), 0, -np.inf)[
        0
    ].tolist()
    return [place for place in places if odds[place] <= odds_allowed(min_reliability)] or places
