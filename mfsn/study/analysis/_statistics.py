"""Medians with intervals, and rank tests. None of them assumes a distribution."""

import math
from functools import lru_cache
from itertools import permutations

import numpy as np

from ..._arrays import Floats, Integers

LEVEL = 0.05
_MOST_EXACT = 120  # values; with more, the normal approximation serves
# For Friedman's test: sums that are listed at once, permutations, and ranks that are permuted.
_MOST_LISTED, _PERMUTATIONS, _MOST_PERMUTED = 50_000, 19_999, 1000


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


def friedman_test(ranks: Floats) -> tuple[float, float]:
    """Its statistic, corrected for ties, and its p-value. Each row ranks the methods in one block.

    The p-value is exact where the sums of ranks can be listed, and from seeded permutations
    otherwise. Only with very many blocks does it come from the chi-squared law.
    """
    from scipy.stats import chi2

    blocks, methods = ranks.shape
    centred = np.rint(2 * ranks - methods - 1).astype(np.int64)
    if not centred.any():
        return 0.0, 1.0
    spread = int((centred.sum(axis=0) ** 2).sum())
    statistic = (methods - 1) * spread / int((centred**2).sum())
    if ranks.size > _MOST_PERMUTED:
        return statistic, float(chi2.sf(statistic, methods - 1))
    if listed := _sums_of_ranks(centred):
        sums, chances = listed
        return statistic, min(1.0, float(chances[(sums**2).sum(axis=1) >= spread].sum()))
    rng, sums = np.random.default_rng(0), np.zeros((_PERMUTATIONS, methods), dtype=np.int64)
    for block in range(blocks):
        sums += rng.permuted(np.tile(centred[block], (_PERMUTATIONS, 1)), axis=1)
    return statistic, (1 + int(((sums**2).sum(axis=1) >= spread).sum())) / (1 + _PERMUTATIONS)


def _sums_of_ranks(ranks: Integers) -> tuple[Integers, Floats] | None:
    """Each set of sums that shuffled blocks can give, with its chance; None if too many."""
    methods = ranks.shape[1]
    sums, chances = np.zeros((1, methods), dtype=np.int64), np.ones(1)
    for block in ranks.tolist():
        if len(sums) * math.factorial(methods) > _MOST_LISTED:
            return None
        orders = np.array(list(permutations(block)))
        following = np.sort(sums[:, None] + orders, axis=2).reshape(-1, methods)
        sums, same = np.unique(following, axis=0, return_inverse=True)
        chances = np.bincount(same.ravel(), chances.repeat(len(orders))) / len(orders)
    return sums, chances


@lru_cache(maxsize=8)
def critical_difference(blocks: int, methods: int) -> float:
    """Nemenyi's: two mean ranks differ at the level if they are so far apart."""
    from scipy.stats import studentized_range

    quantile = float(studentized_range.ppf(1 - LEVEL, methods, math.inf))
    return quantile * math.sqrt(methods * (methods + 1) / (12 * blocks))
