"""Medians with intervals, and rank tests. None of them assumes a distribution."""

import math

import numpy as np

from ..model._arrays import Floats

LEVEL = 0.05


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
    """The two-sided p-value of Mann and Whitney, and the effect size A12 of Vargha and Delaney.

    A12 is the chance that a value of `one` is higher than one of `other`; a tie counts half.
    """
    from scipy.stats import mannwhitneyu

    ranks = np.unique(np.concatenate([one, other]), return_inverse=True)[1]  # finite, at least
    if not ranks.any():
        return 1.0, 0.5
    test = mannwhitneyu(ranks[: len(one)], ranks[len(one) :])
    return float(test.pvalue), float(test.statistic) / (len(one) * len(other))


def holm(p_values: Floats) -> Floats:
    """Adjusted so that the chance of any false finding among them stays within the level."""
    order = np.argsort(p_values)
    adjusted = np.empty_like(p_values)
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)
