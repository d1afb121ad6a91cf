"""Plants of over 100 lines, which the Fourier transform sums, and long load curves."""

import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

import mfsn
from tests.support import exact_site
from tests.support.plants import awkward_case, press, random_design


def by_plain_sums(case, supplier, count):
    """Convolve the exact output distributions of the lines, with nothing dropped."""
    total, pmfs = np.ones(1), {}
    for line in exact_site.stations(case, supplier, count):
        if str(line) not in pmfs:
            pmf = exact_site.line_distribution(case, line)
            pmfs[str(line)] = np.bincount(list(pmf), np.array(list(pmf.values()), dtype=float))
        total = np.convolve(total, pmfs[str(line)])
    return total


@pytest.mark.parametrize("seed", range(30))
def test_both_tails_keep_their_digits(seed):
    rng, small = random.Random(seed), awkward_case(seed, lines=4, processes=2)
    offers = [replace(o, stock=10**4, capacity=o.capacity * (1 + seed % 5)) for o in small.offers]
    lines = rng.choice([101, 150, 400])
    case = replace(small, offers=offers, lines=lines, line_reliability=rng.choice([1, 0.99]))
    picks = [rng.randrange(1 + seed % 4) for _ in range(lines)]
    supplier, count = np.array(random_design(small, rng))[:, picks]
    total = by_plain_sums(case, supplier, count)
    below, above = np.append(0, total.cumsum()), np.append(total[::-1].cumsum()[::-1], 0)
    chances = [1e-28, 1e-9, 0.01, 0.5]
    demands = {*np.searchsorted(below, chances), *np.searchsorted(-above, np.negative(chances))}
    demands = sorted((demands | {1, len(total) - 1, len(total)}) - {0})
    for demand in map(int, demands):
        score = mfsn.evaluate(replace(case, demand=demand), supplier, count)
        assert score.unreliability == pytest.approx(below[demand], rel=1e-9, abs=1e-280)
        assert score.reliability == pytest.approx(above[demand], rel=1e-9, abs=1e-280)
    curve = [mfsn.DemandLevel(int(units), 1) for units in demands[1:4]]
    score = mfsn.evaluate(replace(case, demand=curve), supplier, count)
    assert score.unreliability == pytest.approx(below[demands[1:4]].mean(), rel=1e-9)


@pytest.mark.parametrize("up", [14_700, 14_950, 15_000, 15_300])
def test_ten_thousand_lines_follow_the_binomial_distribution(up):
    case = press(lines=10_000, reliability=0.5, capacity=7, demand=7 * up, stock=10**6)
    score = mfsn.evaluate(case, [[0]] * 10_000, [[3]] * 10_000)
    assert score.unreliability == pytest.approx(binom.cdf(up - 1, 30_000, 0.5), rel=1e-9)
    assert score.reliability == pytest.approx(binom.sf(up - 1, 30_000, 0.5), rel=1e-9)


def few_kinds(seed, lines):
    """A plant of so many lines, and a design for it with up to three kinds of line."""
    rng, small = random.Random(seed), awkward_case(seed, lines=3, processes=2)
    offers = [
        replace(o, stock=10**4, capacity=o.capacity * (1 + seed % 5), reliability=0.6 + n / 20)
        for n, o in enumerate(small.offers)
    ]
    case = replace(small, offers=offers, lines=lines, demand=10**9)
    return case, *np.array(random_design(small, rng))[:, [rng.randrange(3) for _ in range(lines)]]


def tails(total):
    """The probabilities of less than each output, and of at least as much."""
    padded = np.pad(total, (0, 2**20 - len(total)))
    return np.append(0, padded.cumsum()), np.append(padded[::-1].cumsum()[::-1], 0)


@pytest.mark.parametrize("lines", [1, 2, 3, 8, 30, 400])
@pytest.mark.parametrize("seed", range(6))
def test_a_long_load_curve_is_the_weighted_mean_of_its_levels(seed, lines):
    case, supplier, count = few_kinds(seed, lines)
    below, above = tails(total := by_plain_sums(case, supplier, count))
    rng, rare = np.random.default_rng(seed), np.searchsorted(below, 1e-12) + 1
    low, high = [(0, len(total) + 2), (0, rare), (len(total) * 9 // 10, len(total))][seed % 3]
    units, weights = np.append(rng.integers(low, high + 1, 499), high), rng.random(500)
    case = replace(case, demand=list(map(mfsn.DemandLevel, units.tolist(), weights.tolist())))
    score, weights = mfsn.evaluate(case, supplier, count), weights / weights.sum()
    assert score.unreliability == pytest.approx(below[units] @ weights, rel=1e-9, abs=1e-280)
    assert score.reliability == pytest.approx(above[units] @ weights, rel=1e-9, abs=1e-280)


@pytest.mark.parametrize("risk", [1e-12, 0.01, 0.999])
@pytest.mark.parametrize("seed", range(4))
def test_an_explanation_of_many_lines_agrees_with_plain_sums(seed, risk):
    case, supplier, count = few_kinds(seed, 300)
    below, above = tails(by_plain_sums(case, supplier, count))
    levels = np.searchsorted(below, [risk / 3, risk][seed % 2 :])
    demand = [mfsn.DemandLevel(int(units), 1) for units in levels]
    why = mfsn.explain(replace(case, demand=demand), supplier, count)
    for point in why.curve:
        assert point.unreliability == pytest.approx(below[point.demand], rel=1e-9, abs=1e-280)
        assert point.reliability == pytest.approx(above[point.demand], rel=1e-9, abs=1e-280)
    if len(levels) == 1 and risk < 0.5:
        doubled = np.searchsorted(below, 2 * why.unreliability)
        assert why.headroom == pytest.approx((doubled - 1) / levels[0] - 1)
    assert why.additions
    for change in why.additions[:2] + why.removals[:1]:
        changed = count.copy()
        changed[change.line, case.processes.index(change.process)] += 1 if change.gain > 0 else -1
        after = tails(by_plain_sums(case, supplier, changed))
        gain = below - after[0] if risk < 0.5 else after[1] - above
        smaller = min(why.reliability, why.unreliability)
        assert change.gain == pytest.approx(gain[levels].mean(), rel=1e-8, abs=1e-10 * smaller)
