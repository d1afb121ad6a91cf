"""Runs on a bundled case, against its records."""

import math
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ...io._records import TARGETS, records_for
from ...result._history import costs_to_reach
from ...result._odds import odds_allowed
from .._study import Job, Scenario
from ._indicators import COST, excess_over, odds_in


class NewRecord(NamedTuple):
    target: float
    record: float  # the old one's cost; infinite if there was none
    cost: float
    job: Job


class Records:
    """Those within a scenario's range and budget. For any other case, there are none."""

    def __init__(self, scenario: Scenario) -> None:
        low, high = scenario.reliability_range
        costs = {
            record.target: record.design.cost if record.design else math.inf
            for record in records_for(scenario.case) or ()
            if low <= record.target <= high
        }
        self._targets = [target for target in TARGETS if target in costs]
        self._odds = np.array(list(map(odds_allowed, self._targets)))
        self._costs = np.array(list(costs.values()))
        self._budget = scenario.bounds.get("budget", math.inf)
        self._beaten: dict[int, NewRecord] = {}

    @property
    def beaten(self) -> list[NewRecord]:
        return [self._beaten[index] for index in sorted(self._beaten)]

    def score(self, job: Job, front: Floats) -> float:
        """The excess cost, or NaN. It notes the run's new records."""
        costs = costs_to_reach(self._odds, front[:, COST], odds_in(front))
        for index in np.flatnonzero(costs < self._costs).tolist():
            if index not in self._beaten or costs[index] < self._beaten[index].cost:
                figures = self._targets[index], float(self._costs[index]), float(costs[index])
                self._beaten[index] = NewRecord(*figures, job)
        return float(
            excess_over(costs, np.where(self._costs > self._budget, math.inf, self._costs))
        )
