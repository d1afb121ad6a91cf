"""Every search method is run on plants with transfers."""

from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn import Checkpoint
from mfsn.search.local._transfer_search import merged
from tests.search.test_site_search import EVERY_RULE
from tests.support.data import excess_cost, plant
from tests.support.plants import assert_front, assert_sound
from tests.support.sites import site_front, transfer_site


@pytest.mark.parametrize("seed", range(36))
def test_the_local_search_finds_the_enumerated_front(seed):
    case = transfer_site(seed)
    expected = site_front(case, 0.5, 0.99999)

    def found_all(progress):
        return [(d.cost, pytest.approx(d.unreliability, 1e-9)) for d in progress.front] == expected

    result = mfsn.solve(case, "local", iterations=60 if expected else 3, callback=found_all)
    assert_front(result, expected)


@pytest.mark.parametrize("method", ["nsga2", "spea2"])
@pytest.mark.parametrize("seed", range(0, 36, 4))
def test_the_genetic_searches_find_the_enumerated_front(seed, method):
    case = transfer_site(seed)
    result = mfsn.solve(case, method, stall=40, mutation=0.15, min_reliability=0, max_reliability=1)
    assert_front(result, site_front(case))


@pytest.mark.parametrize("method", ["local", "nsga2"])
def test_every_rule_at_once_resumes_exactly_on_any_threads(method, tmp_path):
    case = mfsn.generate_case(6, 5, **EVERY_RULE)
    case, run = replace(case, transfer_after=case.processes[1:3]), {"initial": "constructed"}
    whole = mfsn.solve(case, method, iterations=6, threads=1, **run)
    assert_sound(whole)
    assert whole.front[-1].reliability >= 0.9
    for iterations in (2, 4, 6):
        saved = Checkpoint(tmp_path / "checkpoint.npz")
        result = mfsn.solve(case, method, iterations=iterations, threads=3, checkpoint=saved, **run)
    assert result.front == whole.front


def test_solar_with_transfers_is_near_the_best_known():
    result = mfsn.solve(plant("solar-transfer"), "local", iterations=20)
    assert excess_cost(result.front, "solar-transfer") < 0.001


def test_sections_get_different_numbers_of_lines():
    design = mfsn.solve(plant("site-30x15-transfer"), "local", iterations=3).choose(target=0.99)
    assert len({design.count[:, first].astype(bool).sum() for first in (0, 5, 10)}) > 1


def test_a_limit_on_evaluations_covers_the_sections():
    result = mfsn.solve(plant("solar-transfer"), "local", evaluations=20_000)
    assert result.front
    assert 10_000 < result.evaluations <= 20_000


def test_a_method_of_ones_own_gets_feasible_designs_with_parts_left_out():
    def sampling(problem, rng):
        designs = problem.sample(40, rng)
        assert (designs[1][:, :, 0].astype(bool) != designs[1][:, :, -1].astype(bool)).any()
        damaged = designs[0] + 1, designs[1] * rng.integers(3, size=designs[1].shape)
        for made in (designs, problem.repair(*damaged, rng), problem.construct(40, rng)):
            assert problem.evaluate(*made).feasible.all()

    assert mfsn.solve(plant("site-30x15-transfer"), sampling, evaluations=120).front


def test_merged_fronts_are_the_best_of_all_sums():
    rng = np.random.default_rng(0)
    fronts = [np.column_stack([rng.permutation(40)[:6], rng.random(6)]) for _ in range(3)]
    sums = [tuple(a + b + c) for a in fronts[0] for b in fronts[1] for c in fronts[2]]
    best = [s for s in sums if not any(o != s and o[0] <= s[0] and o[1] <= s[1] for o in sums)]
    points, chosen = merged(fronts)
    np.testing.assert_allclose(points, sorted(best))
    np.testing.assert_allclose(sum(f[n] for f, n in zip(fronts, chosen.T, strict=True)), points)
