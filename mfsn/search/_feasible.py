"""Repairs designs so that they obey the stock and the site rules, one section at a time."""

import numpy as np

from .._arrays import Floats, Stations
from .._core.plant.kernel import design_totals, make_feasible
from ..model._numbered import NumberedCase
from ..model._population import each_section
from ..model._totals import Totals


def repair_site(numbers: NumberedCase, supplier: Stations, count: Stations, seed: int) -> None:
    """Repair designs in place. A part counts as built if its first station has a machine.

    Where a limit is exceeded, every section first gives up the same share of its use. If one cannot
    do so, the others make up for it in a second round.
    """
    sections = numbers.sections
    limits = np.append(numbers.limits, numbers.max_purchase)
    shared = len(sections) > 1 and bool(np.isfinite(limits).any())
    uses = np.zeros((len(sections), len(count), len(limits)))
    if shared:
        uses[:] = [uses_in(*arrays) for arrays in each_section(numbers, supplier, count)]
        uses *= np.minimum(limits, total := uses.sum(axis=0)) / np.maximum(total, 1e-300)
    for _ in range(1 + shared):
        for index, (section, chosen, machines) in enumerate(each_section(numbers, supplier, count)):
            uses[index] = 0
            make_feasible(section.plant, chosen, machines, (seed + index) % 2**64, uses.sum(axis=0))
            if shared:
                uses[index] = uses_in(section, chosen, machines)


def uses_in(section: NumberedCase, supplier: Stations, count: Stations) -> Floats:
    """Return what each design of a section uses of each limit, and then its purchase."""
    totals = Totals(*design_totals(section.plant, supplier, count))
    return np.column_stack([totals.used, totals.parts[:, 0]])
