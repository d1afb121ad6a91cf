import random

import numpy as np
import pytest

import mfsn
from tests.support import exact
from tests.support.plants import awkward_case, random_design


@pytest.mark.parametrize("seed", range(40))
def test_the_matrices_and_the_kernel_agree_with_every_route(seed):
    case = awkward_case(seed, processes=6)
    supplier = random_design(case, random.Random(seed))[0][0]
    chain = mfsn.markov_chain(case, supplier)
    load, raw = exact.loads(case, supplier)
    assert chain.load == pytest.approx(np.array(load, dtype=float), rel=1e-14)
    assert chain.raw_input == pytest.approx(float(raw), rel=1e-14)

    assert chain.U.sum(axis=1) + chain.V.sum(axis=1) == pytest.approx(1)
    np.testing.assert_allclose(chain.T, np.linalg.inv(np.eye(len(chain.U)) - chain.U), atol=1e-14)
    owner = [case.processes.index(process) for process, _ in chain.states]
    assert np.bincount(owner, chain.T[0]) / chain.E[0, 1] == pytest.approx(chain.load)


def test_solar_has_a_state_for_each_process_and_each_station_of_a_loop(solar):
    chain = mfsn.markov_chain(solar, [0] * 8)
    assert chain.U.shape == (8 + 2 + 3 + 4,) * 2
    assert chain.states[7:9] == (("testing", None), ("texturing", "diffusion"))


@pytest.mark.parametrize("supplier", [[0] * 7, [0] * 7 + [4], [[0] * 8]])
def test_a_bad_line_is_refused(solar, supplier):
    with pytest.raises(mfsn.InputError, match="supplier"):
        mfsn.markov_chain(solar, supplier)
