import math
import random
from dataclasses import replace

import numpy as np
import pytest

import mfsn
from tests.support import exact
from tests.support.plants import awkward_case, capacity, press, random_design
from tests.support.sites import site_design, tiny_site


@pytest.mark.parametrize("seed", range(150))
def test_patterns_are_exactly_the_minimal_ones(seed):
    case, rng = awkward_case(seed), random.Random(seed)
    design = random_design(case, rng, most=4)
    demand = rng.randint(1, min(25, capacity(case, *design) + 1))
    found = mfsn.minimal_patterns(case, *design, demand=demand)
    assert found.shape[1:] == (case.lines, len(case.processes))
    listed = sorted(tuple(pattern.ravel().tolist()) for pattern in found)
    assert listed == sorted(exact.patterns(case, *design, demand))
    assert mfsn.count_patterns(case, *design, demand=demand) == len(found)


def test_the_union_of_the_patterns_is_the_reliability(solar, paper_design):
    design = paper_design.supplier, paper_design.count
    vectors = mfsn.minimal_patterns(solar, *design).reshape(-1, 16)
    pmfs = [
        pmf
        for line in zip(*design, strict=True)
        for pmf in exact.station_distributions(solar, *line)
    ]
    for ours, theirs in zip(mfsn.station_distributions(solar, *design), pmfs, strict=True):
        assert ours == pytest.approx(list(map(float, theirs)), rel=1e-12)
    assert mfsn.union_probability(vectors, pmfs) == pytest.approx(0.990810732, abs=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_patterns_and_distributions_give_the_reliability_under_site_rules(seed):
    case = tiny_site(seed)
    design = site_design(case, random.Random(seed))
    case = replace(case, demand=1 + seed * 7 % (1 + mfsn.explain(case, *design).capacity))
    vectors = mfsn.minimal_patterns(case, *design).reshape(-1, design[0].size)
    by_union = mfsn.union_probability(vectors, mfsn.station_distributions(case, *design))
    assert by_union == pytest.approx(mfsn.evaluate(case, *design).reliability, abs=1e-12)


def test_a_huge_demand_is_not_split_unit_by_unit():
    case = press(lines=2, capacity=5e8, demand=10**9)
    assert len(mfsn.minimal_patterns(case, [[0], [0]], [[2], [2]])) == 3


def test_a_load_curve_needs_its_level_named():
    case = press(demand=[mfsn.DemandLevel(100, 1), mfsn.DemandLevel(200, 1)])
    with pytest.raises(mfsn.InputError, match="demand="):
        mfsn.minimal_patterns(case, [[0]], [[2]])


def test_too_many_patterns_are_refused_with_their_number_and_the_way_out():
    case, design = press(lines=40, demand=2000, stock=300), ([[0]] * 40, [[1]] * 40)
    words = rf"has {math.comb(40, 20):,} minimal patterns.*convolution"
    with pytest.raises(mfsn.TooLargeError, match=words):
        mfsn.minimal_patterns(case, *design)
    for engine in ("rsdp", "diagram"):
        with pytest.raises(mfsn.TooLargeError, match=words):
            mfsn.evaluate(case, *design, engine=engine)


@pytest.mark.parametrize(("lines", "capacity"), [(70, 100), (300, 10**7), (1200, 1)])
def test_counts_beyond_the_precision_of_floats_are_exact(lines, capacity):
    """The splits of n machines among n lines of 0 to 2 each are a trinomial coefficient."""
    case = press(lines=lines, capacity=capacity, demand=lines * capacity, stock=10**4)
    expected = sum(math.comb(lines, 2 * k) * math.comb(2 * k, k) for k in range(lines // 2 + 1))
    assert mfsn.count_patterns(case, [[0]] * lines, [[2]] * lines) == expected


def test_many_patterns_are_compact_and_the_same_on_any_number_of_threads():
    case, design = mfsn.load_case("site-8x10"), mfsn.load_records("site-8x10")[8].design
    arrays = design.supplier, design.count
    patterns = mfsn.minimal_patterns(case, *arrays)
    assert len(patterns) == mfsn.count_patterns(case, *arrays) > 50_000
    assert patterns.dtype == np.int8
    assert np.array_equal(patterns, mfsn.minimal_patterns(case, *arrays, threads=3))
    vectors, pmfs = patterns.reshape(len(patterns), -1), mfsn.station_distributions(case, *arrays)
    found = [mfsn.evaluate(case, *arrays, engine, 2).reliability for engine in ("rsdp", "diagram")]
    found.append(mfsn.union_probability(vectors, pmfs))
    assert found == pytest.approx([design.reliability] * 3, abs=1e-12)
    assert found[1] == mfsn.evaluate(case, *arrays, "diagram").reliability


def test_lines_of_more_steps_than_a_byte_holds():
    case = press(lines=3, capacity=1, reliability=0.5, demand=450, stock=900)
    design = [[0]] * 3, [[300]] * 3
    patterns = mfsn.minimal_patterns(case, *design, threads=2)
    assert len(patterns) == math.comb(452, 2) - 3 * math.comb(151, 2)
    assert (patterns.dtype, set(patterns.sum(axis=(1, 2)))) == (np.int16, {450})
    expected = pytest.approx(mfsn.evaluate(case, *design).reliability, abs=1e-12)
    assert mfsn.evaluate(case, *design, "diagram").reliability == expected
