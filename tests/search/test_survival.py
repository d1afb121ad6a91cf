"""Checks each kernel against a naive implementation, on coarse grids where ties are common."""

import math

import numpy as np
import pytest

from mfsn._core.genetic import kernel
from mfsn.search.genetic._survival import nsga2_survivors, spea2_survivors


def grid_points(seed, size=40):
    points = np.random.default_rng(seed).integers(8, size=(size, 2)).astype(float)
    return points[np.lexsort((points[:, 1], points[:, 0]))]


def dominance(points):
    no_worse = (points[:, None] <= points[None]).all(axis=2)
    return no_worse & ~no_worse.T


def distances(points):
    return np.sort(np.linalg.norm(points[:, None] - points[None], axis=2), axis=1)


@pytest.mark.parametrize("seed", range(10))
def test_fronts_are_those_that_peeling_gives(seed):
    points = grid_points(seed)
    beats, left, expected = dominance(points), np.ones(40, dtype=bool), np.zeros(40)
    while left.any():
        left &= beats[left].any(axis=0)
        expected += left
    assert kernel.front_numbers(points).tolist() == expected.tolist()


@pytest.mark.parametrize("seed", range(10))
def test_spea2_fitness_follows_its_definition(seed):
    points = grid_points(seed)
    beats = dominance(points)
    assert kernel.raw_fitness(points).tolist() == (beats.sum(axis=1) @ beats).tolist()
    for k in (0, 1, 6, 39):
        found = kernel.kth_distance(points, np.arange(40), k)
        assert found == pytest.approx(distances(points)[:, k])


@pytest.mark.parametrize("seed", range(20))
def test_truncation_looks_past_the_nearest_neighbour(seed):
    along = np.sort(np.random.default_rng(seed).integers(30, size=25)).astype(float)
    points, left = np.column_stack([along, -along]), list(range(25))
    while len(left) > 6:
        rows = distances(points[left]).tolist()
        del left[rows.index(min(rows))]
    assert np.flatnonzero(kernel.truncate(points, 6)).tolist() == left


@pytest.mark.parametrize("seed", range(10))
def test_spea2_keeps_the_fittest(seed):
    points = np.random.default_rng(seed).random((40, 2))
    beats = dominance(points)
    near = distances(points / np.ptp(points, axis=0))[:, math.isqrt(40)]
    fitness = beats.sum(axis=1) @ beats + 1 / (near + 2)
    assert fitness[spea2_survivors(points, 20)] == pytest.approx(np.sort(fitness)[:20])


def test_crowding_distance_by_hand():
    points = np.array([[0, 10], [1, 6], [2, 11], [3, 5], [4, 0.0]])
    found = kernel.crowding_distance(points, kernel.front_numbers(points))
    assert found.tolist() == [math.inf, 3 / 4 + 5 / 10, math.inf, 3 / 4 + 6 / 10, math.inf]


@pytest.mark.parametrize("survivors", [nsga2_survivors, spea2_survivors])
def test_flat_objectives_and_lone_points_give_no_nan(survivors):
    assert len(set(survivors(np.ones((9, 2)), 4))) == 4
    assert survivors(np.ones((1, 2)), 4).tolist() == [0]
    assert survivors(np.array([[3, 1], [1, 1], [2, 1.0]]), 2).tolist() == [1, 2]
