"""The quality of fronts, as excess cost over the best known, against time."""

import math
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import numpy as np
import pytest

import mfsn
from bench.apart import apart, peak_megabytes
from bench.plots import panels
from bench.rivals import pymoo_search
from tests.support.data import excess_cost, figures, plant

SECONDS = {"solar": 2, "plant-4x10": 10, "plant-10x12": 30, "plant-30x15": 30, "plant-100x20": 60}
RIVALS = {"nsga2": "NSGA-II", "spea2": "SPEA2", "pymoo": "pymoo's NSGA-II"}
SEEDS = range(1, 6)


def traced(name, method, seed):
    """(time, excess cost) as the run goes, with the final pair last; and the peak memory."""
    case, trace = plant(name), []

    def watch(time, front):
        if not trace or time > 1.15 * trace[-1][0]:
            trace.append((time, excess_cost(front, name)))

    # The paper's rate would change 50 stations of each child in the largest plant.
    mutation = min(0.025, 1 / (case.lines * len(case.processes)))
    if method == "pymoo":
        time, front = SECONDS[name], pymoo_search.search(case, SECONDS[name], mutation, seed, watch)
    else:
        options = {"initial": "constructed", "mutation": mutation} if method in RIVALS else {}
        options |= {"seed": seed, "time_limit": SECONDS[name], "threads": 2}
        result = mfsn.solve(case, method, callback=lambda p: watch(p.time, p.front), **options)
        time, front = result.time, result.front
    return [*trace, (time, excess_cost(front, name))], peak_megabytes()


def test_excess_cost_over_time(report):
    with panels("search", len(SECONDS), width=2.6) as row:
        for panel, name in zip(row, SECONDS, strict=True):
            runs = sorted(
                (apart(traced, name, "local", s) for s in SEEDS), key=lambda r: r[0][-1][1]
            )
            final = [trace[-1][1] for trace, _ in runs]
            cells = {"plant": name, "time": f"{SECONDS[name]} s", "local": f"{median(final):.3%}"}
            cells["its range"] = f"{final[0]:.3%} to {final[-1]:.3%}"
            cells["overrun"] = f"{max(trace[-1][0] for trace, _ in runs) - SECONDS[name]:.2f} s"
            cells["memory"] = f"{max(memory for _, memory in runs):.0f} MB"
            traces = {"local": runs[len(runs) // 2][0]}
            for method, label in RIVALS.items():
                traces[label] = apart(traced, name, method, 1)[0]
                cells[label] = f"{traces[label][-1][1]:.2%}"
            report("Excess cost on two threads", cells)
            for label, trace in traces.items():
                times, excess = np.transpose(trace)
                panel.step(times, 100 * excess, where="post", label=label)
            panel.set(title=name, xscale="log", xlabel="seconds")
            panel.set_yscale("symlog", linthresh=1)
            panel.set_yticks(ticks := [-4, -1, 0, 1, 3, 10, 30], map(str, ticks))
            panel.set_ylim(-6, 60)
            panel.tick_params(which="minor", labelbottom=False)
        row[0].set_ylabel("excess cost, %")
        row[0].legend(frameon=False, fontsize=8, loc="lower left")


def genetic_on_solar(method, seed):
    result = mfsn.solve(plant("solar"), method, seed=seed, time_limit=10, threads=1)
    return excess_cost(result.front, "solar")


@pytest.mark.parametrize("method", ["nsga2", "spea2"])
def test_the_papers_settings_on_solar(report, method):
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        excess = list(pool.map(genetic_on_solar, [method] * 10, range(1, 11)))
    spread = {"median": f"{median(excess):.2%}", "range": f"{min(excess):.2%} to {max(excess):.2%}"}
    report("Excess cost on solar in 10 s, 10 seeds", {"method": RIVALS[method]} | spread)


@pytest.mark.parametrize(
    "options",
    [
        {"lines": 1, "processes": 20, "stock": 8},
        {"lines": 5, "processes": 8, "stock": 1.6, "cost_decimals": 2},
        {"lines": 15, "processes": 10, "stock": 10, "demand_levels": 5},
        {"lines": 100, "processes": 8, "stock": 1.4},
    ],
    ids=lambda options: f"{options['lines']}-lines",
)
def test_generated_plants(report, options):
    """With no outside reference, runs are scored against the best of them all."""
    case, targets = (
        mfsn.generate_case(**options, seed=7),
        figures("reference/best-known")["targets"],
    )
    runs = [mfsn.solve(case, "local", seed=seed, time_limit=4) for seed in range(3)]
    runs.append(mfsn.solve(case, "nsga2", time_limit=4, initial="constructed", mutation=0.005))
    costs = np.array(
        [
            [next((d.cost for d in r.front if d.reliability >= t), math.inf) for t in targets]
            for r in runs
        ]
    )
    costs = costs[:, np.isfinite(costs).any(axis=0)]
    *local, genetic = np.minimum(costs / costs.min(axis=0) - 1, 1).mean(axis=1)
    report(
        "Generated plants in 4 s, against the best of these runs",
        {
            "plant": ", ".join(f"{key} {value}" for key, value in options.items()),
            "local, 3 seeds": f"{min(local):.2%} to {max(local):.2%}",
            "NSGA-II": f"{genetic:.2%}",
        },
    )
