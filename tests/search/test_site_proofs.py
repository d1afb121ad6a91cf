"""Proofs under the site rules, against enumeration."""

import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import mfsn
from mfsn.search.proof import _any_lines
from mfsn.study._study_file import load_study
from tests.support.data import figures, plant
from tests.support.plants import assert_front, press
from tests.support.sites import RULES, mixed_site, one_kind_site, site_front, tiny_site

WHOLE = {"min_reliability": 0, "max_reliability": 1}
proof_only = partial(mfsn.solve, method="exact", iterations=0, threads=1)


def provable_site(seed):
    rng = random.Random(seed)
    return tiny_site(seed, [rule for rule in RULES if rule != "kinds" and rng.random() < 0.5])


SITES = {
    "several kinds": (provable_site, 500),
    "one mixed line": (partial(mixed_site, lines=1), 100),
    "one kind": (one_kind_site, 120),
}


@pytest.mark.parametrize(
    ("family", "first"),
    [(name, n) for name, (_, size) in SITES.items() for n in range(0, size, 20)],
)
def test_proofs_equal_enumeration_and_claim_only_what_is_true(family, first, monkeypatch):
    if first % 100 == 0:  # the fine table prunes hardest
        monkeypatch.setattr(
            _any_lines, "_COARSE", _any_lines.TableSize(columns=256, steps=2, rows=512)
        )
    checked = 0
    for seed in range(first, first + 20):
        case, seen = SITES[family][0](seed), []
        bounds = WHOLE if seed % 5 < 2 else {"min_reliability": 0.5, "max_reliability": 0.99}
        truth = site_front(case, *bounds.values())
        result = proof_only(case, callback=seen.append, **bounds)
        assert result.stopped == "proven", seed
        assert_front(result, truth)
        claims = [progress for progress in seen if progress.proven_up_to is not None]
        checked += len(claims)
        for progress in claims:
            found = [
                (d.cost, d.unreliability) for d in progress.front if d.cost <= progress.proven_up_to
            ]
            expected = [point for point in truth if point[0] <= progress.proven_up_to]
            np.testing.assert_allclose(found, expected, rtol=1e-9)
        if seed % 3 == 0:  # A front with gaps exposes even a slightly invalid bound.
            assert_front(proof_only(case, start=result.front[seed % 2 :: 2], **bounds), truth)
    assert checked >= 10


@pytest.mark.parametrize("weight", range(159, 192, 4))
def test_the_published_optima_of_fyffe_are_proven(weight):
    result = proof_only(plant("fyffe", limits={"weight": weight}), budget=130, min_reliability=0.95)
    published = figures("published/redundancy")["fyffe"]["reliability"][str(weight)]
    assert result.stopped == "proven"
    assert result.front[-1].reliability == pytest.approx(published, abs=6e-8)


@pytest.mark.parametrize(("mixing", "name"), [(1, "one_supplier"), (4, "mixed")])
def test_the_recalled_optima_of_lev4_are_proven(mixing, name):
    """A model recalled this instance and its costs, so they are no published table."""
    result = proof_only(plant("lev4", mixing=mixing))
    assert result.stopped == "proven"
    for target, cost in figures("published/redundancy")["lev4"][name].items():
        assert result.choose(target=float(target)).cost == cost


@pytest.mark.parametrize("seed", range(3))
def test_both_proofs_agree_on_one_line_of_too_many_designs_to_list(seed):
    case = mfsn.generate_case(1, 9, stock=6, repairs=4, demand_levels=1 + seed % 3, seed=seed)
    truth = [(design.cost, design.unreliability) for design in proof_only(case).front]
    assert truth
    assert_front(proof_only(replace(case, limits={"cost": 10**6})), truth)


def test_a_design_that_hardly_ever_works_is_not_lost_to_rounding():
    case = replace(press(lines=2, demand=1280, reliability=0.5, capacity=10, stock=134), kinds=1)
    assert [design.cost for design in proof_only(case, min_reliability=0).front] == [
        1280,
        1300,
        1320,
        1340,
    ]


@pytest.mark.parametrize("never_fails", [False, True])
def test_designs_that_tie_are_not_tried_one_by_one(never_fails):
    """All designs that cannot make the higher level have the same reliability."""
    case = mfsn.generate_case(1, 10, seed=1, stock=10)
    offers = (
        [replace(offer, reliability=1) for offer in case.offers] if never_fails else case.offers
    )
    levels = [mfsn.DemandLevel(1000 * never_fails, 0.6), mfsn.DemandLevel(2500, 0.4)]
    case = replace(case, offers=offers, demand=levels, limits={"cost": 10**6})
    result = proof_only(
        case, max_reliability=0.9, callback=lambda progress: progress.evaluations > 5000
    )
    assert result.stopped == "proven"


@pytest.mark.parametrize(
    "case",
    [
        tiny_site(23, ["min_lines", "installed", "limits", "line_cost"]),
        mfsn.generate_case(12, 3, room=3, min_lines=1, kinds=1, line_cost=50, stock=9),
    ],
    ids=["layouts", "one kind"],
)
def test_a_proof_resumes_where_it_stopped(case, tmp_path):
    whole, result = proof_only(case), None
    while result is None or result.stopped == "callback":
        calls = iter([False, False, False, True])
        saved = mfsn.Checkpoint(tmp_path / "checkpoint.npz")
        result = proof_only(case, checkpoint=saved, callback=lambda _, c=calls: next(c))
    assert (result.front, result.proven_up_to) == (whole.front, whole.proven_up_to)
    assert whole.front


def test_auto_proves_a_small_site():
    assert mfsn.solve(plant("tiny", room=3, min_lines=1, line_cost=50)).stopped == "proven"


@pytest.mark.parametrize("rules", [{"kinds": 1}, {"lines": 1, "mixing": 2, "demand": 50}])
def test_auto_proves_one_kind(rules):
    assert mfsn.solve(plant("tiny", **rules)).stopped == "proven"


@pytest.mark.parametrize("rule", ["kinds", "mixing"])
def test_an_unsupported_rule_is_refused_by_name(rule):
    case = plant("tiny", lines=3, demand=10, **{rule: 2})
    with pytest.raises(mfsn.InputError, match=f"cannot take {rule}"):
        mfsn.solve(case, "exact")
    assert mfsn.solve(case, iterations=2).proven_up_to is None
    study = {"cases": [case], rule: [2, None], "iterations": 1}
    with pytest.raises(mfsn.InputError, match=f"{rule} 2: a proof cannot take"):
        load_study(study | {"methods": "exact"})
    with pytest.warns(mfsn.InputWarning, match="get none"):
        plan = load_study(study | {"prove": 9})
    assert plan.size == len(list(plan.jobs())) == 3
