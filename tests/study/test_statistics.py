import math
from itertools import permutations, product

import numpy as np
import pytest
from scipy.stats import friedmanchisquare, rankdata

from mfsn.study.analysis import _statistics
from mfsn.study.analysis._ranks import Ranking
from mfsn.study.analysis._statistics import (
    critical_difference,
    friedman_test,
    holm,
    median_with_interval,
    rank_test,
)


def test_statistics_against_tabulated_values():
    assert median_with_interval(np.arange(1.0, 11)) == (5.5, 2, 9)
    assert rank_test(np.arange(5.0, 10), np.arange(5.0)) == (pytest.approx(2 / 252), 1)
    assert rank_test(np.full(3, math.inf), np.full(3, math.inf)) == (1, 0.5)
    assert holm(np.array([0.01, 0.04, 0.03, 0.005]), 4) == pytest.approx([0.03, 0.06, 0.06, 0.02])


@pytest.mark.parametrize("seed", range(12))
def test_the_rank_test_is_exact_with_ties(seed):
    from scipy.stats import PermutationMethod, mannwhitneyu

    rng = np.random.default_rng(seed)
    one, other = (rng.integers(n, n + 4, rng.integers(2, 7)).astype(float) for n in (0, 1))
    listed = mannwhitneyu(one, other, method=PermutationMethod(n_resamples=np.inf))
    expected = listed.pvalue, listed.statistic / (len(one) * len(other))
    assert rank_test(one, other) == pytest.approx(expected)


def test_three_trials_cannot_differ_significantly():
    assert rank_test(np.ones(3), np.zeros(3)) == (pytest.approx(0.1), 1)


@pytest.mark.parametrize("seed", range(6))
def test_friedmans_test_is_exact_with_ties(seed, monkeypatch):
    values = np.random.default_rng(seed).integers(4, size=(4, 3)) + np.array([0, 0, 1])
    ranks = rankdata(values, axis=1)
    statistic, p_value = friedman_test(ranks)
    assert statistic == pytest.approx(friedmanchisquare(*values.T).statistic)
    shuffles = np.array(list(product(*map(permutations, ranks))))
    as_extreme = (shuffles.sum(axis=1) ** 2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()
    assert p_value == pytest.approx(as_extreme.mean())
    monkeypatch.setattr(_statistics, "_MAX_ENUMERATED", 0)
    assert friedman_test(ranks)[1] == pytest.approx(p_value, abs=0.015)


def test_friedmans_test_of_two_methods_is_the_sign_test():
    assert friedman_test(np.array([[1, 2.0]] * 6))[1] == pytest.approx(2 / 2**6)
    assert friedman_test(np.full((6, 2), 1.5)) == (0, 1)


def test_the_critical_difference_of_two_methods_is_a_normal_quantile():
    assert critical_difference(9, 2) == pytest.approx(1.959964 / 3)


def test_groups_hold_the_methods_that_do_not_differ_significantly():
    ranks = {"a": 1.0, "b": 1.5, "c": 2.2, "d": 2.4, "e": 4.0}
    assert Ranking("gd", 9, ranks, 0, 0.01, 1.3).groups() == [(1.0, 2.2), (1.5, 2.4)]
    assert Ranking("gd", 9, ranks, 0, 0.2, 1.3).groups() == [(1.0, 4.0)]
