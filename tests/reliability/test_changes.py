"""Checks each change that an explanation lists against a full evaluation."""

from dataclasses import replace

import numpy as np
import pytest

import mfsn
from tests.support.plants import awkward_case
from tests.support.sites import RULES, with_rules


def constructed(case, seed):
    drawn = []
    mfsn.solve(case, lambda problem, rng: drawn.extend(problem.construct(4, rng)), seed=seed)
    return mfsn.Design(*(array[1 + seed % 3] for array in drawn))


def changed(case, design, change, step):
    shape = (*design.count.shape[:2], -1)
    supplier, count = design.supplier.reshape(shape).copy(), design.count.reshape(shape).copy()
    process = case.processes.index(change.process)
    index = case.suppliers[process].index(change.supplier)
    model = supplier[change.line].copy(), count[change.line].copy()
    alike = ((supplier == model[0]) & (count == model[1])).all(axis=(1, 2))
    used = (model[0][process] == index) & (model[1][process] > 0)
    slot = used.argmax() if used.any() else model[1][process].argmin()
    lines = alike if change.lines > 1 else change.line
    supplier[lines, process, slot] = index
    count[lines, process, slot] += step
    return supplier.reshape(design.count.shape), count.reshape(design.count.shape)


@pytest.mark.parametrize("seed", range(24))
def test_each_change_matches_a_full_evaluation_and_keeps_to_the_rules(seed):
    rules = [rule for rule in RULES if rule != ("kinds", "installed")[seed % 4 == 3]]
    case = replace(awkward_case(seed, lines=3 + seed % 7, suppliers=3), mixing=1 + seed % 2)
    case = with_rules(case, seed, rules) if seed % 3 else case
    design = constructed(case, seed)
    most = mfsn.explain(case, design.supplier, design.count).capacity
    case = replace(case, demand=1 + most * 2 // 3)
    why = mfsn.explain(case, design.supplier, design.count)
    assert why.feasible
    assert why.sensitivities
    listed = [(c, 1, True) for c in why.additions] + [(c, -1, True) for c in why.removals]
    for change, step, allowed in listed + [(r.addition, 1, False) for r in why.reliefs]:
        score = mfsn.evaluate(case, *changed(case, design, change, step))
        assert score.feasible == allowed
        assert score.cost - why.cost == pytest.approx(change.cost, abs=1e-9)
        assert (change.reliability, change.gain) == pytest.approx(
            (score.reliability, score.reliability - why.reliability), abs=1e-12
        )
    for item in why.sensitivities[:3]:
        field = {"yield": "yield_rate"}.get(item.figure, item.figure)
        offers = [
            replace(o, **{field: item.worse})
            if (o.process, o.supplier) == (item.process, item.supplier)
            else o
            for o in case.offers
        ]
        score = mfsn.evaluate(replace(case, offers=offers), design.supplier, design.count)
        assert item.reliability == pytest.approx(score.reliability, rel=1e-9)
    for point in why.curve[::4]:
        score = mfsn.evaluate(replace(case, demand=point.demand), design.supplier, design.count)
        assert point.unreliability == pytest.approx(score.unreliability, rel=1e-9, abs=0)


def test_reliefs_name_the_room_and_the_stock_that_are_in_the_way():
    offers = [
        mfsn.Offer(process, "A", 10, 0.9, 100, 1, stock)
        for process, stock in {"full": 9, "scarce": 2, "both": 3, "free": 9}.items()
    ]
    case = mfsn.Case(offers=offers, lines=1, demand=200, room=3)
    why = mfsn.explain(case, [[0] * 4], [[3, 2, 3, 2]])
    assert [change.process for change in why.additions] == ["free"]
    assert [(r.rule, r.addition.process) for r in why.reliefs] == [
        ("stock", "scarce"),
        ("room", "full"),
    ]
    assert why.reliefs[0].addition.gain == pytest.approx(why.additions[0].gain)


def test_hundreds_of_lines_are_explained_in_full():
    case = mfsn.generate_case(250, 3, demand=20_000, stock=50)
    count = 1 + np.arange(750).reshape(250, 3) % 7 % 3
    case = replace(case, demand=int(mfsn.explain(case, 0 * count, count).expected_output * 0.93))
    why = mfsn.explain(case, 0 * count, count)
    assert len(why.additions) == 3 * len(np.unique(count, axis=0))
    score = mfsn.evaluate(case, *changed(case, mfsn.Design(0 * count, count), why.additions[0], 1))
    assert why.additions[0].gain == pytest.approx(why.unreliability - score.unreliability, rel=1e-6)
