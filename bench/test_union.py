"""Unions of vectors: both methods against peers and the last release, d-MPs and d-MCCPs."""

import time
from functools import partial
from itertools import product

import numpy as np
import pytest

import mfsn
from bench.baselines import paper
from bench.baselines.diagram import plain_diagram
from bench.isolation import peak_megabytes, run_isolated
from bench.plots import panels
from bench.release import side_by_side
from bench.units import duration, significant
from tests.support import exact
from tests.support.data import figures, plant
from tests.support.networks import grid_union
from tests.support.peers import union_by_relibmss

ORDERINGS = ["lexicographic", "none", "length", "probability", "likeness"]
GRIDS = {grid["vectors"]: grid for grid in figures("reference/grids")["grids"]}
RELEASED = """
stored = np.load({path!r})
vectors = stored["vectors"]
pmfs = [pmf[:size] for pmf, size in zip(stored["pmfs"], stored["sizes"])]
mfsn.union_probability
def timed():
    return [mfsn.union_probability(vectors, pmfs, {ordering!r}) for _ in range({repeats})][0]
"""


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
    pmfs = [pmf.tolist() for pmf in mfsn.station_distributions(case, supplier, count)]
    return mfsn.minimal_patterns(case, supplier, count).reshape(-1, 40), pmfs


def level_set(size):
    """Return a system that is not a plant: states of 9 four-state parts, all with the same sum."""
    rng = np.random.default_rng(size)
    states = np.indices([4] * 9).reshape(9, -1).T
    vectors = np.unique(rng.permutation(states[states.sum(axis=1) == 11])[:size], axis=0)
    return vectors, rng.dirichlet([1, 1, 2, 4], 9).tolist()


def random_states(size):
    """Return vectors with no structure, on which neither a cache nor a diagram gains much."""
    rng = np.random.default_rng(size)
    return rng.integers(4, size=(size, 20)), rng.dirichlet([1] * 4, 20).tolist()


def some_paths(size):
    """Return a sample of the paths of the 5 x 5 grid."""
    vectors, pmfs = grid(8512)
    return np.random.default_rng(size).permutation(vectors)[:size], pmfs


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


def grid(size):
    return grid_union(GRIDS[size])


def name_of(size):
    return "{rows} x {columns}, demand {demand}".format(**GRIDS[size])


def test_grids_against_peers(report):
    """The baseline and relibmss get the edges row by row. Shuffled, the worst of five counts."""
    times = {}
    for size in sorted(GRIDS):
        vectors, pmfs = grid(size)
        calls = {"auto": mfsn.union_probability, "plain diagram": plain_diagram}
        calls = {name: partial(call, vectors, pmfs) for name, call in calls.items()}
        for seed in range(5):
            shuffled = np.random.default_rng(seed).permutation(vectors, axis=1).copy()
            calls[seed] = partial(mfsn.union_probability, shuffled, pmfs)
        slow = {"RSDP": partial(mfsn.union_probability, method="rsdp")}
        if size < 40_000:
            slow["relibmss"] = union_by_relibmss
        slow = {name: partial(call, vectors, pmfs) for name, call in slow.items()}
        least = {}
        for contenders, rounds in ((calls, 7), (slow, 3 if size < 10_000 else 1)):
            for name, call in list(contenders.items()) * rounds:
                started = time.perf_counter()
                assert call() == pytest.approx(GRIDS[size]["reliability"], abs=1e-12)
                least[name] = min(least.get(name, np.inf), time.perf_counter() - started)
        least["auto, shuffled"] = max(least.pop(seed) for seed in range(5))
        times[size] = least
        row = {"grid": name_of(size), "d-MPs": f"{size:,}", "auto": duration(least["auto"])}
        ratios = {k: significant(t / least["auto"]) for k, t in least.items() if k != "auto"}
        report("Unions on grids: auto's time, and the others' as multiples of it", row | ratios)
    with panels("unions", 1, width=7.5) as (axes,):
        for name in ("relibmss", "RSDP", "plain diagram", "auto"):
            points = [(size, least[name]) for size, least in times.items() if name in least]
            label = {"auto": "mfsn, diagram (auto)", "RSDP": "mfsn, RSDP"}.get(name, name)
            axes.loglog(*zip(*points, strict=True), "o-", markersize=4, label=label)
        axes.set(xlabel="vectors (d-MPs of a grid)", ylabel="seconds, on one thread")
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


