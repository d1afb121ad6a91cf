"""Helps both searches choose targets on the front, starting designs and limits for a kernel."""

import math

import numpy as np

from ..._arrays import Floats, Stations
from ...model._population import arrays_of
from .._archive import Archive
from .._limits import LimitReached

_LOG_ODDS_LIMITS = (-200.0, 20.0)  # Targets keep to these even if reliability is unbounded.
_REACH = 1.5  # A target may lie this far beyond the ends of the known front, in log-odds.
_MOST_LOG_ODDS = 23.0  # The kernels cannot tell higher log-odds apart.
# Moves may use this share of the remaining evaluations. The rest are kept for exact scores.
_FOR_MOVES = 0.8


def target_range(archive: Archive, reach: float = _REACH) -> tuple[float, float]:
    """Return the lowest and the highest log-odds at which an episode may aim."""
    log_odds = archive.points()[:, 1]
    low, high = np.clip(archive.log_odds_range(), *_LOG_ODDS_LIMITS).tolist()
    if not len(log_odds):
        return (easiest := min(high, max(low, 0))), easiest
    high = min(high, max(log_odds[0] + reach, 0))
    return min(high, max(low, log_odds[-1] - reach)), high


def designs_near(archive: Archive, constructed: Stations, wanted: Floats) -> Stations:
    """Return the cheapest design that reaches each log-odds, or else the most reliable one."""
    if not (designs := archive.best):  # No feasible design is known yet.
        return constructed[-1:].repeat(len(wanted), axis=0)
    index = np.minimum(np.searchsorted(-archive.points()[:, 1], -wanted), len(designs) - 1)
    return np.stack(arrays_of(archive.case, [designs[i] for i in index]), axis=1)


def bounds_to_search(archive: Archive, least_gain: float) -> tuple[float, float, float, float]:
    """Return the bounds of a kernel's front.

    The budget is left out until some design fits it, since more expensive designs lead there.
    """
    least, most = archive.log_odds_range()
    budget = archive.budget_in_ticks if archive.front else math.inf
    return budget, min(most, _MOST_LOG_ODDS), least, least_gain


def allowance(archive: Archive, episodes: int) -> int:
    """Return the evaluations that each episode may make in this iteration."""
    if not (each := int(_FOR_MOVES * archive.evaluations_left) // episodes):
        raise LimitReached("evaluations")
    return each


def log_uniform(rng: np.random.Generator, span: tuple[float, float], size: int) -> Floats:
    return np.exp(rng.uniform(math.log(span[0]), math.log(span[1]), size))
