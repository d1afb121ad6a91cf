"""A check on the exact reliability, by sampling which machines are up."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Stations
from ..model._case import Case
from ..model._numbered import numbered
from ..model._population import by_station

_STATIONS_AT_ONCE = 2**20


@dataclass(frozen=True)
class Simulation:
    """`low` and `high` are the 95% interval of Clopper and Pearson."""

    samples: int
    reliability: float
    low: float
    high: float


def simulation(
    case: Case,
    supplier: Stations,
    count: Stations,
    rate: Floats,
    samples: int,
    seed: int,
) -> Simulation:
    from scipy.special import betaincinv

    rng, met = np.random.default_rng(seed), 0
    up = numbered(case).reliability[supplier + numbered(case).first_offer_at]
    units, weights = zip(*numbered(case).levels, strict=True)
    chunk = max(1, _STATIONS_AT_ONCE // count.size)
    for start in range(0, samples, chunk):
        size = min(chunk, samples - start)
        working = rng.binomial(count, up, (size, *count.shape))
        outputs = np.floor(by_station(case, working * rate).min(axis=2))
        if case.line_reliability < 1:
            outputs *= rng.random(outputs.shape) < case.line_reliability
        output = outputs.sum(axis=1)
        met += int((output >= rng.choice(units, size, p=weights)).sum())
    low = float(betaincinv(met, samples - met + 1, 0.025)) if met else 0.0
    high = float(betaincinv(met + 1, samples - met, 0.975)) if met < samples else 1.0
    return Simulation(samples, met / samples, low, high)