@pytest.mark.parametrize("ordering", ORDERINGS)
def test_every_ordering_on_the_largest_grids(report, ordering):
    row = {"ordering": ordering}
    for size in (30_380, 33_064, 201_336):
        details = mfsn.union_details(*grid(size), ordering, threads=2)
        assert details.probability == pytest.approx(GRIDS[size]["reliability"], abs=1e-12)
        row[f"{size:,}"] = duration(details.seconds)
    report("RSDP on the largest grids, on two threads", row)


@pytest.mark.parametrize(
    ("system", "size", "ordering", "repeats"),
    [
        *((grid, size, "lexicographic", 20) for size in (1206, 1483, 3499)),
        (grid, 8512, "lexicographic", 1),
        *((plant_patterns, size, "lexicographic", 50) for size in (100, 500, 2000)),
        *((level_set, size, "auto", 500) for size in (3, 16, 30, 100)),
        *product((random_states, some_paths), (20, 30), ["auto"], [300]),
        *product((random_states, some_paths), [100], ["auto"], [10]),
    ],
)
def test_unions_beside_the_release(
    time_in_turns, report, tmp_path, system, size, ordering, repeats
):
    vectors, pmfs = system(size)
    sizes = list(map(len, pmfs))
    padded = [np.pad(pmf, (0, max(sizes) - len(pmf))) for pmf in pmfs]
    np.savez(path := tmp_path / "union.npz", vectors=vectors, pmfs=padded, sizes=sizes)
    code = RELEASED.format(path=str(path), ordering=ordering, repeats=repeats)
    (then, old), (now, new) = side_by_side(code, rounds=3)
    assert new == pytest.approx(old, abs=1e-12)
    calls = {n: partial(mfsn.union_probability, vectors, pmfs, ordering, threads=n) for n in (1, 2)}
    times = time_in_turns(calls, 15)
    row = {"system": system.__name__.replace("_", " "), "vectors": len(vectors)}
    row |= {"method": "auto" if ordering == "auto" else "RSDP", "now": duration(now / repeats)}
    row |= {"speed-up": significant(then / now), "two threads": significant(times[1] / times[2])}
    report("Unions beside the release", row)


def test_listing_flows(time_in_turns, report):
    seconds = time_in_turns({"flows": partial(grid, 201_336)}, 3)["flows"]
    report("Listing d-MPs", {"grid": name_of(201_336), "time": duration(seconds)})


def timed_patterns(record, task, threads):
    case, design = plant("site-8x10"), mfsn.load_records("site-8x10")[record].design
    arrays, started = (case, design.supplier, design.count), time.perf_counter()
    if task == "count":
        mfsn.count_patterns(*arrays)
    elif task == "list":
        mfsn.minimal_patterns(*arrays, threads=threads)
    else:
        assert abs(mfsn.evaluate(*arrays, task, threads).reliability - design.reliability) < 1e-12
    return time.perf_counter() - started, peak_megabytes(), mfsn.count_patterns(*arrays)


@pytest.mark.parametrize(
    ("record", "task", "threads"),
    [
        *((8, engine, 1) for engine in ("rsdp", "diagram")),
        *((20, task, 1) for task in ("count", "diagram")),
        *((21, "list", threads) for threads in (1, 2)),
        (21, "diagram", 1),
        (39, "count", 1),
    ],
)
def test_patterns_of_eight_lines(report, record, task, threads):
    seconds, memory, patterns = run_isolated(timed_patterns, record, task, threads)
    row = {"d-MCCPs": f"{patterns:,}", "task": task, "threads": threads}
    report("Records of site-8x10", row | {"time": duration(seconds), "memory": f"{memory:,.0f} MB"})
