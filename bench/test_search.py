"""The quality of fronts, as excess cost over the best known, against time."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import numpy as np
import pytest

import mfsn
from bench.isolation import run_isolated
from bench.plots import panels
from bench.traces import (
    BASELINES,
    REFERENCE,
    SEEDS,
    costs_at_targets,
    draw,
    excess,
    label_axes,
    summary,
    traced_run,
)
from tests.support.data import excess_cost, plant

SECONDS = {
    "sites": {"site-8x10": 10, "site-30x15": 30, "site-100x20": 60},
    "search": {
        "solar": 2,
        "plant-4x10": 10,
        "plant-10x12": 30,
        "plant-30x15": 30,
        "plant-100x20": 60,
    },
}


@pytest.mark.parametrize("figure", SECONDS, ids=["sites", "plants"])
def test_excess_cost_over_time(report, figure):
    seeds = SEEDS if figure == "sites" else SEEDS[:1]
    with panels(figure, len(SECONDS[figure]), width=2.6) as row:
        for panel, (name, seconds) in zip(row, SECONDS[figure].items(), strict=True):
            case, reference = plant(name), REFERENCE[name]
            runs = [run_isolated(traced_run, case, "local", seconds, seed) for seed in seeds]
            cells, middle = summary(runs, reference, seconds)
            draw(panel, middle, reference, "local")
            for method, label in BASELINES.items():
                run = run_isolated(traced_run, case, method, seconds, 1)
                cells[label] = f"{excess(run[1][-1], reference):.2%}"
                draw(panel, run, reference, label)
            report("Excess cost on two threads", {"plant": name} | cells)
            label_axes(panel, name)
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
    report("Excess cost on solar in 10 s, 10 seeds", {"method": BASELINES[method]} | spread)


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
    case = mfsn.generate_case(**options, seed=7)
    runs = [mfsn.solve(case, "local", seed=seed, time_limit=4) for seed in range(3)]
    runs.append(mfsn.solve(case, "nsga2", time_limit=4, initial="constructed", mutation=0.005))
    costs = np.array([costs_at_targets(result.front) for result in runs])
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
