"""Medians with intervals, and rank tests. None of them assumes a distribution."""

import math
from functools import lru_cache
from itertools import permutations

import numpy as np

from ..._arrays import Floats, Integers

ALPHA = 0.05
FEWEST_FOR_INTERVAL = 6  # the range of five values covers the median with a chance of only 93.75%
_MAX_EXACT = 60 * 120  # the smaller sample's size times that of both, which bounds the work
_MAX_ENUMERATED_BLOCKS = 500
# For Friedman's test: the most rank sums that are enumerated at once, the least and the most random
# permutations, and the number of ranks that are shuffled in all, as far as those limits allow.
_MAX_ENUMERATED, _PERMUTATIONS, _SHUFFLED = 50_000, (199, 19_999), 20_000_000


def median_with_interval(values: Floats) -> tuple[float, float, float]:
    """Return the median and the ends of its confidence interval, ignoring NaNs.

    The ends are order statistics, with a coverage of at least 95%. With fewer values than
    FEWEST_FOR_INTERVAL no interval has that coverage, and their range is returned.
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
    doubled = _doubled_ranks(one, other)
    size, total = len(one), int(doubled[: len(one)].sum())
    effect = (total - size * (size + 1)) / (2 * size * len(other))
    smaller = min(size, len(other))
    if doubled.min() == doubled.max():
        return 1.0, effect
    if smaller * len(doubled) <= _MAX_EXACT:
        total = total if size == smaller else int(doubled[size:].sum())
        ways = _rank_sums(tuple(sorted(doubled.tolist())), smaller)
        return min(1.0, 2 * min(ways[: total + 1].sum(), ways[total:].sum()) / ways.sum()), effect
    steps = np.diff(np.unique(doubled))
    if size != len(other) and len(steps) + 1 < len(doubled):
        # Ties skew the rank sum of unequal samples, and its normal tail would then be too thin.
        return rank_test(one[:smaller], other[:smaller])[0], effect
    # Ties make the rank sum move in larger steps, so the continuity correction is half the largest.
    distance = max(0.0, abs(total - size * doubled.mean()) - steps.max() / 2)
    variance = size * len(other) * doubled.var() / (len(doubled) - 1)
    return math.erfc(distance / math.sqrt(2 * variance)), effect


def _doubled_ranks(one: Floats, other: Floats) -> Integers:
    """Return twice the rank of each value of both samples. Tied values share their mean rank."""
    _, place, ties = np.unique(
        np.concatenate([one, other]), return_inverse=True, return_counts=True
    )
    doubled: Integers = (2 * ties.cumsum() - ties + 1)[place]
    return doubled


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


def holm(p_values: Floats, hypotheses: int) -> Floats:
    """Adjust p-values by Holm's method, which controls the family-wise error rate.

    Of the family's `hypotheses`, those without a p-value count as having a p-value of 1.
    """
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * (hypotheses - np.arange(len(order))))
    return np.minimum(adjusted, 1)


def friedman_test(ranks: Floats) -> tuple[float, float]:
    """Return Friedman's statistic, corrected for ties, and its p-value.

    Each row ranks the methods in one block. The p-value is exact if the rank sums can be
    enumerated, and is otherwise estimated from seeded permutations. The chi-squared distribution
    is never used, since with many ties it finds differences too often.
    """
    methods = ranks.shape[1]
    centred = np.rint(2 * ranks - methods - 1).astype(np.int64)
    centred = centred[centred.any(axis=1)]  # a block in which all are tied says nothing
    if not len(centred):
        return 0.0, 1.0
    spread = int((centred.sum(axis=0) ** 2).sum())
    statistic = (methods - 1) * spread / int((centred**2).sum())
    if listed := _sums_of_ranks(centred):
        sums, weights = listed
        return statistic, min(1.0, float(weights[(sums**2).sum(axis=1) >= spread].sum()))
    draws = int(np.clip(_SHUFFLED // centred.size, *_PERMUTATIONS))
    rng, sums = np.random.default_rng(0), np.zeros((draws, methods), dtype=np.int64)
    for block in centred:
        sums += rng.permuted(np.tile(block, (draws, 1)), axis=1)
    return statistic, (1 + int(((sums**2).sum(axis=1) >= spread).sum())) / (1 + draws)


def _sums_of_ranks(ranks: Integers) -> tuple[Integers, Floats] | None:
    """Return all rank sums that shuffling within blocks can give, and their probabilities.

    Returns None if there are too many to enumerate.
    """
    methods = ranks.shape[1]
    if len(ranks) > _MAX_ENUMERATED_BLOCKS:
        return None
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
