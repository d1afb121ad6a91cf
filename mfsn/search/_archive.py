"""Scores designs, and remembers every non-dominated one."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._core.common.kernel import undominated
from .._core.plant.kernel import in_line_order
from ..model._arrays import Floats, Stations
from ..model._case import Case
from ..model._design import ScoredDesign, trusted_design
from ..model._numbered import numbered
from ..model._population import in_stations
from ..reliability._evaluate import figures
from ._odds import logarithm, odds_allowed
from ._settings import Settings

_FAR = 1e4  # more than any gap in log-odds
_NOT_FEASIBLE = 100 * _FAR
_LEAST_CHANCE = 1e-300  # keeps odds and their logarithms finite; a lower reliability counts as 0


@dataclass(frozen=True)
class Scores:
    """The figures of n designs."""

    cost: Floats
    reliability: Floats
    unreliability: Floats
    odds: Floats
    shortfall: Floats  # the share of the lowest demand that full capacity cannot make
    violation: Floats  # 0 if feasible and within the budget and range; else how far from that

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return self.violation < _NOT_FEASIBLE


class Archive:
    """The front so far. While it is empty, `nearest` is the design that came closest."""

    def __init__(self, case: Case, settings: Settings, poll: Callable[[], None]) -> None:
        self.case = case
        self.settings = settings
        self.poll = poll
        # The designs, and their costs and log-odds. They change together, in one assignment, so
        # that Ctrl-C never finds them half done.
        self._front: tuple[list[ScoredDesign], Floats] = [], np.empty((0, 2))
        self.nearest: ScoredDesign | None = None
        self.evaluations = 0
        self.improvements = 0
        self.most_odds = min(odds_allowed(settings.min_reliability), 1 / _LEAST_CHANCE)
        self.least_odds = odds_allowed(settings.max_reliability)
        self.budget = math.inf if settings.budget is None else settings.budget
        self._least_log_odds = float(logarithm(self.least_odds))
        self._nearest_violation = _NOT_FEASIBLE

    def score(self, supplier: Stations, count: Stations) -> Scores:
        """Evaluate designs, and keep the feasible ones that improve the front."""
        if (numbers := numbered(self.case)).has_rules:
            supplier, count = in_line_order(numbers.plant, supplier, count)
        scores = self._measure(supplier, count, self.settings.engine)
        self.evaluations += len(supplier)
        if self.settings.engine == "convolution":
            self._admit(supplier, count, scores)
        else:
            # RSDP's unreliability is too coarse to tell very reliable designs apart.
            self._admit(supplier, count, self._measure(supplier, count, "convolution"))
        return scores

    def take_back(self, supplier: Stations, count: Stations) -> None:
        """Stored designs are scored again, so no figure is taken on trust, but not counted."""
        self._admit(supplier, count, self._measure(supplier, count, "convolution"))

    @property
    def front(self) -> list[ScoredDesign]:
        return self._front[0]

    @property
    def best(self) -> list[ScoredDesign]:
        """The front, or else the nearest design, if there is one."""
        return self.front or list(filter(None, [self.nearest]))

    @property
    def complete(self) -> bool:
        """Whether the front reaches the highest reliability that is wanted."""
        return bool(self.front) and bool(self._front[1][-1, 1] <= self._least_log_odds)

    def points_in_ticks(self) -> Floats:
        """As kernels count money."""
        points, ticks = self.points(), numbered(self.case).ticks_per_unit
        if ticks > 1:
            points[:, 0] = np.round(points[:, 0] * ticks)
        return points

    @property
    def budget_in_ticks(self) -> float:
        return self.budget * numbered(self.case).ticks_per_unit * (1 + 1e-15)

    def points(self) -> Floats:
        """The front as rows of cost and finite log-odds."""
        return np.maximum(self._front[1], [0, math.log(_LEAST_CHANCE)])

    def log_odds_range(self) -> tuple[float, float]:
        """The log-odds at which the front ends, and starts."""
        least, most = np.log(np.maximum([self.least_odds, self.most_odds], _LEAST_CHANCE))
        return float(least), float(most)

    def _measure(self, supplier: Stations, count: Stations, engine: str) -> Scores:
        cost, met, missed, _, capacity, overrun = figures(
            self.case, supplier, count, engine, self.settings.threads, self.poll
        )
        working = met > _LEAST_CHANCE
        odds = np.divide(missed, met, out=np.full(len(met), math.inf), where=working)
        shortfall = np.maximum(0, 1 - capacity / max(1, numbered(self.case).base))
        floor = max(self.most_odds, _LEAST_CHANCE)
        gap = (np.log(np.maximum(odds, floor)) - math.log(floor) + 1e-9) * (odds > self.most_odds)
        violation = np.where(working, gap, _FAR * (1 + shortfall))
        if self.budget < math.inf:
            violation += np.maximum(0, cost - self.budget) / np.maximum(cost, 1e-300) * 100
        if overrun.any():
            violation += (overrun > 0) * _NOT_FEASIBLE * (1 + overrun)
        return Scores(cost, met, missed, odds, shortfall, violation)

    def _admit(self, supplier: Stations, count: Stations, scores: Scores) -> None:
        def design(index: int) -> ScoredDesign:
            return trusted_design(
                in_stations(self.case, supplier[index]),
                in_stations(self.case, count[index]),
                float(scores.cost[index]),
                float(scores.reliability[index]),
                float(scores.unreliability[index]),
            )

        inside = np.flatnonzero(scores.violation == 0)
        known, points = self._front
        offered = np.column_stack([scores.cost[inside], logarithm(scores.odds[inside])])
        points = np.concatenate([points, offered])
        rows, entered = undominated(points, len(known), self._least_log_odds)
        if entered:
            old = len(known)
            designs = [known[i] if i < old else design(inside[i - old]) for i in rows.tolist()]
            self._front = designs, points[rows]
            self.improvements += entered
        if not self.front and len(supplier):
            index = scores.violation.argmin()
            if scores.violation[index] < self._nearest_violation:
                self.nearest, self._nearest_violation = design(int(index)), scores.violation[index]
                self.improvements += 1
