"""Evaluation with transfers between lines, against rational brute force."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

from mfsn import (
    Case,
    DemandLevel,
    InputError,
    Offer,
    TooLargeError,
    count_patterns,
    evaluate,
    minimal_patterns,
    station_distributions,
    union_probability,
)
from mfsn.model._numbered import numbered
from mfsn.model._population import checked_population, in_stations
from mfsn.model._sections import lowest_yields, section_case
from tests.support import exact_site
from tests.support.plants import awkward_case
from tests.support.sites import site_design, with_rules, with_transfers


def drawn(seed):
    case = awkward_case(seed, 1 + seed % 3, processes=2 + seed // 3 % 3, suppliers=3)
    case = replace(case, mixing=1 + (seed % 4 == 3))
    return with_rules(with_transfers(case, seed), seed), random.Random(seed)


@pytest.mark.parametrize("seed", range(120))
def test_cost_feasibility_and_reliability_agree_with_brute_force(seed):
    case, rng = drawn(seed)
    for _ in range(3):
        arrays = site_design(case, rng)
        design = exact_site.stations(case, *arrays)
        tied = min(
            max(exact_site.section_distribution(case, design, section))
            for section in exact_site.sections(case)
        )
        curve = [DemandLevel(1 + tied * n // 40, 1 + n % 3) for n in range(41)]
        for site in (case, replace(case, demand=tied or 1), replace(case, demand=curve)):
            truth, score = exact_site.reliability(site, design), evaluate(site, *arrays)
            assert score.reliability == pytest.approx(float(truth), rel=1e-9, abs=0)
            assert score.unreliability == pytest.approx(float(1 - truth), rel=1e-9, abs=1e-35)
            by_patterns = [evaluate(site, *arrays, e).reliability for e in ("rsdp", "diagram")]
            assert by_patterns == pytest.approx([float(truth)] * 2, abs=1e-12)
        assert score.cost == float(exact_site.cost(case, design))
        assert score.within_stock == exact_site.within_stock(case, design)
        assert score.feasible == exact_site.feasible(case, design)


@pytest.mark.parametrize("seed", range(60))
def test_the_sections_as_cases_of_their_own_make_up_the_plant(seed):
    case, rng = drawn(seed)
    case = replace(case, demand=max(1, numbered(case).base // 2))
    arrays = site_design(case, rng)
    supplier, count, _ = checked_population(case, *arrays)
    scores = []
    for section in numbered(case).sections:
        alone = section_case(case, section, lowest_yields(case, supplier, count)[0])
        parts = alone.from_parts(supplier[..., section.columns], count[..., section.columns])
        scores.append(evaluate(alone.case, *(in_stations(alone.case, a)[0] for a in parts)))
    whole = evaluate(case, *arrays)
    assert np.prod([score.reliability for score in scores]) == pytest.approx(whole.reliability)
    assert sum(score.cost for score in scores) / numbered(case).ticks_per_unit == whole.cost


def test_a_small_risk_keeps_its_digits_on_a_load_curve(solar):
    offers = [replace(offer, reliability=0.9999, stock=40) for offer in solar.offers]
    curve = [DemandLevel(1000, 1), DemandLevel(2000, 1)]
    case = replace(solar, offers=offers, lines=3, demand=curve, transfer_after=["diffusion"])
    supplier = np.zeros((3, len(case.processes)), int)
    truth = 1 - exact_site.reliability(case, exact_site.stations(case, supplier, supplier + 4))
    assert 0 < truth < 1e-15
    assert evaluate(case, supplier, supplier + 4).unreliability == pytest.approx(truth, 1e-9, 0)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["difusion"], "transfer_after: .*'difusion'"),
        (["diffusion", "diffusion"], "transfer_after: 'diffusion' is named twice"),
        (None, "transfer_after must be a list of processes"),
    ],
)
def test_bad_transfers_are_refused(solar, names, message):
    with pytest.raises(InputError, match=message):
        replace(solar, transfer_after=names)


def test_no_transfer_follows_the_last_process(solar):
    with pytest.raises(InputError, match="is the last process"):
        replace(solar, transfer_after=solar.processes[-1:])


@pytest.mark.parametrize("seed", [seed for seed in range(60) if seed % 4 < 3])
def test_the_patterns_are_minimal_and_their_union_is_the_reliability(seed):
    case, rng = drawn(seed)
    arrays = site_design(case, rng)
    design = exact_site.stations(case, *arrays)
    sections = exact_site.sections(case)
    most = min(max(exact_site.section_distribution(case, design, one)) for one in sections)
    case = replace(case, demand=rng.randint(1, most + 1))
    vectors = minimal_patterns(case, *arrays).reshape(-1, arrays[0].size)
    assert count_patterns(case, *arrays) == len(vectors)
    assert (vectors[:, None] <= vectors).all(axis=2).sum() == len(vectors)
    by_union = union_probability(vectors, station_distributions(case, *arrays))
    assert by_union == pytest.approx(float(exact_site.reliability(case, design)), abs=1e-12)


def test_too_many_patterns_of_the_whole_plant_are_refused_with_their_number():
    offers = [Offer(name, "A", 1, 0.9, 1, 1, 99) for name in ("cut", "bend")]
    case = Case(offers=offers, lines=20, demand=10, transfer_after=["cut"])
    with pytest.raises(TooLargeError, match=f"{math.comb(20, 10) ** 2:,} minimal patterns"):
        minimal_patterns(case, [[0, 0]] * 20, [[1, 1]] * 20)
