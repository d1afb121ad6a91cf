"""Small plants that are awkward on purpose, and their fronts by enumeration."""

import random
from dataclasses import replace
from itertools import combinations_with_replacement, product
from math import floor

import numpy as np

import mfsn
from mfsn import Case, DemandLevel, Offer, Repair

from . import exact


def press(*, lines=1, demand=100, **terms):
    """A plant with one process and one offer."""
    values = {"cost": 10, "reliability": 0.9, "capacity": 100, "yield_rate": 1, "stock": 20}
    return Case(offers=[Offer("press", "A", **values | terms)], lines=lines, demand=demand)


def awkward_case(seed, lines=None, processes=None, suppliers=2, stock=4):
    """Draw a small plant with many ties, whose repairs nest, overlap and loop in place."""
    rng = random.Random(seed)
    lines, processes = lines or rng.randint(1, 3), processes or rng.randint(1, 4)
    offers = []
    for process in range(processes):
        stocks = [rng.randint(0, stock) for _ in range(rng.randint(1, suppliers))]
        stocks[0] += max(0, lines + 1 - sum(stocks))
        offers += [
            Offer(
                f"P{process}",
                f"S{supplier}",
                cost=rng.choice([0, 0.1, 0.2, 0.3, 1, 2, 3, 5, 7.25, 11]),
                reliability=rng.choice([0.5, 0.8, 0.9, 0.95, 0.99, 0.9999999, 1] * 4 + [0]),
                capacity=rng.choice([0.6, 2, 2.5, 4, 5, 5, 10, 10]),
                yield_rate=rng.choice([0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1, 1]),
                stock=available,
            )
            for supplier, available in enumerate(stocks)
        ]
    repairs = [
        Repair(f"P{at}", f"P{rng.randint(0, at)}") for at in range(processes) if rng.random() < 0.6
    ]
    case = Case(offers=offers, lines=lines, demand=1, repairs=repairs)
    most = max(capacity(case, *random_design(case, rng)) for _ in range(3))
    demand = rng.choice([most, rng.randint(1, max(most, 1)), most // 2]) or 1
    if rng.random() < 0.3:
        lower = [DemandLevel(rng.randint(0, demand), rng.choice([0.1, 1, 2.5])) for _ in range(2)]
        return replace(case, demand=[DemandLevel(demand, 1), *lower])
    return replace(case, demand=demand)


def realistic_case(seed, lines):
    """Draw a plant with realistic yields and prices, which give long fronts and near ties."""
    rng = random.Random(seed)
    processes, stock = {1: (5, 5), 2: (3, 5), 3: (2, 5)}[lines]
    offers = []
    for process, supplier in product(range(processes), "AB"):
        size = rng.randint(30, 110)
        cost = round(size * rng.uniform(0.8, 1.2), rng.choice([0, 0, 1]))
        up, passed = round(rng.uniform(0.9, 0.995), 3), round(rng.uniform(0.75, 1), 2)
        offers.append(Offer(f"P{process}", supplier, cost, up, size, passed, rng.randint(2, stock)))
    repairs = [
        Repair(f"P{at}", f"P{rng.randint(0, at)}") for at in range(processes) if rng.random() < 0.7
    ]
    demand = rng.randint(30, 70 + 30 * lines)
    if rng.random() < 0.3:
        demand = [DemandLevel(demand, 1), DemandLevel(demand * 2 // 3, 2)]
    return Case(offers=offers, lines=lines, demand=demand, repairs=repairs)


def random_design(case, rng, most=3):
    supplier = [[rng.randrange(len(names)) for names in case.suppliers] for _ in range(case.lines)]
    return supplier, [[rng.randint(1, most) for _ in row] for row in supplier]


def capacity(case, supplier, count):
    return sum(
        min(floor(y * rate) for y, rate in zip(counts, exact.rates(case, suppliers), strict=True))
        for suppliers, counts in zip(supplier, count, strict=True)
    )


def all_designs(case):
    """List every design within stock, with the first process's stations in one order only."""
    columns = []
    for process, names in enumerate(case.suppliers):
        stock = [case.offer(process, u).stock for u in range(len(names))]
        stations = [(u, y) for u, most in enumerate(stock) for y in range(1, most + 1)]
        choices = (
            product(stations, repeat=case.lines)
            if process
            else combinations_with_replacement(stations, case.lines)
        )
        fitting = [
            column
            for column in choices
            if all(sum(y for v, y in column if v == u) <= most for u, most in enumerate(stock))
        ]
        columns.append(np.array(fitting))
    picks = np.indices([len(column) for column in columns]).reshape(len(columns), -1)
    designs = np.stack([column[pick] for column, pick in zip(columns, picks, strict=True)], axis=2)
    return designs[..., 0], designs[..., 1]


def enumerated_front(case, low=0.0, high=1.0, budget=np.inf, designs=all_designs):
    """Return (cost, unreliability) for every Pareto point in the range."""
    score = mfsn.evaluate(case, *designs(case))
    usable = (score.reliability > 0) & (score.reliability >= low - 1e-14) & (score.cost <= budget)
    usable &= score.feasible
    cost, unreliability = score.cost[usable], score.unreliability[usable]
    odds = unreliability / score.reliability[usable]
    front, best = [], np.inf
    for index in np.lexsort((odds, cost)):
        if odds[index] < best * (1 - 1e-12):
            front.append((cost[index], unreliability[index]))
            best = odds[index]
            if unreliability[index] <= float(1 - exact.typed(high)) * (1 + 1e-12):
                break
    return front


def assert_front(result, expected):
    assert [design.cost for design in result.front] == [cost for cost, _ in expected]
    found = [design.unreliability for design in result.front]
    np.testing.assert_allclose(found, [unreliability for _, unreliability in expected], rtol=1e-9)


def assert_sound(result):
    """Check that the front is ordered and feasible, and that its figures match its designs."""
    front = result.front
    score = mfsn.evaluate(result.case, [d.supplier for d in front], [d.count for d in front])
    assert score.feasible.all()
    assert score.cost.tolist() == [design.cost for design in front]
    assert score.reliability.tolist() == [design.reliability for design in front]
    assert (np.diff(score.cost) > 0).all()
    assert (np.diff(score.unreliability / score.reliability) < 0).all()
