"""Proofs for plants with transfers. bench/test_transfer_proofs.py checks many more plants."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn import Checkpoint, DemandLevel, InputError, Repair
from mfsn._core.plant.kernel import line_loads
from mfsn.model._numbered import numbered
from mfsn.search.proof import _transfers
from mfsn.search.proof._coupling import coupling
from tests.support.sites import site_front
from tests.support.transfer_proofs import (
    assert_points,
    assert_proof_equals_enumeration,
    coupled_site,
    proof_only,
    provable_site,
)

WHOLE = {"min_reliability": 0, "max_reliability": 1}
SOLAR = mfsn.load_case("solar-transfer")


@pytest.mark.parametrize("draw", [provable_site, coupled_site])
def test_proofs_equal_enumeration_and_claim_only_what_is_true(draw):
    assert sum(assert_proof_equals_enumeration(draw(seed), seed) > 0 for seed in range(25)) >= 18


def test_a_load_falls_with_later_yields_and_depends_on_earlier_ones_only_as_documented():
    rng, names, ignored = random.Random(0), [f"P{n}" for n in range(5)], 0
    for _ in range(150):
        offers = [
            mfsn.Offer(name, f"S{n}", 1, 0.9, 10, passed, 1)
            for name in names
            for n, passed in enumerate(sorted(rng.uniform(0.05, 1) for _ in range(2)))
        ]
        repairs = [
            Repair(name, rng.choice(names[: n + 1]), rng.choice([1, 2, 5, math.inf]))
            for n, name in enumerate(names)
            if rng.random() < 0.7
        ]
        first = rng.randint(1, 4)
        case = mfsn.Case(
            offers=offers, lines=1, demand=1, repairs=repairs, transfer_after=[names[first - 1]]
        )
        raised = np.arange(0, 10, 2) + np.eye(6, 5, -1)  # Row n + 1 has the better yield at n.
        loads = line_loads(numbered(case).plant, raised.astype(np.int32))[0]
        change = loads[1:] / loads[0] - 1
        assert np.tril(change).max() < 1e-12
        if not coupling(case):
            ignored += 1
            assert abs(change[:first, first:]).max() < 1e-12
    assert 50 < ignored < 150


@pytest.mark.parametrize("case", [coupled_site(8), coupled_site(14), provable_site(3)])
def test_a_proof_resumes_after_every_few_steps(case, tmp_path):
    whole, result, path = proof_only(case, **WHOLE), None, tmp_path / "run.npz"
    while result is None or result.stopped == "callback":
        calls = iter([False] * 5 + [True])
        result = proof_only(
            case, checkpoint=Checkpoint(path), callback=lambda _, c=calls: next(c), **WHOLE
        )
    assert (result.stopped, result.front) == ("proven", whole.front)
    assert result.evaluations == whole.evaluations


@pytest.mark.parametrize("scored", [1, 2, 4])
def test_a_claim_holds_after_ctrl_c_within_a_step(scored, monkeypatch):
    case, calls, assembled = coupled_site(8), iter(range(99)), _transfers.TransferProof._assembled

    def interrupt(*arguments):
        if next(calls) == scored:
            raise KeyboardInterrupt
        return assembled(*arguments)

    monkeypatch.setattr(_transfers.TransferProof, "_assembled", interrupt)
    result = proof_only(case, **WHOLE)
    assert result.stopped == "interrupted"
    proven = [design for design in result.front if design.cost <= result.proven_up_to]
    assert_points(proven, [p for p in site_front(case) if p[0] <= result.proven_up_to])


def test_a_time_limit_ends_the_proof():
    result = proof_only(SOLAR, time_limit=0.1)
    assert result.stopped == "time_limit"
    assert result.time < 1


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"limits": {"cost": 5000}}, "transfer_after and limits"),
        ({"demand": [DemandLevel(4000, 1), DemandLevel(5000, 1)]}, "and a load curve"),
        (
            {"repairs": [Repair("testing", "texturing"), Repair("fast firing", "fast firing")]},
            "repair at 'testing', which crosses a transfer and encloses .* 'fast firing'",
        ),
        ({"mixing": 2}, "mixing on several lines"),
        ({"lines": 3, "kinds": 2}, "kinds 2 on 3 lines"),
    ],
)
def test_what_cannot_be_proven_is_refused_by_name_and_only_searched_by_auto(change, named):
    case = replace(SOLAR, **change)
    with pytest.raises(InputError, match=named):
        proof_only(case)
    assert mfsn.solve(case, evaluations=50).proven_up_to is None
