import random

import pytest

from mfsn import InputError, minimal_flows, union_probability
from tests.support.data import figures
from tests.support.networks import flows_by_brute_force, grid_arcs


@pytest.mark.parametrize("directed", [True, False])
def test_the_flows_of_random_networks_are_the_minimal_working_states(directed):
    """They have parallel arcs, loops, capacities of 0, and arcs into the source."""
    found = 0
    for seed in range(120):
        rng = random.Random(seed)
        ends = ["s", "t", 0, 1, (2, 3)][: 3 + seed % 3]
        arcs = [("s", rng.choice(ends), 2), (rng.choice(ends), "t", 3)]
        arcs += [(*rng.choices(ends, k=2), rng.choice([0, 1, 1, 2])) for _ in range(8)]
        demand = rng.randint(0, 3)
        flows = minimal_flows(arcs, "s", "t", demand, directed=directed)
        expected = flows_by_brute_force(arcs, "s", "t", demand, directed)
        assert sorted(map(tuple, flows.tolist())) == expected, seed
        assert flows.shape[1] == len(arcs)
        found += len(flows) > 2
    assert found > 15


def test_the_bridge_of_the_literature():
    bridge = figures("published/bridge")
    ends = ["sa", "at", "ab", "ba", "sb", "bt"]
    arcs = [(*pair, len(pmf) - 1) for pair, pmf in zip(ends, bridge["pmfs"], strict=True)]
    flows = minimal_flows(arcs, "s", "t", 3)
    assert sorted(flows.tolist()) == sorted(bridge["vectors"])
    assert union_probability(flows, bridge["pmfs"]) == pytest.approx(bridge["reliability"])


def test_a_large_dead_end_is_not_searched():
    arcs = [*grid_arcs(12, 12, 2), ((0, 0), "t", 2)]
    assert minimal_flows(arcs, (0, 0), "t", 2, directed=False).tolist() == [[0] * 264 + [2]]
    assert minimal_flows(arcs, (11, 11), "t", 3, directed=False).shape == (0, 265)


def test_a_long_chain_with_a_large_demand():
    arcs = [(n, n + 1, 10**9) for n in range(5000)]
    assert minimal_flows(arcs, 0, 5000, 10**9).tolist() == [[10**9] * 5000]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([("s", "t")], "s", "t", 1), r"arcs\[0\]: give \(tail, head, capacity\)"),
        (([("s", "t", 1), ("s", "t", 0.5)], "s", "t", 1), r"arcs\[1\]: capacity must be a whole"),
        (([("s", "t", 1)], "s", "T", 1), "no arc ends at the sink 'T'; use 's', 't'"),
        (([("s", "t", 1)], "s", "s", 1), "both 's'"),
        (([("s", "t", 1)], "s", "t", -1), "demand must be"),
        (([], "s", "t", 1), "number of arcs"),
    ],
)
def test_a_bad_network_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        minimal_flows(*arguments)
