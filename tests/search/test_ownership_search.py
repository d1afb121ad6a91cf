"""Every search method minimises the cost of ownership."""

import numpy as np
import pytest

import mfsn
from tests.support.data import plant
from tests.support.plants import assert_sound
from tests.support.sites import any_site, site_front, transfer_site, with_ownership


def owned_site(seed):
    return with_ownership(transfer_site(seed // 3) if seed % 3 == 2 else any_site(seed), seed)


def is_whole(front, expected):
    found = [(design.cost, design.unreliability) for design in front]
    return len(found) == len(expected) and np.allclose(found, expected, rtol=1e-9, atol=0)


def search(case, method, expected, **settings):
    return mfsn.solve(case, method, callback=lambda p: is_whole(p.front, expected), **settings)


@pytest.mark.parametrize("seed", range(45))
def test_the_local_search_finds_the_enumerated_front(seed):
    expected = site_front(case := owned_site(seed), 0.5, 0.99999)
    result = search(case, "local", expected, iterations=60)
    assert is_whole(result.front, expected)
    if expected:
        assert_sound(result)


@pytest.mark.parametrize("method", ["nsga2", "spea2"])
@pytest.mark.parametrize("seed", range(0, 45, 4))
def test_the_genetic_searches_find_the_enumerated_front(seed, method):
    expected = site_front(case := owned_site(seed), 0.5, 0.99999)
    assert is_whole(search(case, method, expected, stall=80, mutation=0.15).front, expected)


def test_later_sections_get_the_yields_that_save_material():
    """The first section pays for all scrap. No run has found a lower cost than 12,166."""
    case = plant("solar-owned", transfer_after=["diffusion", "screen printing"])
    for seed in range(2):
        assert mfsn.solve(case, "local", seed=seed, evaluations=500_000).front[0].cost < 12_200
