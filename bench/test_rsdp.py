"""Bitset RSDP against the same recursion in Python, and its orderings against each other."""

from functools import partial

import numpy as np
import pytest

import mfsn
from bench.baselines import paper
from bench.units import duration, significant
from tests.support import exact
from tests.support.data import plant

ORDERINGS = ["lexicographic", "none", "length", "probability", "likeness"]


def plant_patterns(size):
    """Return the d-MCCPs and station distributions of a 4-line design with about `size` d-MCCPs."""
    case, rng = plant("plant-4x10"), np.random.default_rng(size)
    designs = []
    for extra in np.linspace(0, 5, 300):
        supplier = rng.integers(4, size=(4, 10))
        need = [[2500 / float(rate) for rate in exact.rates(case, line)] for line in supplier]
        count = np.ceil(np.array(need) * (1 + extra / 5)).astype(int)
        designs.append((len(mfsn.minimal_patterns(case, supplier, count)), supplier, count))
    _, supplier, count = min(designs, key=lambda design: abs(design[0] - size))
    lines = zip(supplier, count, strict=True)
    pmfs = [
        list(map(float, distribution))
        for line in lines
        for distribution in exact.station_distributions(case, *line)
    ]
    return mfsn.minimal_patterns(case, supplier, count).reshape(-1, 40), pmfs


def level_set(size):
    """Return a system that is not a plant: states of 9 four-state parts, all with the same sum."""
    rng = np.random.default_rng(size)
    states = np.indices([4] * 9).reshape(9, -1).T
    vectors = np.unique(rng.permutation(states[states.sum(axis=1) == 11])[:size], axis=0)
    return vectors, rng.dirichlet([1, 1, 2, 4], 9).tolist()


@pytest.mark.parametrize("size", [100, 500, 2000])
def test_against_python(time_in_turns, report, size):
    vectors, pmfs = plant_patterns(size)
    ours = partial(mfsn.union_probability, vectors, pmfs, "none")
    theirs = partial(paper.union_probability, list(map(tuple, vectors.tolist())), pmfs)
    values = []
    times = time_in_turns(
        {"mfsn": ours, "Python": lambda: values.append(theirs())}, 5 if size < 200 else 1
    )
    assert ours() == pytest.approx(values[0], abs=1e-11)
    row = {"patterns": len(vectors)} | {name: duration(time) for name, time in times.items()}
    report("RSDP against Python", row | {"ratio": significant(times["Python"] / times["mfsn"])})


@pytest.mark.parametrize("size", [100, 500, 2000])
@pytest.mark.parametrize("system", [plant_patterns, level_set])
def test_orderings(time_in_turns, report, system, size):
    vectors, pmfs = system(size)
    vectors = np.random.default_rng(0).permutation(vectors)
    calls = {name: partial(mfsn.union_probability, vectors, pmfs, name) for name in ORDERINGS}
    assert np.ptp([call() for call in calls.values()]) < 1e-12
    row = {"system": system.__name__.replace("_", " "), "vectors": len(vectors)}
    times = {name: duration(time) for name, time in time_in_turns(calls, 3).items()}
    report("RSDP's orderings, on shuffled vectors", row | times)
