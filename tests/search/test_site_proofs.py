"""Proofs under the site rules, against enumeration."""

import random
from functools import partial

import numpy as np
import pytest

import mfsn
from mfsn.search.proof import _tree
from mfsn.study._study_file import load_study
from tests.support.data import plant
from tests.support.plants import assert_front
from tests.support.sites import RULES, site_front, tiny_site

WHOLE = {"min_reliability": 0, "max_reliability": 1}
unaided = partial(mfsn.solve, method="exact", iterations=0, threads=1)


def provable_site(seed):
    rng = random.Random(seed)
    return tiny_site(seed, [rule for rule in RULES if rule != "kinds" and rng.random() < 0.5])


@pytest.mark.parametrize("first", range(0, 500, 20))
def test_proofs_equal_enumeration_and_claim_only_what_is_true(first, monkeypatch):
    if first % 100 == 0:  # the fine table prunes hardest
        monkeypatch.setattr(_tree, "_COARSE", _tree.Grain(columns=256, steps=2, rows=512))
    for seed in range(first, first + 20):
        case, seen = provable_site(seed), []
        bounds = WHOLE if seed % 5 < 2 else {"min_reliability": 0.5, "max_reliability": 0.99}
        truth = site_front(case, *bounds.values())
        result = unaided(case, callback=seen.append, **bounds)
        assert result.stopped == "proven", seed
        assert_front(result, truth)
        for progress in (progress for progress in seen if progress.proven_up_to is not None):
            found = [
                (d.cost, d.unreliability) for d in progress.front if d.cost <= progress.proven_up_to
            ]
            due = [point for point in truth if point[0] <= progress.proven_up_to]
            np.testing.assert_allclose(found, due, rtol=1e-9)
        if seed % 3 == 0:  # against a front with gaps, the bound has no slack to hide a fault in
            assert_front(unaided(case, start=result.front[seed % 2 :: 2], **bounds), truth)


def test_a_proof_of_several_layouts_goes_on_where_it_stopped(tmp_path):
    case = tiny_site(23, ["min_lines", "installed", "limits", "line_cost"])
    whole, result = unaided(case), None
    while result is None or result.stopped == "callback":
        calls = iter([False, False, False, True])
        saved = mfsn.Checkpoint(tmp_path / "checkpoint.npz")
        result = unaided(case, checkpoint=saved, callback=lambda _, c=calls: next(c))
    assert (result.front, result.proven_up_to) == (whole.front, whole.proven_up_to)
    assert whole.front


def test_auto_proves_a_small_site():
    assert mfsn.solve(plant("tiny", room=3, min_lines=1, line_cost=50)).stopped == "proven"


def test_kinds_are_refused_by_name():
    case = plant("tiny", kinds=1, demand=10)
    with pytest.raises(mfsn.InputError, match="cannot take the rule kinds"):
        mfsn.solve(case, "exact")
    assert mfsn.solve(case, iterations=2).proven_up_to is None
    study = {"cases": [case], "kinds": [1, None], "iterations": 1}
    with pytest.raises(mfsn.InputError, match="kinds 1: a proof cannot take"):
        load_study(study | {"methods": "exact"})
    with pytest.warns(mfsn.InputWarning, match="get none"):
        plan = load_study(study | {"prove": 9})
    assert plan.size == len(list(plan.jobs())) == 3
