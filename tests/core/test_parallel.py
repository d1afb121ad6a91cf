import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mfsn
from tests.support.processes import ROOT, interrupted, python

ENDLESS = {
    "rsdp": """
vectors = np.random.default_rng(0).random((3000, 60)) < 0.3
print("ready")
mfsn.union_probability(vectors, [[0.5, 0.5]] * 60, method="rsdp", threads=2)
""",
    "diagram": """
vectors = np.random.default_rng(0).random((3000, 60)) < 0.3
print("ready")
mfsn.union_probability(vectors, [[0.5, 0.5]] * 60)
""",
    "flows": """
from tests.support.networks import grid_arcs
print("ready")
mfsn.minimal_flows(grid_arcs(6, 6, 3), (0, 0), (5, 5), 6, directed=False)
""",
    "counting": """
case, design = mfsn.load_case("site-100x20"), mfsn.load_records("site-100x20")[20].design
print("ready")
mfsn.count_patterns(case, design.supplier, design.count)
""",
    # The caller's thread takes the first design and is soon idle; the other takes hours.
    "convolution": """
case = press(lines=1000, capacity=7, reliability=0.5, demand=17_500_000, stock=10**9)
count = np.ones((2, 1000, 1), dtype=int)
count[1] = 5000
print("ready")
while True:
    mfsn.evaluate(case, 0 * count, count, threads=2)
""",
}


@pytest.mark.parametrize("kernel", ENDLESS)
def test_ctrl_c_reaches_a_running_kernel(kernel):
    imports = "import mfsn, numpy as np; from tests.support.plants import press"
    assert "KeyboardInterrupt" in interrupted(imports + ENDLESS[kernel]).stderr


def test_a_forked_child_does_not_wait_for_its_parents_threads():
    run = python("""
import os, signal, mfsn, numpy as np
case, count = mfsn.generate_case(4, 5), np.full((200, 4, 5), 3)
total = lambda: mfsn.evaluate(case, 0 * count, count, threads=2).reliability.sum()
before = total()
if os.fork() == 0:
    signal.alarm(30)
    os._exit(int(total() != before))
print(os.wait()[1])
""")
    assert run.stdout == "0\n"


def test_callers_on_several_threads_share_the_helpers():
    case, count = mfsn.generate_case(4, 5), np.random.default_rng(0).integers(2, 6, (50, 4, 5))

    def total(threads):
        return mfsn.evaluate(case, 0 * count, count, threads=threads).reliability.sum()

    with ThreadPoolExecutor(4) as callers:
        assert set(callers.map(total, [2, 3, 8] * 100)) == {total(1)} != {0}


def test_an_unbuilt_checkout_says_what_to_do(tmp_path):
    shutil.copytree(
        ROOT / "mfsn", tmp_path / "mfsn", ignore=shutil.ignore_patterns("*.so", "*.pyd")
    )
    assert "run `make build`" in python("import mfsn", cwd=tmp_path).stderr
