import json
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

import mfsn
from mfsn import Case, Offer, Repair
from tests.support.data import DATA
from tests.support.plants import awkward_case, capacity, random_design

TWO_STEPS = Case(
    offers=[Offer("cut", "A", 10, 0.9, 100, 1, 3), Offer("weld", "B", 30, 0.8, 200, 0.5, 2)],
    lines=1,
    demand=60,
    repairs=[Repair("weld", "weld")],
)


def test_a_line_that_can_be_checked_by_hand():
    """Of 4 raw units, 2 go round the loop and 3 come out; welding handles 6."""
    why = mfsn.explain(TWO_STEPS, [[0, 0]], [[2, 1]])
    (line,) = why.lines
    assert (line.raw_input, line.scrap, line.rework) == pytest.approx((4 / 3, 1 / 3, 2 / 3))
    assert [s.load for s in line.stations] == pytest.approx([4 / 3, 2])
    assert [s.utilisation for s in line.stations] == pytest.approx([0.4, 0.6])
    assert (line.capacity, line.bottleneck, why.shortfall) == (100, "weld", None)
    assert why.expected_output == pytest.approx(0.8 * (0.81 * 100 + 0.18 * 75))
    assert [(c.process, c.gain) for c in why.additions] == [
        ("weld", pytest.approx(0.99 * 0.16)),
        ("cut", pytest.approx(0.8 * 0.009)),
    ]
    assert [(c.process, c.cost, c.reliability) for c in why.removals] == [
        ("cut", -10, pytest.approx(0.72))
    ]
    worst = why.sensitivities[0]
    assert (worst.process, worst.worse, worst.gain) == ("weld", 0.79, pytest.approx(-0.0099))
    assert {p.demand: p.reliability for p in why.curve}[78] == pytest.approx(0.81 * 0.8)


def test_unmet_demand_names_the_process_and_the_gap():
    short = mfsn.explain(replace(TWO_STEPS, demand=130), [[0, 0]], [[2, 1]]).shortfall
    assert (short.process, short.units) == ("weld", 30)
    lopsided = mfsn.explain(replace(TWO_STEPS, lines=2, demand=999), [[0, 0]] * 2, [[1, 9], [2, 1]])
    assert (lopsided.shortfall.process, lopsided.shortfall.lines) == ("cut", (0,))


@pytest.mark.parametrize("seed", range(25))
def test_on_awkward_plants_the_parts_agree(seed):
    case = awkward_case(seed)
    case = replace(case, offers=[replace(o, reliability=o.reliability or 0.7) for o in case.offers])
    design = random_design(case, random.Random(seed))
    why = mfsn.explain(case, *design, simulate=20_000, seed=seed)
    assert why.capacity == capacity(case, *design)
    tail = [mfsn.evaluate(replace(case, demand=d + 1), *design) for d in range(why.capacity)]
    assert why.expected_output == pytest.approx(sum(score.reliability for score in tail))
    trial = why.simulation
    interval = binomtest(round(trial.reliability * 20_000), 20_000).proportion_ci()
    assert (trial.low, trial.high) == pytest.approx(tuple(interval), abs=1e-9)
    assert abs(trial.reliability - why.reliability) <= interval.high - interval.low
    for line, supplier in zip(why.lines, design[0], strict=True):
        chain = mfsn.markov_chain(case, supplier)
        back_to = {repair.at: repair.back_to for repair in case.repairs}
        entries = [at is not None and back_to[at] == process for process, at in chain.states]
        assert line.rework == pytest.approx(np.dot(chain.T[0], entries) * chain.raw_input)


def test_the_command_explains_and_simulates(cli):
    command = ["evaluate", "solar", DATA / "cases" / "solar-design.json", "--simulate", 100_000]
    trial = json.loads(cli(*command, "--json").out)["simulation"]
    assert trial["low"] < 0.990810732 < trial["high"] < trial["low"] + 0.002
    assert "Best machine to add" in cli(*command).out
    assert "short of the demand. The limit is" in cli(*command, "--demand", 9000).out
