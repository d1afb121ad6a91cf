"""The most that any design can make, from the stock alone."""

from dataclasses import dataclass

import numpy as np

from .._core.plant.kernel import BOUND_SLACK
from .._core.proof.kernel import least_loads
from ..model._case import Case
from ..model._checks import shown
from ..model._numbered import numbered


@dataclass(frozen=True)
class OutputLimit:
    """No design makes more than `units`, because of this process."""

    process: str
    units: int

    def chance_left(self, case: Case) -> float:
        """The highest reliability that it leaves possible."""
        return sum(weight for units, weight in numbered(case).levels if units <= self.units)

    def verdict(self, case: Case) -> str | None:
        """In words, if it is below some level of the demand."""
        peak = numbered(case).peak
        if self.units >= peak:
            return None
        return (
            f"the stock for {shown(self.process)} supports at most {self.units:,} good units,"
            f" {peak - self.units:,} short of the demand of {peak:,}"
        )


def output_limit(case: Case) -> OutputLimit:
    """Each line takes one supplier's whole stock, all of it is up, and yields are at their best."""
    numbers = numbered(case)
    supply = (
        numbers.stock * numbers.capacity * (numbers.reliability > 0) / least_loads(numbers.plant)
    )
    offers = np.split(np.floor(supply * (1 + BOUND_SLACK)), numbers.first_offer[1:])
    totals = [np.sort(outputs)[-case.lines :].sum() for outputs in offers]
    process = int(np.argmin(totals))
    return OutputLimit(case.processes[process], int(totals[process]))
