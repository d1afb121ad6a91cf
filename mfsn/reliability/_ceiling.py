"""The most that any design can make, from the stock alone."""

from dataclasses import dataclass

import numpy as np

from .._core.passage import least_loads
from ..model._case import Case
from ..model._checks import shown

_SLACK = 1 + 1e-11  # more than the tie rule and all rounding can add to an output


@dataclass(frozen=True)
class Ceiling:
    """No design makes more than `units`, because of this process."""

    process: str
    units: int

    def chance_left(self, case: Case) -> float:
        """The highest reliability that it leaves possible."""
        return sum(weight for units, weight in case._levels if units <= self.units)

    def verdict(self, case: Case) -> str | None:
        """In words, if it is below some level of the demand."""
        peak = case._levels[-1][0]
        if self.units >= peak:
            return None
        return (
            f"the stock for {shown(self.process)} supports at most {self.units:,} good units,"
            f" {peak - self.units:,} short of the demand of {peak:,}"
        )


def output_ceiling(case: Case) -> Ceiling:
    """Each line takes one supplier's whole stock, all of it is up, and yields are at their best."""
    packed = case._packed
    supply = packed.stock * packed.capacity * (packed.reliability > 0) / least_loads(packed.plant)
    offers = np.split(np.floor(supply * _SLACK), packed.first_offer[1:])
    totals = [np.sort(outputs)[-case.lines :].sum() for outputs in offers]
    process = int(np.argmin(totals))
    return Ceiling(case.processes[process], int(totals[process]))
