"""The reliability of a design after each of many changes of one machine.

A change is scored within its own section. The other sections only weigh the levels of demand, by
their chance of meeting each. A change reaches them if it alters the lowest yield at its process.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Integers, Stations
from .._core.convolution.kernel import changed_chances
from .._core.plant.kernel import Plant
from ..model._case import Case
from ..model._layout import Kind
from ..model._numbered import NumberedCase, numbered
from ..model._sections import lowest_yields
from ._engines import CONVOLUTION
from ._evaluate import PRECISION, gain_over
from ._parts import Parts, chances_on, section_parts

LINE, SLOT, SUPPLIER, STEP, COPIES = range(5)  # the columns of a change, as kernels take it
# Above this many lines, a changed line is scored against the output distribution of all the others.
_FEW_LINES = 4
_SAME_YIELDS = -1  # stands for an offer, where a change leaves the lowest yields as they are


class _Others(NamedTuple):
    """All sections but one: their R and 1 - R, and the load curve given that they meet it."""

    met: float
    unmet: float
    levels: tuple[tuple[int, float], ...]


class Effects:
    def __init__(
        self, case: Case, supplier: Stations, count: Stations, chances: Floats, threads: int
    ) -> None:
        """Get ready to score changes to a design. `chances` holds its R and 1 - R."""
        self._numbers, self._threads = numbered(case), threads
        self._design, self._chances = (supplier[None], count[None]), chances
        self._lowest = lowest_yields(case, *self._design)[0]
        offers = (supplier + self._numbers.first_offer_at).ravel()
        self._held = np.bincount(offers, count.ravel(), len(self._numbers.offers))
        self._known: dict[tuple[range, int], Floats] = {}

    def of(self, section: NumberedCase, kinds: list[Kind], changes: Integers) -> Floats:
        """Return rows of each change's gain in reliability, and the reliability after it.

        The changes lie in this section, and are in the order of its kinds of part.
        """
        offers, group = np.unique(self._lowest_after(changes), return_inverse=True)
        others = [self._others(section, offer) for offer in offers.tolist()]
        parts = section_parts(self._numbers, section, *self._design, self._lowest)
        before, after = np.zeros((2, 2, len(changes)))
        for levels in {one.levels for one in others if one.met}:
            some = np.array([one.levels == levels for one in others])[group]
            trial = _Trial(parts, parts.plant(levels), kinds, changes[some])
            before[:, some], after[:, some] = trial.scored(self._chances.min(), self._threads)
        met, unmet = np.array([one[:2] for one in others]).reshape(-1, 2)[group].T
        for chances in (before, after):
            chances *= met
            chances[1] += unmet
        unknown = np.isnan(before[0]) | (offers[group] != _SAME_YIELDS)
        before[:, unknown] = self._chances[:, None]
        return np.array([gain_over(before, after, PRECISION), after[0].clip(max=1)])

    def _lowest_after(self, changes: Integers) -> Integers:
        """Return the offer to which each change moves the lowest yield of its process."""
        numbers, passed = self._numbers, self._numbers.yield_rate
        process = changes[:, SLOT] % numbers.processes
        offer, lowest = numbers.first_offer[process] + changes[:, SUPPLIER], self._lowest[process]
        after = np.where(passed[offer] < passed[lowest], offer, lowest)
        gone = self._held[offer] + changes[:, STEP] * changes[:, COPIES] == 0
        for row in np.flatnonzero(gone):
            offered = numbers.first_offer[process[row]] + np.arange(numbers.choices[process[row]])
            left = offered[(self._held[offered] > 0) & (offered != offer[row])]
            after[row] = left[passed[left].argmin()]
        matters = (passed[after] != passed[lowest]) & (len(numbers.sections) > 1)
        return np.where(matters, after, _SAME_YIELDS)

    def _others(self, section: NumberedCase, offer: int) -> _Others:
        units, weights = np.array(self._numbers.levels).T
        met, unmet = np.ones(len(units)), np.zeros(len(units))
        for other in self._numbers.sections:
            if other is not section:
                here = self._by_level(other, offer)
                met, unmet = met * here[0], unmet + met * here[1]
        total, failing = (float((weights * row).sum() / weights.sum()) for row in (met, unmet))
        given = zip(
            units.astype(int).tolist(), (weights * met / (total or 1)).tolist(), strict=True
        )
        return _Others(total, failing, tuple(level for level in given if level[1]))

    def _by_level(self, section: NumberedCase, offer: int) -> Floats:
        """Return a section's chances at each demand, if `offer` has its process's lowest yield."""
        if (section.span, offer) not in self._known:
            lowest = self._lowest.copy()
            if offer != _SAME_YIELDS:
                lowest[np.searchsorted(self._numbers.first_offer, offer, side="right") - 1] = offer
            parts = section_parts(self._numbers, section, *self._design, lowest)
            self._known[section.span, offer] = parts.chances_by_level(self._chances.min())
        return self._known[section.span, offer]


@dataclass(frozen=True)
class _Trial:
    """Changes to the parts of one section, on a plant that has the load curve to be met."""

    parts: Parts
    plant: Plant
    kinds: list[Kind]
    changes: Integers

    def scored(self, smaller: float, threads: int) -> tuple[Floats, Floats]:
        """Return R and 1 - R before and after each change. NaN means "as the design's own"."""
        quick = self.changes[:, COPIES].max() == 1 and self.parts.numbers.lines > _FEW_LINES
        return (quick and self._against_the_others(smaller)) or (
            np.full((2, 1), np.nan),
            np.hstack([self._by_full_evaluation(kind, threads) for kind in self.kinds]),
        )

    def _against_the_others(self, smaller: float) -> tuple[Floats, Floats] | None:
        """Score only the changed line anew.

        Each kind is also scored unchanged in the same way, so that rounding errors cancel in a
        gain.
        """
        changes, design = self.changes, (self.parts.supplier, self.parts.count)
        lines = np.array([kind.lines[0] for kind in self.kinds])
        unchanged = np.zeros((len(lines), 5), dtype=np.int64)
        unchanged[:, LINE], unchanged[:, SUPPLIER] = lines, self.parts.supplier[0, lines, 0]
        rows = np.insert(changes, np.searchsorted(changes[:, LINE], lines), unchanged, axis=0)
        ends = np.searchsorted(rows[:, LINE], lines, side="right")
        table = np.column_stack([lines, [len(kind.lines) for kind in self.kinds], ends])
        with CONVOLUTION:
            chances = changed_chances(self.plant, *design, table, rows, smaller)
        if chances is None:
            return None
        changed = rows[:, STEP] != 0
        before = chances[:, ~changed][:, np.searchsorted(lines, changes[:, LINE])]
        return before, chances[:, changed]

    def _by_full_evaluation(self, kind: Kind, threads: int) -> Floats:
        """Return R and 1 - R after each of the changes that apply to this kind."""
        changes = self.changes[self.changes[:, LINE] == kind.lines[0]]
        design = self.parts.supplier, self.parts.count
        supplier, count = (array.repeat(len(changes), axis=0) for array in design)
        lines = kind.lines[: changes[:, COPIES].max(initial=0)]
        places = np.arange(len(changes))[:, None], np.array(lines, int), changes[:, [SLOT]]
        supplier[places] = changes[:, [SUPPLIER]]
        count[places] += changes[:, [STEP]]
        return chances_on(self.plant, supplier, count, threads)
