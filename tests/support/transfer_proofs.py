"""Plants with transfers for the proofs, and the check of one proof against enumeration."""

import math
import random
from functools import partial

import numpy as np

import mfsn
from mfsn import Case, Offer, Repair

from .sites import RULES, site_front, transfer_site, with_rules

proof_only = partial(mfsn.solve, method="exact", iterations=0, threads=1)


def provable_site(seed):
    """Draw a site with transfers, and any rules that a proof takes."""
    rng = random.Random(seed)
    case = transfer_site(seed, [rule for rule in RULES if rng.random() < 0.4])
    several_kinds = 1 < (case.kinds or case.lines) < case.lines
    if several_kinds or (case.mixing > 1 and case.lines > 1 and case.kinds != 1):
        return provable_site(seed + 100_003)
    return case


def coupled_site(seed):
    """Draw a site with one level of demand and no limits, whose yields differ widely."""
    rng = random.Random(seed)
    lines, processes, suppliers = [(2, 3, 2), (1, 4, 3), (2, 2, 3), (1, 5, 2)][seed % 4]
    names = [f"P{n}" for n in range(processes)]
    offers = [
        Offer(
            name,
            f"S{n}",
            rng.randint(5, 30) if seed % 11 else rng.uniform(5, 30),
            rng.choice([0.8, 0.9, 0.97]),
            rng.randint(6, 16) * 10,
            rng.choice([0.6, 0.75, 0.9, 0.95, 1]),
            rng.randint(2, 3),
        )
        for name in names
        for n in range(suppliers)
    ]
    repairs = [
        Repair(name, rng.choice(names[: n + 1]), rng.choice([1, 1, 2, math.inf]))
        for n, name in enumerate(names)
        if rng.random() < 0.5
    ]
    after = rng.sample(names[:-1], rng.randint(1, processes - 1))
    demand = rng.randint(30, 70) * lines
    case = Case(offers=offers, lines=lines, demand=demand, repairs=repairs, transfer_after=after)
    rules = [rule for rule in RULES if rule not in ("limits", "passes") and rng.random() < 0.3]
    return with_rules(case, seed, rules)


def assert_points(front, expected):
    """Costs that are not decimals depend on the order of their sum, in the last digit."""
    found = _without_ties([(design.cost, design.unreliability) for design in front])
    expected = _without_ties(expected)
    np.testing.assert_allclose(found[:, 0], expected[:, 0], rtol=1e-14)
    np.testing.assert_allclose(found[:, 1], expected[:, 1], rtol=1e-9)


def _without_ties(points):
    """Of points whose costs differ only by rounding, keep the most reliable."""
    points = np.reshape(points, (-1, 2))
    return points[np.diff(points[:, 0], append=np.inf) > 1e-14 * points[:, 0]]


def assert_proof_equals_enumeration(case, seed):
    """Check the front and every claim on the way. Return the number of designs on the front."""
    bounds = {"min_reliability": 0, "max_reliability": 1}
    if seed % 3 == 0:
        bounds = {"min_reliability": 0.3, "max_reliability": 0.9}
    truth, seen = site_front(case, *bounds.values()), []
    if seed % 7 == 0 and truth:
        bounds["budget"] = truth[len(truth) // 2][0] * (1 + 1e-14)
        truth = truth[: len(truth) // 2 + 1]
    result = proof_only(case, callback=seen.append, **bounds)
    assert result.stopped == "proven", seed
    assert_points(result.front, truth)
    for progress in seen:
        if (claim := progress.proven_up_to) is not None:
            found = [design for design in progress.front if design.cost <= claim]
            assert_points(found, [point for point in truth if point[0] <= claim * (1 + 1e-14)])
    if seed % 5 == 0:  # A front with gaps exposes even a slightly invalid bound.
        assert_points(proof_only(case, start=result.front[seed % 2 :: 2], **bounds).front, truth)
    return len(truth)
