"""This checkout beside the first release: the same answers, and no slower."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from bench.release import COMMIT, export, processor_seconds, side_by_side
from bench.units import duration

SOLVE = """
case = plant({name!r})
def timed():
    result = mfsn.solve(case, {method!r}, seed=1, threads=1, **{options})
    return [(d.cost, d.unreliability, d.supplier.tolist(), d.count.tolist()) for d in result.front]
"""
EVALUATE = """
case = plant({name!r})
front = mfsn.solve(case, "nsga2", iterations=0, initial="constructed").front
designs = np.array([(d.supplier, d.count) for d in front] * {copies}, dtype=np.int64)
supplier, count = designs[:, 0].copy(), designs[:, 1].copy()
def timed():
    for _ in range(10):
        score = mfsn.evaluate(case, supplier, count, {engine!r})
    return score.unreliability[: len(front)].tolist()
"""


def compare(report, task, code):
    (then, old), (now, new) = side_by_side(code)
    assert old
    assert new == old
    row = {"task": task, "release": duration(then), "now": duration(now)}
    report("Beside the release, on one thread", row | {"ratio": f"{now / then:.2f}"})


@pytest.mark.parametrize(
    ("name", "engine", "copies"),
    [
        ("solar", "convolution", 2000),
        ("solar", "rsdp", 1000),
        ("plant-10x12", "convolution", 20),
        ("plant-100x20", "convolution", 1),
    ],
)
def test_evaluation_beside_the_release(report, name, engine, copies):
    code = EVALUATE.format(name=name, engine=engine, copies=copies)
    compare(report, f"{engine} on {name}", code)


@pytest.mark.parametrize(
    ("name", "method", "options"),
    [
        ("solar", "nsga2", {"iterations": 500}),
        ("solar", "spea2", {"iterations": 500}),
        ("solar", "local", {"iterations": 12}),
        ("plant-10x12", "local", {"iterations": 12}),
        ("plant-30x15", "local", {"iterations": 10}),
        ("solar", "exact", {"iterations": 2, "max_reliability": 0.99}),
    ],
)
def test_search_beside_the_release(report, name, method, options):
    compare(report, f"{method} on {name}", SOLVE.format(name=name, method=method, options=options))


def test_a_wheel_beside_the_release(report, tmp_path):
    command = ["-m", "pip", "wheel", "--no-build-isolation", "--no-deps", "."]
    folders = [export(revision, tmp_path / revision) for revision in (COMMIT, "HEAD")]
    with ThreadPoolExecutor() as both:  # at once, so that the same noise falls on them
        then, now = both.map(lambda folder: processor_seconds(folder, *command), folders)
    row = {"release": duration(then), "now": duration(now), "ratio": f"{now / then:.2f}"}
    report("Processor time for a wheel", row)
