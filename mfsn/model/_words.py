"""Numbers as people read them."""

import math

from ._case import Case
from ._design import ScoredDesign
from ._numbered import numbered

_MOST_DIGITS = 15


def money(amount: float) -> str:
    return f"{amount:,.15g}" if amount == round(amount) else f"{amount:,.12g}"


def chance(reliability: float, unreliability: float) -> str:
    """Six decimals, or as many more as it takes to show three digits after the nines."""
    if 0 < reliability < 1e-4:
        return f"{reliability:.3e}"
    digits = 2 - math.floor(math.log10(unreliability)) if unreliability else 0
    return f"{reliability:.{min(max(6, digits), _MOST_DIGITS)}f}"


def figures_of(design: ScoredDesign) -> tuple[str, str, str]:
    """Its cost, R and 1 - R."""
    missed = design.unreliability
    return money(design.cost), chance(design.reliability, missed), f"{missed:.2e}"


def demand_of(case: Case) -> str:
    levels = [units for units, _ in numbered(case).levels]
    return f"{levels[0]:,}" + (f" to {levels[-1]:,}" if len(levels) > 1 else "")


def plant_of(case: Case) -> str:
    return (
        f"{plural(case.lines, 'line')} of {plural(len(case.processes), 'process')},"
        f" {plural(len(case.repairs), 'rework loop')}, demand {demand_of(case)}"
    )


def plural(count: int, noun: str) -> str:
    ending = "" if count == 1 else "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{ending}"
