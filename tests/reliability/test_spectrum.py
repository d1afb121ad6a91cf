"""Above 100 lines, identical lines are summed by the Fourier transform."""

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
