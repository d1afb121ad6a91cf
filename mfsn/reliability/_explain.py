"""Why a design has the reliability that it has."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ..model import _checks as check
from ..model import _limits as limits
from ..model._arrays import Stations
from ..model._case import Case
from ..model._numbered import numbered
from ..model._population import checked_design, design_of
from ..model._tally import breaches
from ._evaluate import MOST_THREADS, evaluate, figures
from ._flow import Flows, LineFlow, Shortfall
from ._margins import Change, Margins, Sensitivity
from ._simulate import Simulation, simulation

MOST_LINES_FOR_MARGINS = 200  # each margin takes a whole evaluation
_MOST_SAMPLES = 10**10
_DEMAND_PERCENTS = (50, 60, 70, 80, 90, 95, 100, 105, 110, 120, 130, 150)


@dataclass(frozen=True)
class CurvePoint:
    demand: int
    reliability: float
    unreliability: float


@dataclass(frozen=True)
class Explanation:
    """A design's figures, and the reasons for them. docs/api.md describes each field."""

    cost: float
    reliability: float
    unreliability: float
    within_stock: bool
    capacity: int
    expected_output: float
    shortfall: Shortfall | None
    lines: tuple[LineFlow, ...]
    curve: tuple[CurvePoint, ...]
    additions: tuple[Change, ...]
    removals: tuple[Change, ...]
    sensitivities: tuple[Sensitivity, ...]
    simulation: Simulation | None
    feasible: bool = True
    breaches: tuple[str, ...] = ()


def explain(
    case: Case,
    supplier: ArrayLike,
    count: ArrayLike,
    *,
    simulate: int | None = None,
    seed: int = 0,
    threads: int = 1,
) -> Explanation:
    """Explain one design. With `simulate`, check it on so many random states of its machines.

    >>> from mfsn import Case, Offer
    >>> case = Case(offers=[Offer("press", "A", 10, 0.5, 100, 1, 4)], lines=1, demand=100)
    >>> why = explain(case, [[0]], [[2]])
    >>> why.reliability, why.expected_output, why.additions[0].gain
    (0.75, 100.0, 0.125)
    """
    design = checked_design(case, supplier, count)
    samples = None if simulate is None else check.whole("simulate", simulate, 1, _MOST_SAMPLES)
    seed, threads = check.whole("seed", seed), check.whole("threads", threads, 1, MOST_THREADS)
    score, flows = evaluate(case, supplier, count), Flows(case, *design)
    lines = flows.lines()
    margins = Margins(case, *design, threads) if case.lines <= MOST_LINES_FOR_MARGINS else None
    return Explanation(
        **vars(score),
        breaches=tuple(breaches(case, design_of(case, *design))),
        capacity=flows.capacity,
        expected_output=sum(line.expected_output for line in lines),
        shortfall=flows.shortfall(),
        lines=lines,
        curve=_curve(case, *design),
        additions=margins.additions() if margins else (),
        removals=margins.removals() if margins else (),
        sensitivities=margins.sensitivities() if margins else (),
        simulation=simulation(case, *design, flows.rate, samples, seed) if samples else None,
    )


def _curve(case: Case, supplier: Stations, count: Stations) -> tuple[CurvePoint, ...]:
    peak = numbered(case).peak
    demands = {min(max(1, peak * percent // 100), limits.DEMAND) for percent in _DEMAND_PERCENTS}
    points = []
    for demand in sorted(demands):
        table = figures(replace(case, demand=demand), supplier[None], count[None])
        points.append(CurvePoint(demand, *table[1:3, 0].tolist()))
    return tuple(points)
