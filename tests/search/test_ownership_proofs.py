"""Proofs with the cost of ownership. bench/test_ownership_proofs.py checks many more plants."""

from dataclasses import replace

import pytest

import mfsn
from mfsn import InputError
from tests.support.ownership_proofs import FAMILIES, owned_site
from tests.support.transfer_proofs import assert_proof_equals_enumeration, proof_only

SOLAR = mfsn.load_case("solar-owned")
ONE_LINE = replace(SOLAR, lines=1, demand=2500)


@pytest.mark.parametrize("family", FAMILIES)
def test_proofs_equal_enumeration_and_claim_only_what_is_true(family):
    sizes = [assert_proof_equals_enumeration(owned_site(family, seed), seed) for seed in range(5)]
    assert sum(map(bool, sizes)) >= 3


@pytest.mark.parametrize("mixing", [1, 2])
def test_auto_proves_one_line_of_solar_and_the_search_finds_nothing_better(mixing):
    case = replace(ONE_LINE, mixing=mixing)
    proven = mfsn.solve(case, max_reliability=0.99)
    assert proven.stopped == "proven"
    searched = mfsn.solve(
        case, method="local", start=proven.front, iterations=3, max_reliability=0.99
    )
    assert [d.cost for d in searched.front] == [d.cost for d in proven.front]


@pytest.mark.parametrize(
    ("case", "named"),
    [
        (SOLAR, "unit_cost or material_cost on several lines"),
        (replace(SOLAR, transfer_after=["diffusion"]), "transfer_after and unit_cost"),
        (replace(ONE_LINE, ownership=replace(SOLAR.ownership, max_purchase=3000)), "max_purchase"),
        (
            replace(ONE_LINE, mixing=2, offers=[replace(o, stock=999) for o in SOLAR.offers]),
            "must try every count",
        ),
    ],
)
def test_what_cannot_be_proven_is_refused_by_name_and_only_searched_by_auto(case, named):
    with pytest.raises(InputError, match=named):
        proof_only(case)
    assert mfsn.solve(case, evaluations=50).proven_up_to is None
