import numpy as np
import pytest

import mfsn
from mfsn._core.common import kernel as simd
from tests.support.plants import press
from tests.support.processes import python


@pytest.mark.parametrize("name", simd.AVAILABLE[1:])
def test_wide_instructions_give_the_same_bits_as_the_portable_path(name):
    case, rng = mfsn.generate_case(9, 6, stock=20), np.random.default_rng(0)
    supplier = rng.integers(4, size=(60, 9, 6))
    count = rng.integers(2, 4 + np.arange(60)[:, None, None] // 2, size=supplier.shape)
    before, outcomes = simd.chosen, []
    try:
        for each in ("portable", name):
            simd.use(each)
            unreliability = mfsn.evaluate(case, supplier, count).unreliability.tolist()
            outcomes.append((unreliability, mfsn.solve(case, "local", iterations=1).front))
    finally:
        simd.use(before)
    assert outcomes[0] == outcomes[1]


def test_the_portable_path_can_be_asked_for(monkeypatch):
    monkeypatch.setenv("MFSN_SIMD", "portable")
    assert (
        python("from mfsn._core.common import kernel; print(kernel.chosen)").stdout == "portable\n"
    )


def test_a_demand_of_a_billion_needs_no_array_of_that_length():
    case = press(lines=6, capacity=10**8 + 7, reliability=0.5, demand=10**9)
    assert mfsn.evaluate(case, [[0]] * 6, [[3]] * 6).reliability == pytest.approx(106_762 / 2**18)


def test_merging_by_rank_rounds_as_merging_runs_does():
    # Outputs that are far apart are merged as runs, and closer ones by rank. Many of them coincide.
    count, outcomes = np.random.default_rng(0).integers(3, 12, size=(200, 4, 1)), []
    for capacity in (400, 10**6):
        case = press(lines=4, capacity=capacity, reliability=0.7, demand=18 * capacity, stock=99)
        outcomes.append(mfsn.evaluate(case, 0 * count, count).unreliability.tolist())
    assert outcomes[0] == outcomes[1]
