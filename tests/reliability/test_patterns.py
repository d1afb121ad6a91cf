import random

import pytest

import mfsn
from tests.support import exact
from tests.support.plants import awkward_case, capacity, press, random_design


@pytest.mark.parametrize("seed", range(150))
def test_patterns_are_exactly_the_minimal_ones(seed):
    case, rng = awkward_case(seed), random.Random(seed)
    design = random_design(case, rng, most=4)
    demand = rng.randint(1, min(25, capacity(case, *design) + 1))
    found = mfsn.minimal_patterns(case, *design, demand=demand)
    assert found.shape[1:] == (case.lines, len(case.processes))
    listed = sorted(tuple(pattern.ravel().tolist()) for pattern in found)
    assert listed == sorted(exact.patterns(case, *design, demand))


def test_the_union_of_the_patterns_is_the_reliability(solar, paper_design):
    design = paper_design.supplier, paper_design.count
    vectors = mfsn.minimal_patterns(solar, *design).reshape(-1, 16)
    pmfs = [
        pmf
        for line in zip(*design, strict=True)
        for pmf in exact.station_distributions(solar, *line)
    ]
    assert mfsn.union_probability(vectors, pmfs) == pytest.approx(0.990810732, abs=1e-9)


def test_a_huge_demand_is_not_split_unit_by_unit():
    case = press(lines=2, capacity=5e8, demand=10**9)
    assert len(mfsn.minimal_patterns(case, [[0], [0]], [[2], [2]])) == 3


def test_a_load_curve_needs_its_level_named():
    case = press(demand=[mfsn.DemandLevel(100, 1), mfsn.DemandLevel(200, 1)])
    with pytest.raises(mfsn.InputError, match="demand="):
        mfsn.minimal_patterns(case, [[0]], [[2]])


def test_too_many_patterns_are_refused_with_the_way_out():
    case, design = press(lines=100, demand=15_000, stock=300), ([[0]] * 100, [[3]] * 100)
    with pytest.raises(mfsn.TooLargeError, match=r"20,000.*convolution"):
        mfsn.minimal_patterns(case, *design)
    with pytest.raises(mfsn.TooLargeError, match=r"20,000.*convolution"):
        mfsn.evaluate(case, *design, engine="rsdp")
