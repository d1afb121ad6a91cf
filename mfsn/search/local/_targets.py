"""Where on the front episodes aim, and which known designs lie near."""

import math

import numpy as np

from ..._arrays import Floats, Stations
from ...model._population import arrays_of
from .._archive import Archive
from .._limits import LimitReached

_LOG_ODDS_LIMITS = (-200.0, 20.0)  # of targets, when the range of reliability is unbounded
_REACH = 1.5  # how far past the ends of the known front a target may lie
_MOST_LOG_ODDS = 23.0  # the kernels cannot tell higher ones apart
_FOR_MOVES = 0.8  # of the evaluations that are left; the others are for exact scores of the finds


def target_range(archive: Archive, reach: float = _REACH) -> tuple[float, float]:
    """In log-odds, from low to high."""
    log_odds = archive.points()[:, 1]
    low, high = np.clip(archive.log_odds_range(), *_LOG_ODDS_LIMITS).tolist()
    if not len(log_odds):
        return (easiest := min(high, max(low, 0))), easiest
    high = min(high, max(log_odds[0] + reach, 0))
    return min(high, max(low, log_odds[-1] - reach)), high


def designs_near(archive: Archive, constructed: Stations, wanted: Floats) -> Stations:
    """For each wanted log-odds, the cheapest design that reaches them, or else the last."""
    if not (designs := archive.best):  # none is feasible yet
        return constructed[-1:].repeat(len(wanted), axis=0)
    index = np.minimum(np.searchsorted(-archive.points()[:, 1], -wanted), len(designs) - 1)
    return np.stack(arrays_of(archive.case, [designs[i] for i in index]), axis=1)


def bounds_to_search(archive: Archive, least_gain: float) -> tuple[float, float, float, float]:
    """For a kernel's front. Until some design fits the budget, dearer ones are the way there."""
    least, most = archive.log_odds_range()
    budget = archive.budget_in_ticks if archive.front else math.inf
    return budget, min(most, _MOST_LOG_ODDS), least, least_gain


def allowance(archive: Archive, episodes: int) -> int:
    """The evaluations that each of so many episodes may make in this iteration."""
    if not (each := int(_FOR_MOVES * archive.evaluations_left) // episodes):
        raise LimitReached("evaluations")
    return each


def log_uniform(rng: np.random.Generator, span: tuple[float, float], size: int) -> Floats:
    return np.exp(rng.uniform(math.log(span[0]), math.log(span[1]), size))
