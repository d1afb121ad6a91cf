"""Headroom and margins, against direct evaluation."""

import json
import math
import pickle
import random
import shlex
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import mfsn
from mfsn import DemandLevel, InputError, NoDesignError
from tests.support.plants import awkward_case, press, random_design


def raised(case, factor):
    if isinstance(case.demand, int):
        return replace(case, demand=math.ceil(case.demand * factor))
    levels = [DemandLevel(math.ceil(level.units * factor), level.weight) for level in case.demand]
    return replace(case, demand=levels)


def holds(case, design, factor):
    before, after = (mfsn.evaluate(c, *design) for c in (case, raised(case, factor)))
    return after.reliability > 0 and (
        after.unreliability < 2 * before.unreliability * (1 - 1e-9) or not after.unreliability
    )


def assert_headroom(case, design):
    levels = (
        [case.demand]
        if isinstance(case.demand, int)
        else [level.units for level in case.demand if level.weight]
    )
    rise = round(mfsn.headroom(case, *design) * max(levels))
    assert rise == 0 or holds(case, design, 1 + Fraction(rise, max(levels)))
    assert not holds(case, design, 1 + Fraction(rise + 1, max(levels)))
    return rise


@pytest.mark.parametrize("seed", range(30))
def test_headroom_ends_where_the_risk_doubles(seed):
    case = awkward_case(seed)
    design = random_design(case, random.Random(seed))
    most = mfsn.explain(case, *design).capacity
    levels = [DemandLevel(1 + most // 3, 1), DemandLevel(1 + most // 5, 3)]
    for demand in (1 + most // 9, 1 + most // 2, levels):
        assert_headroom(replace(case, demand=demand), design)


def test_headroom_of_many_lines():
    design = mfsn.load_records("site-8x10")[20].design
    assert assert_headroom(mfsn.load_case("site-8x10"), (design.supplier, design.count)) > 10


def test_a_design_that_cannot_fail_has_headroom_up_to_its_capacity():
    case = press(reliability=1, demand=10)
    assert mfsn.headroom(case, [[0]], [[3]]) == 29
    assert mfsn.headroom(replace(case, demand=301), [[0]], [[3]]) == 0


@pytest.mark.parametrize("margin", ["0.001", "0.02", "0.3"])
def test_a_margin_picks_by_the_reliability_at_that_demand(solar_result, margin):
    front, case = solar_result.front, raised(solar_result.case, 1 + Fraction(margin))
    score = mfsn.evaluate(case, [d.supplier for d in front], [d.count for d in front])
    reliability, cost, margin = score.reliability, score.cost, float(margin)
    for target in (0.6, 0.9, 0.97):
        assert (
            solar_result.choose(target=target, margin=margin)
            == front[(reliability >= target).argmax()]
        )
    for budget in (4000, 5000):
        assert (
            solar_result.choose(budget=budget, margin=margin)
            == front[reliability[cost <= budget].argmax()]
        )
    still = np.flatnonzero(
        (reliability > np.maximum.accumulate([0, *reliability[:-1]]) + 1e-14) & (reliability >= 0.5)
    )
    closeness = mfsn.topsis(np.column_stack([reliability, cost])[still], [0.7, 0.3], [True, False])
    assert (
        solar_result.choose(weights=(0.7, 0.3), margin=margin) == front[still[closeness.argmax()]]
    )


@pytest.mark.parametrize("rule", [{"target": 0.5}, {"budget": 9999}, {}])
def test_a_margin_that_no_design_can_take(solar_result, rule):
    with pytest.raises(NoDesignError, match="at 900% more demand"):
        solar_result.choose(**rule, margin=9)
    with pytest.raises(InputError, match="margin"):
        solar_result.choose(**rule, margin=-0.1)


def test_a_result_can_be_pickled_after_a_choice(solar_result):
    design = solar_result.choose(margin=0.02)
    assert pickle.loads(pickle.dumps(solar_result)).choose(margin=0.02) == design


def test_an_idle_level_gives_no_headroom():
    case = press(demand=[DemandLevel(0, 0.6), DemandLevel(250, 0.4)])
    assert mfsn.headroom(case, [[0]], [[1]]) == 0


def test_a_headroom_as_a_margin_stays_inside_it():
    result = mfsn.solve(press(demand=170), iterations=1)
    design = result.choose(target=0.97)
    headroom = mfsn.headroom(result.case, design.supplier, design.count)
    assert result.choose(target=0.97, margin=headroom) == design


def test_demands_past_the_limit_are_not_guessed(cli, tmp_path):
    result = mfsn.solve(press(demand=10**11, capacity=6e10), iterations=1)
    with pytest.raises(mfsn.TooLargeError):
        result.choose(margin=0.1)
    mfsn.save_result(result, tmp_path / "kept")
    assert "Headroom unknown" in cli("choose", tmp_path / "kept").out
    assert cli("report", tmp_path / "kept").status == cli("check", tmp_path / "kept").status == 0


def test_the_command_warns_of_low_headroom_and_suggests_a_new_run(
    solar, cli, tmp_path, monkeypatch
):
    """The proven design for 0.99 has almost no headroom."""
    monkeypatch.chdir(tmp_path)
    mfsn.save_result(mfsn.solve(solar, "local", iterations=8, seed=1), tmp_path / "result.json")
    out = cli("choose", tmp_path, "--target", 0.99).out
    assert "The design for 3,948 has a headroom of under 0.1%" in out
    assert "keeps 0.99 costs 4,001, which is 53 more" in out
    out = cli("choose", tmp_path, "--target", 0.99, "--margin", 0.02).out
    assert "cost 4,001" in out
    assert "the best of a front that was found for a demand of 5,000" in out
    command = next(shlex.split(line) for line in out.splitlines() if "mfsn solve" in line)
    again = json.loads(cli(*command[1:], "--iterations", 0, "--method", "local", "--json").out)
    assert again["case"]["demand"] == 5100
    assert min(d["cost"] for d in again["front"] if d["reliability"] >= 0.99) == 4001


def test_the_command_for_a_load_curve_raises_every_level(tiny, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = replace(tiny, demand=[DemandLevel(10, 1), DemandLevel(21, 1)])
    mfsn.save_result(mfsn.solve(case, iterations=1, max_reliability=0.99), tmp_path / "result.json")
    answer = json.loads(cli("choose", tmp_path, "--margin", 0.1, "--json").out)
    again = json.loads(cli(*shlex.split(answer["at_margin"]["command"])[1:], "--json").out)
    assert [level["units"] for level in again["case"]["demand"]] == [11, 24]
    assert again["settings"]["max_reliability"] == 0.99
