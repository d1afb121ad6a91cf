"""The redundancy allocation problem: one line with mixing."""

import time
from statistics import median

import pytest

import mfsn
from bench.baselines.allocator import best_reliability
from bench.units import duration
from tests.support.data import figures, plant

OPTIMA = figures("published/redundancy")["fyffe"]["reliability"]
BUDGET = 130


def proven(case, _):
    result = mfsn.solve(case, "exact", budget=BUDGET, threads=2)
    assert result.stopped == "proven"
    return result.front[-1].reliability


def searched(case, best):
    def found(progress):
        return progress.front[-1].reliability > best - 6e-8

    return mfsn.solve(case, "local", budget=BUDGET, threads=2, callback=found).front[-1].reliability


def test_fyffe(report):
    ways = {
        "`exact`, the whole front": proven,
        "`local`, until it has the optimum": searched,
        "repyability, the optimum alone": lambda case, _: best_reliability(case, BUDGET),
    }
    times, hits = {name: [] for name in ways}, dict.fromkeys(ways, 0)
    for weight, best in OPTIMA.items():
        for name, way in ways.items():
            case, started = plant("fyffe", limits={"weight": int(weight)}), time.perf_counter()
            hits[name] += way(case, best) == pytest.approx(best, abs=6e-8)
            times[name].append(time.perf_counter() - started)
    ours = median(next(iter(times.values())))
    for name, taken in times.items():
        row = {"method": name, "optima": f"{hits[name]} of {len(OPTIMA)}"}
        row |= {"median": duration(median(taken)), "longest": duration(max(taken))}
        report("Fyffe's instances", row | {"ratio": f"{median(taken) / ours:.1f}"})


@pytest.mark.parametrize("mixing", [1, 4])
def test_a_load_curve(report, mixing):
    result = mfsn.solve(plant("lev4", mixing=mixing), "exact", threads=2)
    assert result.stopped == "proven"
    costs = ", ".join(str(result.choose(target=target).cost) for target in (0.9, 0.96, 0.99))
    report("lev4", {"mixing": mixing, "time": duration(result.time), "costs": costs})
