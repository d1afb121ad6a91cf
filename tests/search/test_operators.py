import numpy as np
import pytest

import mfsn
from mfsn.search._operators import Operators
from tests.support.plants import awkward_case


@pytest.mark.parametrize("seed", range(25))
def test_children_stay_within_a_tight_stock(seed):
    case, rng = awkward_case(seed, lines=2 + seed % 5, suppliers=4), np.random.default_rng(seed)
    operators = Operators(case, rng)
    designs = operators.random(50)
    for _ in range(3):
        assert mfsn.evaluate(case, *designs).within_stock.all()
        designs = operators.crossover(*designs, rng.integers(50, size=(2, 25)), 1.0)
        operators.mutate(*designs, 0.3)
        operators.repair(*designs)


def test_crossover_swaps_whole_stations(solar):
    supplier = np.stack([np.zeros((2, 8), dtype=int), np.ones((2, 8), dtype=int)])
    parents = np.array([[0] * 500, [1] * 500])
    children, count = Operators(solar, np.random.default_rng(0)).crossover(
        supplier, supplier + 1, parents, 0.6
    )
    assert (count == children + 1).all()
    assert (children[:500] + children[500:] == 1).all()
    assert children[:500].mean() == pytest.approx(0.6 / 2, abs=0.03)


def test_a_mutated_station_gets_another_supplier(solar):
    supplier, count = np.zeros((2000, 2, 8), dtype=int), np.ones((2000, 2, 8), dtype=int)
    Operators(solar, np.random.default_rng(0)).mutate(supplier, count, 0.025)
    assert (supplier > 0).mean() == pytest.approx(0.025, abs=0.003)
    assert (count[supplier == 0] == 1).all()


def test_the_order_of_lines_does_not_make_another_design():
    case = mfsn.generate_case(2, 2)
    count = np.array([[[1, 2], [3, 4]], [[3, 4], [1, 2]], [[1, 4], [3, 2]], [[2, 1], [4, 3]]])
    keys = Operators(case, np.random.default_rng(0)).fingerprints(0 * count, count).tolist()
    assert keys[0] == keys[1]
    assert len(set(keys)) == 3
