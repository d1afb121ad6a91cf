"""Proofs for plants with transfers: against enumeration, and how long they take."""

from collections import Counter

import pytest

import mfsn
from bench.test_exact import row_of
from mfsn.search.proof._coupling import coupling
from tests.support.transfer_proofs import (
    assert_proof_equals_enumeration,
    coupled_site,
    provable_site,
)


def test_proofs_equal_enumeration(report):
    plants, with_front = Counter(), Counter()
    for seed in range(500):
        for case in (provable_site(seed), coupled_site(seed)):
            proof = "every design" if coupling(case) else "by sections"
            plants[proof] += 1
            with_front[proof] += assert_proof_equals_enumeration(case, seed) > 0
    for proof, number in plants.items():
        row = {"proof": proof, "plants": number, "with a front": with_front[proof]}
        report("Proofs with transfers that equal enumeration", row)
    assert with_front["by sections"] >= 300


@pytest.mark.parametrize("highest", [0.999, 0.99999])
def test_solar_with_transfers(report, highest):
    case = mfsn.load_case("solar-transfer")
    result, row = row_of(case, max_reliability=highest, time_limit=60)
    report("Proofs of solar with two transfers", {"max_reliability": highest} | row)
    assert result.stopped == "proven"
