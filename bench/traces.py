"""Runs of a search that record, over time, the front's cost at each reference target."""

import math
from statistics import median

import numpy as np

import mfsn
from bench.baselines import pymoo_search
from bench.isolation import peak_megabytes
from tests.support.data import figures

BASELINES = {"nsga2": "NSGA-II", "spea2": "SPEA2", "pymoo": "pymoo's NSGA-II"}
SEEDS = range(1, 4)
REFERENCE = figures("reference/best-known")


def costs_at_targets(front):
    """Return the least cost of reaching each target, or infinity where the front does not."""
    reached = np.searchsorted([design.reliability for design in front], REFERENCE["targets"])
    return np.array([*(design.cost for design in front), math.inf])[reached]


def excess(costs, reference):
    return np.where(np.isfinite(costs), costs / np.asarray(reference) - 1, 1).mean(axis=-1)


def traced_run(case, method, seconds, seed, finish=None):
    """Run a search. Return sample times, the costs at each, peak memory, and `finish(result)`."""
    times, costs = [], []

    def watch(time, front, last=False):
        if last or not times or time > 1.1 * times[-1]:
            times.append(time)
            costs.append(costs_at_targets(front))

    # The paper's rate would change 50 stations of each child in the largest plant.
    mutation = min(0.025, 1 / (case.lines * len(case.processes)))
    options = {"seed": seed, "time_limit": seconds, "threads": 2}
    if method == "pymoo":
        method = pymoo_search.nsga2(mutation)
    elif method in BASELINES:
        options |= {"initial": "constructed", "mutation": mutation}
    result = mfsn.solve(case, method, callback=lambda p: watch(p.time, p.front), **options)
    watch(result.time, result.front, last=True)
    answer = finish and finish(result)
    return np.array(times), np.array(costs), peak_megabytes(), answer


def summary(runs, reference, seconds):
    """Return the table cells that summarise the runs, and the median run."""
    runs = sorted(runs, key=lambda run: excess(run[1][-1], reference))
    final = [excess(run[1][-1], reference) for run in runs]
    cells = {"time": f"{seconds} s", "local": f"{median(final):.3%}"}
    cells["its range"] = f"{final[0]:.3%} to {final[-1]:.3%}"
    cells["overrun"] = f"{max(run[0][-1] for run in runs) - seconds:.2f} s"
    cells["memory"] = f"{max(run[2] for run in runs):.0f} MB"
    return cells, runs[len(runs) // 2]


def draw(panel, run, reference, label):
    panel.step(run[0], 100 * excess(run[1], reference), where="post", label=label)


def label_axes(panel, title):
    panel.set(title=title, xscale="log", xlabel="seconds")
    panel.set_yscale("symlog", linthresh=1)
    panel.set_yticks(ticks := [-4, -1, 0, 1, 3, 10, 30], map(str, ticks))
    panel.set_ylim(-7, 60)
    panel.xaxis.set_major_formatter("{x:g}")
    panel.tick_params(which="minor", labelbottom=False)
