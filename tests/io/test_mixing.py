"""Mixed stations in designs, files and every output."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn import Case, Design, InputError, Offer
from tests.support.data import DATA
from tests.support.plants import assert_front, assert_sound
from tests.support.sites import site_front

OFFERS = [
    Offer("press", "old", 10, 0.9, 100, 1, 0),
    Offer("press", "new", 14, 0.95, 60, 0.9, 9),
    Offer("oven", "A", 5, 0.99, 300, 1, 9),
]
INSTALLED = Design([[0, 0]], [[2, 1]])
SHOP = Case(offers=OFFERS, lines=1, demand=230, mixing=2, room=4, installed=INSTALLED)
EXTENDED = Design([[[0, 1], [0, 0]]], [[[2, 1], [1, 0]]])


def test_capacities_add_up_at_the_lowest_yield():
    score = mfsn.evaluate(SHOP, EXTENDED.supplier, EXTENDED.count)
    assert (score.cost, score.reliability) == (14, pytest.approx(0.9**2 * 0.95 * 0.99))
    assert mfsn.evaluate(replace(SHOP, demand=235), *vars(EXTENDED).values()).reliability == 0


def test_the_order_of_a_stations_suppliers_does_not_matter():
    assert Design([[[1, 0, 0], [7, 7, 0]]], [[[1, 1, 1], [0, 0, 1]]]) == Design(
        [[[0, 1, 0], [0, 0, 0]]], [[[2, 1, 0], [1, 0, 0]]]
    )


def test_a_design_with_no_mixed_station_needs_no_last_axis():
    case = replace(SHOP, demand=9)
    score = mfsn.evaluate(case, INSTALLED.supplier, INSTALLED.count)
    assert score.reliability == pytest.approx((1 - 0.1**2) * 0.99)
    cheapest = mfsn.solve(case, "nsga2", iterations=0, start=INSTALLED).front[0]
    assert (cheapest.cost, cheapest.reliability) == (0, pytest.approx(score.reliability))


def test_arrays_that_do_not_fit_are_named():
    with pytest.raises(InputError, match=r"shape \(1, 2, 2\) .* with mixing 2, or \(n, 1, 2, 2\)"):
        mfsn.evaluate(SHOP, np.zeros((1, 2, 3), int), np.ones((1, 2, 3), int))
    with pytest.raises(InputError, match=r"supplier\[0, 1, 1\] is 1, but the suppliers of 'oven'"):
        mfsn.evaluate(SHOP, [[[0, 1], [0, 1]]], EXTENDED.count)
    with pytest.raises(InputError, match="has mixing"):
        mfsn.minimal_patterns(SHOP, EXTENDED.supplier, EXTENDED.count)


def test_a_station_too_large_to_sum_is_refused():
    offers = [
        Offer("press", name, 1, 0.5, size, 1, 10**5) for name, size in (("A", 1), ("B", 2**0.5))
    ]
    case = Case(offers=offers, lines=1, demand=10**6, mixing=2)
    with pytest.raises(mfsn.TooLargeError, match="mixed station"):
        mfsn.explain(case, [[[0, 1]]], [[[10**5, 10**5]]])


def test_only_a_mixed_station_has_lists_in_a_file(tmp_path):
    mfsn.save_design(SHOP, EXTENDED, path := tmp_path / "design.json")
    assert json.loads(path.read_text()) == {
        "processes": ["press", "oven"],
        "supplier": [[["old", "new"], "A"]],
        "count": [[[2, 1], 1]],
    }
    assert mfsn.load_design(SHOP, path) == EXTENDED
    assert mfsn.load_design(replace(SHOP, mixing=3), path).count.shape == (1, 2, 3)
    with pytest.raises(InputError, match="line 1 has 2 suppliers for 'press', but mixing is 1"):
        mfsn.load_design(replace(SHOP, mixing=1), path)


@pytest.mark.parametrize(
    ("supplier", "count", "message"),
    [
        (["old", "new"], 3, "two lists of the same length"),
        (["old", "new"], [3], "two lists of the same length"),
        (["old", "nwe"], [1, 1], "unknown supplier 'nwe'"),
        (["old", "new"], [1, -1], "count must be"),
        ([["old"]], [[1]], "count must be"),
    ],
)
def test_a_bad_mixed_station_is_named(tmp_path, supplier, count, message):
    path = tmp_path / "design.json"
    path.write_text(json.dumps({"supplier": [[supplier, "A"]], "count": [[count, 1]]}))
    with pytest.raises(InputError, match=f"line 1, 'press': .*{message}"):
        mfsn.load_design(SHOP, path)


def test_the_installed_design_may_mix_more_than_a_new_design():
    case = replace(SHOP, mixing=1, installed=EXTENDED, demand=200)
    result = mfsn.solve(case)
    assert_front(result, site_front(case, 0.5, 0.99999))
    assert "makes at most 234" in result._repr_html_()


def test_every_output_shows_the_extension(cli, tmp_path):
    mfsn.save_case(replace(SHOP, mixing=1), case := tmp_path / "shop.toml")
    assert cli("solve", case).status == 1
    run = cli("solve", case, "--mixing", 2, "--out", tmp_path)
    assert "The whole front is proven" in run.out
    assert "2 x old + 1 x new (keep 2 x old, buy 1 x new)" in run.out
    with (tmp_path / "front.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["line 1: press"].startswith("2 x old + 1 x new")
    assert "2 \\u00d7 old\\n+ 1 \\u00d7 new" in (tmp_path / "report.html").read_text()
    (design := tmp_path / "design.json").write_text(
        cli("choose", tmp_path, "--budget", 14, "--json").out
    )
    why = json.loads(
        cli("evaluate", case, design, "--mixing", 2, "--simulate", 20_000, "--json").out
    )
    press = why["lines"][0]["stations"][0]
    assert (press["supplier"], press["count"]) == ("old + new", 3)
    assert press["utilisation"] == pytest.approx(230 / 0.9 / 260)
    assert why["simulation"]["low"] < why["reliability"] < why["simulation"]["high"]


def test_the_stored_sample_with_mixing_loads_without_loss():
    result = mfsn.load_result(DATA / "formats" / "2" / "mixed-result.json")
    assert result.case == replace(SHOP, installed=EXTENDED)
    assert_sound(result)
    assert_front(result, site_front(result.case, 0.5, 0.99999))
