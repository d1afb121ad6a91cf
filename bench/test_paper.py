"""Both engines against the paper's steps in Python, on solar populations."""

import numpy as np
import pytest

import mfsn
from bench.baselines import paper
from bench.units import duration, significant

SAMPLE = 20  # designs that the slow route scores


def population(case, kind, size):
    rng = np.random.default_rng(1)
    if kind == "random":
        drawn = []
        mfsn.solve(case, lambda problem, _: drawn.extend(problem.sample(size, rng)))
        return drawn
    front = mfsn.solve(case, "nsga2", seed=1, iterations=300).front
    chosen = [front[index] for index in rng.integers(len(front), size=size)]
    supplier, count = [d.supplier for d in chosen], [d.count for d in chosen]
    return np.array(supplier, dtype=np.int64), np.array(count, dtype=np.int64)


@pytest.mark.parametrize("size", [100, 1000])
@pytest.mark.parametrize("kind", ["random", "front"])
@pytest.mark.parametrize("engine", ["convolution", "rsdp"])
def test_against_the_papers_steps(time_in_turns, report, engine, kind, size):
    case = mfsn.load_case("solar")
    supplier, count = population(case, kind, size)

    def literally():
        return [paper.reliability(case, supplier[i], count[i]) for i in range(SAMPLE)]

    def compiled():
        return mfsn.evaluate(case, supplier, count, engine).reliability

    assert compiled()[:SAMPLE] == pytest.approx(literally(), abs=1e-12)
    times = time_in_turns({"mfsn": compiled, "python": literally})
    ours, theirs = times["mfsn"] / size, times["python"] / SAMPLE
    row = {"engine": engine, "population": f"{size} {kind}", "mfsn": duration(ours)}
    report(
        "Time for a solar design, against the paper's steps in Python",
        row | {"Python": duration(theirs), "ratio": significant(theirs / ours)},
    )
