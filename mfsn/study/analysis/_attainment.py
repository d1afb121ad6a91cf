"""Attainment surfaces: what the best, the median and the worst of a method's runs reach."""

from collections.abc import Sequence

import numpy as np

from ..._arrays import Floats


def attainment(fronts: Sequence[Floats]) -> tuple[Floats, Floats, Floats]:
    """Return the surfaces attained by at least one run, by half of the runs, and by all of them.

    In both the fronts and the surfaces, each row holds a cost and 1 - R. The surfaces are sorted by
    rising cost. An empty front attains nothing.
    """
    import moocore

    found = [front for front in fronts if len(front)]
    surfaces = []
    for runs in (1, -(-len(fronts) // 2), len(fronts)):
        surface = np.empty((0, 2))
        if 0 < runs <= len(found):
            sets = np.repeat(np.arange(len(found)), list(map(len, found)))
            share = 100 * (runs - 0.5) / len(found)  # moocore rounds this up to whole runs
            surface = moocore.eaf(np.concatenate(found), sets, percentiles=[share])[:, :2]
        surfaces.append(surface[np.lexsort((-surface[:, 1], surface[:, 0]))])
    return surfaces[0], surfaces[1], surfaces[2]
