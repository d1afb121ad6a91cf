"""What the cautious rule on yields costs, against the best routing of work across transfers."""

from dataclasses import replace

import numpy as np
import pytest

import mfsn
from bench.baselines.routing import Routing, failure_bounds
from tests.support.data import plant
from tests.support.sites import site_designs

PLANTS, TARGETS = 30, (0.9, 0.99, 0.999)
TOLERANCE = 1e-3  # on a failure probability, relative


def small_plant(seed, lowest_yield):
    """Two lines of three processes, with one repair, and one transfer or two."""
    rng = np.random.default_rng(seed)
    after = [["P01"], ["P02"], ["P01", "P02"]][seed % 3]
    case = mfsn.generate_case(2, 3, suppliers=2, repairs=1, room=3, seed=seed, transfer_after=after)
    offers = [
        replace(o, yield_rate=round(rng.uniform(lowest_yield, 0.995), 3)) for o in case.offers
    ]
    return replace(case, offers=offers)


def overstated(case, designs):
    """Return each design's failure probability under the rule, and with the best routing."""
    pairs = []
    for design in designs:
        low, high = failure_bounds(case, design.supplier, design.count, TOLERANCE / 2)
        assert low <= design.unreliability * (1 + 1e-6), "the rule is not cautious"
        pairs.append((design.unreliability, min(high, design.unreliability)))
    return pairs


def risk_cells(pairs):
    ruled, true = np.transpose(pairs)
    ratio = ruled / true
    cells = {"designs": len(ratio), "R understated": (ratio > 1 + TOLERANCE).sum()}
    cells["1 - R by over 10%"] = (ratio > 1.1).sum()
    return cells | {"most, in 1 - R": f"{ratio.max():.2f} x", "in R": f"{(ruled - true).max():.2g}"}


def extra_costs(case, front):
    """Yield, for each target, the front's cost over the least with the best routing.

    Every cheaper design is tried, unless it misses the target even with the best yield at each
    process, a transfer after each, and no loss from rounding each part's output down.
    """
    best = {p: max(o.yield_rate for o in case.offers if o.process == p) for p in case.processes}
    offers = [replace(offer, yield_rate=best[offer.process]) for offer in case.offers]
    ideal = replace(case, offers=offers, demand=case.demand - case.lines)
    supplier, count = site_designs(case)
    bound = mfsn.evaluate(replace(ideal, transfer_after=case.processes[:-1]), supplier, count)
    order = np.argsort(bound.cost)
    for target in TARGETS:
        if (cost := next((d.cost for d in front if d.reliability >= target), None)) is None:
            continue
        hopeful = bound.feasible & (bound.cost < cost) & (bound.reliability >= target)
        reaching = (
            bound.cost[n]
            for n in order[hopeful[order]]
            if failure_bounds(case, supplier[n], count[n], give_up=1 - target)[1] <= 1 - target
        )
        yield cost / next(reaching, cost) - 1


@pytest.mark.parametrize("lowest_yield", [0.97, 0.9])
def test_yield_rule_on_small_plants(report, lowest_yield):
    pairs, extra = [], []
    for seed in range(PLANTS):
        case = small_plant(seed, lowest_yield)
        front = mfsn.solve(case, "exact").front
        pairs += overstated(case, front)
        extra += extra_costs(case, front)
    row = {"plants": f"yields of {lowest_yield} to 0.995"}
    report("Front designs under the rule on yields", row | risk_cells(pairs))
    row |= {"targets": len(extra), "cost more": np.count_nonzero(extra)}
    row |= {"mean": f"{np.mean(extra):.2%}", "most": f"{max(extra):.1%}"}
    report("Extra cost of the rule on yields", row)


def test_yield_rule_on_solar(report):
    designs = {record.design.cost: record.design for record in mfsn.load_records("solar-transfer")}
    pairs = overstated(plant("solar-transfer"), designs.values())
    report(
        "Front designs under the rule on yields", {"plants": "solar-transfer"} | risk_cells(pairs)
    )


@pytest.mark.parametrize("seed", range(3))
def test_yield_rule_is_exact_with_equal_yields(seed):
    """This checks the linear programme. Only the rounding of each part's output may differ."""
    case = plant("solar-transfer")
    design = mfsn.load_records("solar-transfer")[8 * seed + 4].design
    case = replace(
        case, offers=[replace(offer, yield_rate=0.93 + seed / 50) for offer in case.offers]
    )
    low, high = failure_bounds(case, design.supplier, design.count, 1e-6)
    least, most = (
        mfsn.evaluate(replace(case, demand=demand), design.supplier, design.count).unreliability
        for demand in (case.demand - case.lines, case.demand)
    )
    assert least * (1 - 1e-9) <= high
    assert low <= most * (1 + 1e-9)


def output_ratio(seed, lowest_yield):
    """Return the rule's output over the best routing's, for a random plant with all machines up."""
    rng = np.random.default_rng(seed)
    lines, processes = int(rng.integers(2, 4)), int(rng.integers(2, 7))
    case = mfsn.generate_case(lines, processes, seed=seed)
    names = case.processes
    case = replace(
        case,
        offers=[
            replace(o, yield_rate=round(rng.uniform(lowest_yield, 0.995), 3)) for o in case.offers
        ],
        repairs=[
            mfsn.Repair(name, names[rng.integers(at + 1)])
            for at, name in enumerate(names)
            if rng.random() < 0.5
        ],
        transfer_after=[name for name in names[:-1] if rng.random() < 0.3] or [names[0]],
    )
    supplier, count = (
        rng.integers(4, size=(lines, processes)),
        rng.integers(1, 4, (lines, processes)),
    )
    ruled = mfsn.explain(case, supplier, count).capacity
    return ruled / Routing(case, supplier).best(count.ravel())[0]


@pytest.mark.parametrize("lowest_yield", [0.97, 0.9, 0.5])
def test_yield_rule_on_output(report, lowest_yield):
    """A gap in output seldom changes R, so this is the sharper check that the rule is cautious."""
    ratios = np.array([output_ratio(seed, lowest_yield) for seed in range(1000)])
    row = {"yields": f"{lowest_yield} to 0.995", "mean loss": f"{1 - ratios.mean():.2%}"}
    row |= {"most": f"{1 - ratios.min():.1%}", "overstated": (ratios > 1 + 1e-7).sum()}
    report("Output under the rule on yields", row | {"by at most": f"{ratios.max() - 1:.3%}"})


@pytest.mark.parametrize("poor", [0.97, 0.9, 0.5])
def test_yield_rule_with_an_enclosed_repair(report, poor):
    """Rework is not repaired again on its way, so more of it raises the load at the bottleneck, B.

    A poor yield at A means less of it, but the poor machine there is too small to matter.
    """
    figures = [("A", "good", 1e7, 1), ("A", "poor", 1, poor), ("B", "any", 1e6, 1)]
    figures += [("C", "any", 1e7, poor), ("D", "any", 1e7, poor)]
    case = mfsn.Case(
        offers=[mfsn.Offer(at, name, 1, 0.9, *rates, 2) for at, name, *rates in figures],
        lines=2,
        demand=1000,
        repairs=[mfsn.Repair("C", "C"), mfsn.Repair("D", "A")],
        transfer_after=["A"],
    )
    supplier, count = np.array([[0, 0, 0, 0], [1, 0, 0, 0]]), np.ones((2, 4), int)
    ruled = mfsn.explain(case, supplier, count).capacity
    ratio = ruled / Routing(case, supplier).best(count.ravel())[0]
    report("A plant built to defeat the rule", {"yield": poor, "overstated by": f"{ratio - 1:.4%}"})
