"""Searches on plants that allow only a few kinds of line, or that have very many lines."""

from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn import Checkpoint, Design, InputError, Offer
from tests.support.data import excess_cost, plant, scaled
from tests.support.plants import assert_front, assert_sound, press, realistic_case
from tests.support.sites import RULES, site_front, with_rules


def kinds_in(design):
    return len(np.unique(np.hstack([design.supplier, design.count])[design.count.any(1)], axis=0))


@pytest.mark.parametrize("method", ["local", "nsga2", "spea2"])
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 5, 7, 8, 9, 10])
def test_each_method_finds_the_enumerated_front(seed, method):
    case = realistic_case(seed, 3)
    rules = [
        rule for n, rule in enumerate(RULES[:-1]) if rule != "installed" and (seed + n) % 3 == 0
    ]
    case = replace(with_rules(case, seed, rules), kinds=1 + seed % 2)
    limit = {"iterations": 12} if method == "local" else {"stall": 40, "mutation": 0.15}
    assert_front(mfsn.solve(case, method, **limit), site_front(case, 0.5, 0.99999))


def test_identical_lines_reach_the_best_known_cost():
    result = mfsn.solve(plant("twin-40x10"), "local", iterations=14)
    assert_sound(result)
    assert result.choose(target=0.99).cost <= 158_228
    assert set(map(kinds_in, result.front)) == {1}


def test_three_kinds_share_out_a_scarce_stock():
    result = mfsn.solve(plant("site-30x15", kinds=3), "local", iterations=13)
    assert max(map(kinds_in, result.front)) == 3
    assert excess_cost(result.front, "site-30x15") < 0.015


@pytest.mark.parametrize(
    "case",
    [
        scaled(plant("site-8x10"), 40),
        mfsn.generate_case(300, 5),
        mfsn.generate_case(300, 4, room=4, min_lines=1, installed=20, demand_levels=3, discounts=3),
    ],
    ids=["site", "no rules", "installed"],
)
def test_very_many_lines_get_a_full_front(case):
    result = mfsn.solve(case, "local", iterations=3)
    assert_sound(result)
    assert result.front[0].reliability < 0.7
    assert result.front[-1].reliability >= 0.99999
    assert len(result.front) >= 8


@pytest.mark.parametrize("kinds", [2, None])
def test_a_run_on_kinds_resumes_exactly_on_any_threads(kinds, tmp_path):
    case = mfsn.generate_case(16, 3, room=4, min_lines=1, kinds=kinds)
    whole = mfsn.solve(case, "local", iterations=4, threads=1)
    assert len(whole.front) > 5
    for iterations in (2, 4):
        saved = Checkpoint(tmp_path / "checkpoint.npz")
        result = mfsn.solve(case, "local", iterations=iterations, threads=3, checkpoint=saved)
    assert result.front == whole.front


def test_too_little_stock_for_the_kinds_is_refused_or_given_as_the_reason():
    offers = [Offer("press", name, 1, 0.9, 100, 1, 2) for name in "ABC"]
    with pytest.raises(InputError, match="no design with kinds 2 fits the stock: for 'press'"):
        mfsn.Case(offers=offers, lines=5, demand=100, kinds=2)
    short = mfsn.solve(mfsn.Case(offers=offers, lines=2, demand=300, kinds=1), iterations=2)
    assert "stock for 'press', with kinds 1, supports at most 200" in short.reason
    # One process would split the lines 3 and 1, the other 2 and 2.
    offers = [
        Offer("cut", "A", 1, 0.9, 100, 1, 3),
        Offer("cut", "B", 1, 0.9, 100, 1, 1),
        *offers[:2],
    ]
    result = mfsn.solve(mfsn.Case(offers=offers, lines=4, demand=100, kinds=2), iterations=2)
    assert result.reason == "no design was found with kinds 2 that fits the stock"


def test_kinds_and_installed_exclude_each_other():
    with pytest.raises(InputError, match="kinds cannot be combined with installed"):
        replace(press(lines=2), kinds=1, installed=Design([[0]], [[1]]))


def test_outputs_give_each_kind_once_with_the_most_numerous_first(cli, tmp_path):
    case = replace(press(lines=12, stock=99), kinds=2)
    mfsn.save_case(case, tmp_path / "case.toml")
    counts = [[n] for n in (1, 2, 3, 2, 4, 2, 5, 5, 2, 2, 2, 5)]
    mfsn.save_design(case, Design([[0]] * 12, counts), tmp_path / "design.json")
    shown = " ".join(cli("evaluate", tmp_path / "case.toml", tmp_path / "design.json").out.split())
    assert "6 2, 4, 6, 9-11 2 x A 3 7-8, 12 5 x A 1 1 1 x A" in shown
    assert "it has 5 kinds of line, where kinds is 2" in shown


def test_the_summary_of_a_hundred_lines_fits_two_screens(cli):
    shown = cli("solve", "site-100x20", "--iterations", 2).out
    assert len(shown.splitlines()) < 70
    assert "more kinds. With --out" in shown
