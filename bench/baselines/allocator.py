"""A line of works-or-fails machines, for repyability's exact allocator."""

from itertools import pairwise

from repyability import ComponentOption, NonRepairableRBD
from surpyval import FixedEventProbability


def best_reliability(case, budget):
    options = {process: [] for process in case.processes}
    for offer in case.offers:
        option = ComponentOption(
            offer.supplier, offer.reliability, {"cost": offer.cost, **offer.uses}
        )
        options[offer.process].append(option)
    unused = dict.fromkeys(options, FixedEventProbability.from_params(0.5))
    diagram = NonRepairableRBD(list(pairwise(["in", *options, "out"])), unused)
    limits = {"cost": budget, **case.limits}
    return diagram.allocate_redundancy(options, budget=limits, max_units=case.room).reliability
