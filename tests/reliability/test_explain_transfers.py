"""Explanations of designs with transfers between lines, against rational brute force."""

import random
from dataclasses import replace

import pytest

from mfsn import DemandLevel, evaluate, explain
from tests.support import exact, exact_site
from tests.support.plants import awkward_case
from tests.support.sites import site_design, with_rules, with_transfers


def drawn(seed, transfers=True):
    """Return a plant, and a design that can mostly make its demand: as arrays, and as stations."""
    case = awkward_case(seed, 2 + seed % 2, processes=2 + seed // 3 % 3, suppliers=3)
    case = replace(case, mixing=1 + (seed % 4 == 3))
    case = with_rules(with_transfers(case, seed) if transfers else case, seed)
    rng, design = random.Random(seed), [[None]]
    while not all(map(any, zip(*design, strict=True))):  # A process with no machines has no yield.
        arrays = site_design(case, rng)
        design = exact_site.stations(case, *arrays)
    most = min(map(top, distributions(case, design)))
    curve = [DemandLevel(1 + most * n // 4, 1 + n) for n in range(5)]
    return replace(case, demand=curve if seed % 5 < 2 else 1 + most // 2), arrays, design


def distributions(case, design):
    return [exact_site.section_distribution(case, design, s) for s in exact_site.sections(case)]


def top(distribution):
    return max(made for made, chance in distribution.items() if chance)


def reaching(distribution, units):
    return sum(chance for made, chance in distribution.items() if made >= units)


@pytest.mark.parametrize("seed", range(40))
def test_sections_have_their_own_figures(seed):
    case, arrays, design = drawn(seed)
    why, risks = explain(case, *arrays), []
    truths = zip(exact_site.sections(case), distributions(case, design), strict=True)
    for section, (span, made) in zip(why.sections, truths, strict=True):
        met = sum(weight * reaching(made, units) for units, weight in exact.levels(case))
        assert section.processes == case.processes[span]
        assert section.lines == sum(any(line[span]) for line in design)
        assert section.capacity == top(made)
        assert section.reliability == pytest.approx(float(met), rel=1e-9, abs=0)
        assert section.unreliability == pytest.approx(float(1 - met), rel=1e-9, abs=1e-35)
        risks.append(float(1 - met))
    assert risks[why.weakest] == pytest.approx(max(risks), rel=1e-9)
    assert why.capacity == min(section.capacity for section in why.sections)


@pytest.mark.parametrize("seed", range(30))
def test_each_further_transfer_is_scored(seed):
    case, arrays, design = drawn(seed, transfers=seed % 3 == 0)
    why = explain(case, *arrays)
    assert [t.gain for t in why.transfers] == sorted((t.gain for t in why.transfers), reverse=True)
    assert len(why.transfers) == len(case.processes) - len(why.sections)
    for transfer in why.transfers:
        cut = replace(case, transfer_after=[*case.transfer_after, transfer.after])
        met = float(exact_site.reliability(cut, design))
        assert transfer.reliability == pytest.approx(met, rel=1e-9)
        assert transfer.gain == pytest.approx(met - why.reliability, abs=1e-11)
        assert transfer.cost == pytest.approx(evaluate(cut, *arrays).cost - why.cost)
