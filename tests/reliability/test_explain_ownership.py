"""What `explain` says that changes cost, with ownership, against rational brute force."""

import random
from dataclasses import replace

import numpy as np
import pytest

from mfsn import Ownership, evaluate, explain
from mfsn.model._design import Design
from mfsn.model._layout import kinds_by_section
from mfsn.model._population import checked_design, design_of, fitted
from tests.support import exact_site
from tests.support.plants import awkward_case, press
from tests.support.sites import site_design, with_ownership, with_rules, with_transfers


def changed(case, arrays, change, step):
    """Return the design's arrays with the change made."""
    shape = np.shape(arrays[0])
    supplier, count = (np.array(a).reshape(*shape[:2], -1) for a in arrays)
    process = case.processes.index(change.process)
    choice = case.suppliers[process].index(change.supplier)
    kinds = next(k for span, k in kinds_by_section(case, Design(*arrays)) if process in span)
    lines = next(kind.lines for kind in kinds if change.line in kind.lines)
    for line in lines[: change.lines]:
        names, machines = supplier[line, process], count[line, process]
        slot = [*np.flatnonzero((names == choice) & (machines > 0)), machines.argmin()][0]
        names[slot] = choice
        machines[slot] += step
    return supplier.reshape(shape), count.reshape(shape)


@pytest.mark.parametrize("seed", range(60))
def test_changes_and_transfers_cost_what_brute_force_says(seed):
    case = awkward_case(seed, 1 + seed % 3, processes=2 + seed // 3 % 2, suppliers=3)
    case = replace(with_transfers(case, seed) if seed % 2 else case, mixing=1 + (seed % 5 < 2))
    case = with_ownership(with_rules(case, seed) if seed % 7 else case, seed)
    design = design_of(case, *checked_design(case, *site_design(case, random.Random(seed))))
    design = fitted(case, design)
    arrays = design.supplier, design.count
    why = explain(case, *arrays)

    def cost(case, arrays):
        return float(exact_site.cost(case, exact_site.stations(case, *arrays)))

    before = cost(case, arrays)
    additions = [*why.additions, *(relief.addition for relief in why.reliefs)]
    for step, changes in ((1, additions), (-1, why.removals)):
        for change in changes:
            after = changed(case, arrays, change, step)
            assert before + change.cost == pytest.approx(cost(case, after), rel=1e-10)
            assert why.cost + change.cost == pytest.approx(evaluate(case, *after).cost, rel=1e-10)
    if why.feasible:
        assert all(evaluate(case, *changed(case, arrays, c, 1)).feasible for c in why.additions)
    for transfer in why.transfers:
        split = replace(case, transfer_after=(*case.transfer_after, transfer.after))
        assert before + transfer.cost == pytest.approx(cost(split, arrays), rel=1e-10)


@pytest.mark.parametrize(("most", "additions", "reliefs"), [(30, 1, []), (29, 0, ["max_purchase"])])
def test_max_purchase_blocks_an_addition_by_its_purchase_alone(most, additions, reliefs):
    case = replace(press(running_cost=3), ownership=Ownership(4, max_purchase=most))
    why = explain(case, [[0]], [[2]])
    assert (len(why.additions), [relief.rule for relief in why.reliefs]) == (additions, reliefs)
    assert [*why.additions, *(relief.addition for relief in why.reliefs)][0].cost == 22


def test_a_breach_names_max_purchase():
    case = replace(press(), ownership=Ownership(4, max_purchase=19))
    assert explain(case, [[0]], [[2]]).breaches == ("its purchase is 20, where max_purchase is 19",)
