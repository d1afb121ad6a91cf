"""How often a study finds a difference that is not there, and how often one that is."""

import pytest

from tests.support.null_studies import merits, pair_outcomes, rank_outcomes

STUDIES, LEAD = 1000, 3.0


def shares(outcomes_of, shape):
    equal, tied, led = (
        outcomes_of(merits(STUDIES, shape, **options))
        for options in ({}, {"tied": True}, {"lead": LEAD})
    )
    found = {"false": equal[0], "false, with ties": tied[0], "false, behind a leader": led[1]}
    return {name: f"{share:.1%}" for name, share in (found | {"leader wins": led[2]}).items()}


@pytest.mark.parametrize(
    ("methods", "trials"),
    [(2, 5), (2, 10), (2, 100), (5, 10), (10, 10), (11, 10), (40, 10), (40, 20), (100, 20)],
)
def test_pairs(methods, trials, report):
    row = {"methods": methods, "trials": trials} | shares(pair_outcomes, (1, methods, trials))
    report(f"Tests of pairs, in {STUDIES:,} simulated studies", row)


@pytest.mark.parametrize(("methods", "scenarios"), [(2, 10), (3, 10), (10, 10), (40, 10)])
def test_ranks(methods, scenarios, report, monkeypatch):
    # Fewer permutations hold the level just as well, and take far less time.
    monkeypatch.setattr("mfsn.study.analysis._statistics._PERMUTATIONS", (199, 199))
    monkeypatch.setattr("mfsn.study.analysis._statistics._MAX_ENUMERATED", 100)
    row = {"methods": methods, "scenarios": scenarios}
    row |= shares(rank_outcomes, (scenarios, methods, 1))
    report(f"Ranks, in {STUDIES:,} simulated studies", row)
