"""Medians with intervals, and rank tests. None of them assumes a distribution."""

import math
from functools import lru_cache

import numpy as np

from ..model._arrays import Floats

LEVEL = 0.05
_MOST_EXACT = 120  # values; with more, the normal approximation serves


def median_with_interval(values: Floats) -> tuple[float, float, float]:
    """The interval lies between two order statistics, and covers at least 95%.

    Below six values nothing covers so much, and it is their range.
    """
    from scipy.special import bdtr

    ordered = np.sort(values[~np.isnan(values)])
    size = len(ordered)
    if not size:
        return math.nan, math.nan, math.nan
    outside = max(0, int((bdtr(np.arange(size), size, 0.5) <= LEVEL / 2).sum()) - 1)
    return float(np.median(ordered)), float(ordered[outside]), float(ordered[-1 - outside])


def rank_test(one: Floats, other: Floats) -> tuple[float, float]:
    """The exact two-sided p-value of Mann and Whitney, and Vargha and Delaney's A12.

    A12 is the chance that a value of `one` is higher than one of `other`; a tie counts half.
    """
    from scipy.stats import mannwhitneyu, rankdata

    values = np.unique(np.concatenate([one, other]), return_inverse=True)[1]  # finite, at least
    if not values.any():
        return 1.0, 0.5
    size, doubled = len(one), (2 * rankdata(values)).astype(int)
    total = int(doubled[:size].sum())
    effect = (total - size * (size + 1)) / (2 * size * len(other))
    if len(values) > _MOST_EXACT:
        return float(mannwhitneyu(values[:size], values[size:]).pvalue), effect
    ways = _rank_sums(tuple(sorted(doubled.tolist())), size)
    return min(1.0, 2 * min(ways[: total + 1].sum(), ways[total:].sum()) / ways.sum()), effect


@lru_cache(maxsize=256)
def _rank_sums(ranks: tuple[int, ...], size: int) -> Floats:
    """In how many ways so many of the ranks have each sum. It is the exact permutation test, which
    SciPy offers only by listing every split.
    """
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    return np.array(ways[size])


def holm(p_values: Floats) -> Floats:
    """Adjusted so that the chance of any false finding among them stays within the level."""
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
