"""Repairs designs so that they obey the stock and the site rules, one section at a time."""

import numpy as np

from .._arrays import Floats, Stations
from .._core.plant.kernel import make_feasible
from ..model._numbered import NumberedCase
from ..model._population import each_section


def repair_site(numbers: NumberedCase, supplier: Stations, count: Stations, seed: int) -> None:
    """Repair designs in place. A part counts as built if its first station has a machine.

    Where a limit is exceeded, every section first gives up the same share of its use. If one cannot
    do so, the others make up for it in a second round.
    """
    sections = numbers.sections
    shared = len(sections) > 1 and len(numbers.limits) > 0
    uses = np.zeros((len(sections), len(count), len(numbers.limits)))
    if shared:
        uses[:] = [_uses(*arrays) for arrays in each_section(numbers, supplier, count)]
        uses *= np.minimum(1, numbers.limits / np.maximum(uses.sum(axis=0), 1e-300))
    for _ in range(1 + shared):
        for index, (section, chosen, machines) in enumerate(each_section(numbers, supplier, count)):
            uses[index] = 0
            make_feasible(section.plant, chosen, machines, (seed + index) % 2**64, uses.sum(axis=0))
            if shared:
                uses[index] = _uses(section, chosen, machines)


def _uses(section: NumberedCase, supplier: Stations, count: Stations) -> Floats:
    uses = section.uses[supplier + section.first_offer_at]
    return np.asarray(np.einsum("dls,dlsu->du", count, uses))
