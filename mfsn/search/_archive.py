"""Scores designs, and remembers every non-dominated one."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model._case import Case
from ..model._design import ScoredDesign, Stations, checked_population, trusted_design
from ..reliability._evaluate import figures
from ._risk import TIE, risk_allowed
from ._settings import Settings
from ._state import State, give, like, take

Floats = NDArray[np.float64]
_COUNTERS = ("evaluations", "improvements")
_FAR = 1e4  # more than any gap in log-odds
_LEAST_RELIABILITY = 1e-300  # below it, risk would overflow; it counts as 0


@dataclass(frozen=True)
class Scores:
    """The figures of n designs."""

    cost: Floats
    reliability: Floats
    unreliability: Floats
    risk: Floats
    shortfall: Floats  # the share of the lowest demand that full capacity cannot make
    violation: Floats  # 0 within the budget and the least reliability; else how far outside


class Archive:
    """The front so far. While it is empty, `nearest` is the design that came closest."""

    def __init__(self, case: Case, settings: Settings, poll: Callable[[], None]) -> None:
        self.case = case
        self.settings = settings
        self.poll = poll
        # Changed only by single assignments, so that Ctrl-C never finds it half done.
        self.front: list[ScoredDesign] = []
        self.nearest: ScoredDesign | None = None
        self.evaluations = 0
        self.improvements = 0
        self.most_risk = min(risk_allowed(settings.min_reliability), 1 / _LEAST_RELIABILITY)
        self.least_risk = risk_allowed(settings.max_reliability)
        self.budget = math.inf if settings.budget is None else settings.budget
        self._nearest_violation = math.inf
        self._cost: list[float] = []  # of the front's designs
        self._risk: list[float] = []

    def score(self, supplier: Stations, count: Stations) -> Scores:
        """Evaluate designs that are within stock, and keep those that improve the front."""
        scores = self._measure(supplier, count, self.settings.engine)
        self.evaluations += len(supplier)
        if self.settings.engine == "convolution":
            self._admit(supplier, count, scores)
        else:
            # RSDP's unreliability is too coarse to tell very reliable designs apart.
            self._admit(supplier, count, self._measure(supplier, count, "convolution"))
        return scores

    @property
    def best(self) -> list[ScoredDesign]:
        """The front, or else the nearest design, if there is one."""
        return self.front or list(filter(None, [self.nearest]))

    @property
    def complete(self) -> bool:
        """Whether the front reaches the highest reliability that is wanted."""
        return bool(self._risk) and self._risk[-1] <= self.least_risk

    def points_in_ticks(self) -> Floats:
        """As kernels count money."""
        points, ticks = self.points(), self.case._packed.plant.ticks_per_unit
        if ticks > 1:
            points[:, 0] = np.round(points[:, 0] * ticks)
        return points

    @property
    def budget_in_ticks(self) -> float:
        return self.budget * self.case._packed.plant.ticks_per_unit * (1 + 1e-15)

    def points(self) -> Floats:
        """The front as rows of cost and log-odds of risk."""
        return np.column_stack([self._cost, np.log(np.maximum(self._risk, _LEAST_RELIABILITY))])

    def risk_range(self) -> tuple[float, float]:
        """The log-odds at which the front ends, and starts."""
        least, most = np.log(np.maximum([self.least_risk, self.most_risk], _LEAST_RELIABILITY))
        return float(least), float(most)

    def state(self) -> State:
        arrays = np.array([(design.supplier, design.count) for design in self.best], np.int32)
        shaped = arrays.reshape(-1, 2, self.case.lines, len(self.case.processes))
        return {"archive.designs": shaped} | take(self, "archive", _COUNTERS)

    def restore(self, state: State) -> None:
        """The designs are scored again, so no figure is taken on trust."""
        designs = like(self.state()["archive.designs"], state, "archive.designs")
        supplier, count, _ = checked_population(self.case, designs[:, 0], designs[:, 1])
        self._admit(supplier, count, self._measure(supplier, count, "convolution"))
        give(self, "archive", _COUNTERS, state)

    def _measure(self, supplier: Stations, count: Stations, engine: str) -> Scores:
        cost, met, missed, _, capacity = figures(
            self.case, supplier, count, engine, self.settings.threads, self.poll
        )
        working = met > _LEAST_RELIABILITY
        risk = np.divide(missed, met, out=np.full(len(met), math.inf), where=working)
        shortfall = np.maximum(0, 1 - capacity / max(1, self.case._levels[0][0]))
        floor = max(self.most_risk, _LEAST_RELIABILITY)
        gap = (np.log(np.maximum(risk, floor)) - math.log(floor) + 1e-9) * (risk > self.most_risk)
        violation = np.where(working, gap, _FAR * (1 + shortfall))
        if self.budget < math.inf:
            violation += np.maximum(0, cost - self.budget) / np.maximum(cost, 1e-300) * 100
        return Scores(cost, met, missed, risk, shortfall, violation)

    def _admit(self, supplier: Stations, count: Stations, scores: Scores) -> None:
        def design(index: int) -> ScoredDesign:
            return trusted_design(
                supplier[index],
                count[index],
                float(scores.cost[index]),
                float(scores.reliability[index]),
                float(scores.unreliability[index]),
            )

        inside = np.flatnonzero(scores.violation == 0)
        points = zip(scores.cost[inside].tolist(), scores.risk[inside].tolist(), strict=True)
        for position, (cost, risk) in zip(inside.tolist(), points, strict=True):
            place = self._place(cost, risk)
            if place is not None:
                self.front[place] = [design(position)]
                self._cost[place], self._risk[place] = [cost], [risk]
                self.improvements += 1
        if not self.front and len(supplier):
            index = scores.violation.argmin()
            if scores.violation[index] < self._nearest_violation:
                self.nearest, self._nearest_violation = design(int(index)), scores.violation[index]
                self.improvements += 1

    def _place(self, cost: float, risk: float) -> slice | None:
        """The part of the front that this point would replace, or None if it is no gain."""
        first = end = bisect_right(self._cost, cost)
        if first:
            if risk * TIE >= self._risk[first - 1]:
                return None
            if self._cost[first - 1] == cost:
                first -= 1
            elif self._risk[first - 1] <= self.least_risk:
                return None
        while end < len(self._risk) and (risk <= self.least_risk or self._risk[end] * TIE >= risk):
            end += 1
        return slice(first, end)
