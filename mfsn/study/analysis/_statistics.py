"""Medians with intervals, and rank tests. None of them assumes a distribution."""

import math
from functools import lru_cache
from itertools import permutations

import numpy as np

from ..._arrays import Floats, Integers

ALPHA = 0.05
_MAX_EXACT = 120  # with more values than this, the normal approximation is used
# For Friedman's test: the most rank sums that are enumerated at once, the number of random
# permutations, and the most ranks for which permutations are used.
_MAX_ENUMERATED, _PERMUTATIONS, _MAX_PERMUTED = 50_000, 19_999, 1000


def median_with_interval(values: Floats) -> tuple[float, float, float]:
    """Return the median and the ends of its confidence interval, ignoring NaNs.

    The ends are order statistics, with a coverage of at least 95%. With fewer than six values no
    interval has that coverage, and their range is returned.
    """
    from scipy.special import bdtr

    ordered = np.sort(values[~np.isnan(values)])
    size = len(ordered)
    if not size:
        return math.nan, math.nan, math.nan
    outside = max(0, int((bdtr(np.arange(size), size, 0.5) <= ALPHA / 2).sum()) - 1)
    return float(np.median(ordered)), float(ordered[outside]), float(ordered[-1 - outside])


def rank_test(one: Floats, other: Floats) -> tuple[float, float]:
    """Return the two-sided Mann-Whitney p-value, and Vargha and Delaney's effect size A12.

    The p-value is exact for small samples. A12 is the probability that a value of `one` is higher
    than a value of `other`, where a tie counts half.
    """
    from scipy.stats import mannwhitneyu, rankdata

    # Dense ranks keep the order of the values, and are finite even where those are not.
    values = np.unique(np.concatenate([one, other]), return_inverse=True)[1]
    if not values.any():
        return 1.0, 0.5
    size, doubled = len(one), (2 * rankdata(values)).astype(int)
    total = int(doubled[:size].sum())
    effect = (total - size * (size + 1)) / (2 * size * len(other))
    if len(values) > _MAX_EXACT:
        return float(mannwhitneyu(values[:size], values[size:]).pvalue), effect
    ways = _rank_sums(tuple(sorted(doubled.tolist())), size)
    return min(1.0, 2 * min(ways[: total + 1].sum(), ways[total:].sum()) / ways.sum()), effect


@lru_cache(maxsize=256)
def _rank_sums(ranks: tuple[int, ...], size: int) -> Floats:
    """Count, for each sum, the ways to choose `size` of the ranks with that sum.

    This gives the exact permutation test, which SciPy offers only by enumerating every split.
    """
    ways = np.zeros((size + 1, sum(ranks[-size:]) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    return np.array(ways[size])


def holm(p_values: Floats) -> Floats:
    """Adjust p-values by Holm's method, which controls the family-wise error rate."""
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def friedman_test(ranks: Floats) -> tuple[float, float]:
    """Return Friedman's statistic, corrected for ties, and its p-value.

    Each row ranks the methods in one block. The p-value is exact if the rank sums can be
    enumerated, and is otherwise estimated from seeded permutations. Only with very many blocks does
    it come from the chi-squared distribution.
    """
    from scipy.stats import chi2

    blocks, methods = ranks.shape
    centred = np.rint(2 * ranks - methods - 1).astype(np.int64)
    if not centred.any():
        return 0.0, 1.0
    spread = int((centred.sum(axis=0) ** 2).sum())
    statistic = (methods - 1) * spread / int((centred**2).sum())
    if ranks.size > _MAX_PERMUTED:
        return statistic, float(chi2.sf(statistic, methods - 1))
    if listed := _sums_of_ranks(centred):
        sums, weights = listed
        return statistic, min(1.0, float(weights[(sums**2).sum(axis=1) >= spread].sum()))
    rng, sums = np.random.default_rng(0), np.zeros((_PERMUTATIONS, methods), dtype=np.int64)
    for block in range(blocks):
        sums += rng.permuted(np.tile(centred[block], (_PERMUTATIONS, 1)), axis=1)
    return statistic, (1 + int(((sums**2).sum(axis=1) >= spread).sum())) / (1 + _PERMUTATIONS)


def _sums_of_ranks(ranks: Integers) -> tuple[Integers, Floats] | None:
    """Return all rank sums that shuffling within blocks can give, and their probabilities.

    Returns None if there are too many to enumerate.
    """
    methods = ranks.shape[1]
    sums, weights = np.zeros((1, methods), dtype=np.int64), np.ones(1)
    for block in ranks.tolist():
        if len(sums) * math.factorial(methods) > _MAX_ENUMERATED:
            return None
        orders = np.array(list(permutations(block)))
        following = np.sort(sums[:, None] + orders, axis=2).reshape(-1, methods)
        sums, same = np.unique(following, axis=0, return_inverse=True)
        weights = np.bincount(same.ravel(), weights.repeat(len(orders))) / len(orders)
    return sums, weights


@lru_cache(maxsize=8)
def critical_difference(blocks: int, methods: int) -> float:
    """Return Nemenyi's critical difference, the smallest significant gap between mean ranks."""
    from scipy.stats import studentized_range

    quantile = float(studentized_range.ppf(1 - ALPHA, methods, math.inf))
    return quantile * math.sqrt(methods * (methods + 1) / (12 * blocks))
