"""Proofs with the cost of ownership: against enumeration, and how long they take."""

from dataclasses import replace

import pytest

import mfsn
from bench.test_exact import row_of
from tests.support.ownership_proofs import FAMILIES, owned_site
from tests.support.transfer_proofs import assert_proof_equals_enumeration

PLANTS = 200
SOLAR = mfsn.load_case("solar-owned")
RUNNING = replace(
    SOLAR,
    offers=[replace(offer, unit_cost=0) for offer in SOLAR.offers],
    ownership=replace(SOLAR.ownership, material_cost=0),
)
CASES = {
    "one line, demand 2500": replace(SOLAR, lines=1, demand=2500),
    "one line, demand 2500, mixing 2": replace(SOLAR, lines=1, demand=2500, mixing=2),
    "kinds 1": replace(SOLAR, kinds=1),
    "running costs alone": RUNNING,
    "running costs alone, two transfers": replace(
        RUNNING, transfer_after=mfsn.load_case("solar-transfer").transfer_after
    ),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_proofs_equal_enumeration(report, family):
    sizes = [assert_proof_equals_enumeration(owned_site(family, n), n) for n in range(PLANTS)]
    row = {"family": family, "plants": PLANTS, "with a front": sum(map(bool, sizes))}
    report("Proofs with ownership that equal enumeration", row)
    assert row["with a front"] >= PLANTS / 2


@pytest.mark.parametrize("name", CASES)
def test_solar_with_ownership(report, name):
    result, row = row_of(CASES[name], max_reliability=0.999, time_limit=60)
    report("Proofs of solar-owned", {"plant": name} | row)
    assert result.stopped == "proven"
