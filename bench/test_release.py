"""This checkout beside the first release: the same figures, fronts as good, and the time."""

from concurrent.futures import ThreadPoolExecutor
from statistics import median

import pytest
from scipy.stats import mannwhitneyu

from bench.release import COMMIT, export, processor_seconds, side_by_side
from bench.units import duration

SOLVE = """
from tests.support.data import excess_cost
case = plant({name!r})
mfsn.solve(case, {method!r}, iterations=0)
def timed():
    runs = [mfsn.solve(case, {method!r}, seed=seed, threads=1, **{options}) for seed in {seeds}]
    return [excess_cost(result.front, {name!r}) for result in runs]
"""
EVALUATE = """
case = plant({name!r})
front = mfsn.solve(case, "local", iterations=0).front
designs = np.array([(d.supplier, d.count) for d in front] * {copies}, dtype=np.int64)
supplier, count = designs[:, 0].copy(), designs[:, 1].copy()
def timed():
    for _ in range(10):
        score = mfsn.evaluate(case, supplier, count, {engine!r})
    return score.unreliability[: len(front)].tolist()
"""


def times(task, then, now):
    return {
        "task": task,
        "release": duration(then),
        "now": duration(now),
        "ratio": f"{now / then:.2f}",
    }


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
    (then, old), (now, new) = side_by_side(code)
    assert old
    assert new == old
    report("Evaluation beside the release", times(f"{engine} on {name}", then, now))


@pytest.mark.parametrize(
    ("name", "method", "options", "seeds"),
    [
        ("solar", "nsga2", {"iterations": 1000}, 20),
        ("solar", "spea2", {"iterations": 1000}, 20),
        ("plant-4x10", "nsga2", {"iterations": 200, "initial": "constructed"}, 10),
        ("solar", "local", {"iterations": 12}, 5),
        ("plant-30x15", "local", {"iterations": 10}, 3),
        ("solar", "exact", {"iterations": 2, "max_reliability": 0.99}, 3),
    ],
)
def test_search_beside_the_release(report, name, method, options, seeds):
    code = SOLVE.format(name=name, method=method, options=options, seeds=range(seeds))
    (then, old), (now, new) = side_by_side(code, rounds=1)
    row = times(f"{method} on {name}", then / seeds, now / seeds) | {"seeds": seeds}
    if method != "exact":
        row |= {
            "excess cost, release": f"{median(old):.2%}",
            "excess cost, now": f"{median(new):.2%}",
        }
        row["p"] = f"{mannwhitneyu(old, new).pvalue:.2f}"
    report("Search beside the release", row)


def test_a_wheel_beside_the_release(report, tmp_path):
    command = ["-m", "pip", "wheel", "--no-build-isolation", "--no-deps", "."]
    folders = [export(revision, tmp_path / revision) for revision in (COMMIT, "HEAD")]
    with ThreadPoolExecutor() as both:  # at once, so that the same noise falls on them
        then, now = both.map(lambda folder: processor_seconds(folder, *command), folders)
    row = {"release": duration(then), "now": duration(now), "ratio": f"{now / then:.2f}"}
    report("Processor time for a wheel", row)
