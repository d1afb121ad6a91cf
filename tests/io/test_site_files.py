"""Site rules in cases, files, flags and studies."""

import csv
import json
import math
import pickle
import shutil
from dataclasses import asdict, replace

import pytest

import mfsn
from mfsn import Design, Discount, InputError, Repair
from mfsn.model._digest import case_digest
from mfsn.study._study_file import load_study, study_from_document
from tests.support.data import DATA, without_processes
from tests.support.plants import assert_front, assert_sound, awkward_case, press
from tests.support.sites import RULES, any_site, site_front, with_rules


@pytest.mark.parametrize("seed", range(60))
def test_a_site_and_its_result_survive_saving(tmp_path, seed):
    case = any_site(seed)
    mfsn.save_case(case, tmp_path / "case.toml")
    assert mfsn.load_case(tmp_path / "case.toml") == case == pickle.loads(pickle.dumps(case))
    result = mfsn.solve(case, "nsga2", iterations=1, population=8, min_reliability=0)
    mfsn.save_result(result, tmp_path / "result.json")
    assert mfsn.load_result(tmp_path / "result.json") == result
    json.loads((tmp_path / "result.json").read_bytes(), parse_constant=pytest.fail)


@pytest.mark.parametrize("rule", [*RULES, "mixing"])
def test_each_rule_changes_the_format_and_the_digest(tmp_path, rule):
    case = awkward_case(5, lines=3, processes=4)
    site = with_rules(case, 1, [rule])
    for each, number in ((case, 1), (site, 2)):
        mfsn.save_case(each, tmp_path / "case.toml")
        assert (tmp_path / "case.toml").read_text().startswith(f"format = {number}\n")
    assert case_digest(site) != case_digest(case)
    assert len({case, site, replace(site)}) == 2


def test_rules_at_their_defaults_equal_no_rules():
    spelt = {"room": math.inf, "line_cost": 0, "line_reliability": 1, "limits": {}, "discounts": []}
    assert replace(press(), **spelt, installed=Design([[0]], [[0]])) == press()
    offer = press().offers[0]
    assert mfsn.Offer(**json.loads(json.dumps(asdict(offer)))) == offer


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"room": 0}, "room must be a whole number of 1 or more"),
        ({"room": {"pres": 2}}, "room: unknown process 'pres'; did you mean 'press'"),
        ({"min_lines": 3}, "min_lines is 3, but lines is 2"),
        ({"lines": 9, "min_lines": 5}, "stock for 'press' is 4 .* lower min_lines"),
        ({"mixing": 0}, "mixing must be a whole number of 1 or more"),
        ({"line_cost": -1}, "line_cost must be a number"),
        ({"line_reliability": 98}, "line_reliability must be a number from 0 to 1"),
        ({"installed": Design([[0]] * 3, [[1]] * 3)}, "installed has 3 lines, but lines is 2"),
        ({"installed": Design([[1]], [[1]])}, "must be a supplier of its process"),
        ({"installed": "today.json"}, "installed must be a mfsn.Design"),
        ({"limits": {"power": 9}}, "does not say how much 'power' it uses"),
        ({"limits": {"area": 3.9}}, "limit on 'area' is 3.9, but .* 2 lines already uses 4"),
        ({"limits": 900}, "limits must give a number for each name"),
        ({"discounts": [Discount("press", "B", 2, 1)]}, "discount 1: unknown supplier of 'press'"),
        ({"discounts": [Discount("press", "A", 2, 1)] * 2}, "two prices from 2 machines"),
    ],
)
def test_a_bad_rule_is_named(rules, message):
    with pytest.raises(InputError, match=message):
        replace(press(lines=2, stock=4, uses={"area": 2}), **rules)


def test_installed_machines_need_no_stock():
    offers = press(stock=1).offers
    case = mfsn.Case(offers=offers, lines=2, demand=100, installed=Design([[0]], [[3]]))
    assert mfsn.evaluate(case, [[0], [0]], [[3], [1]]).feasible


def test_some_whole_line_must_be_possible():
    offers = [mfsn.Offer(process, "A", 1, 0.9, 100, 1, 0) for process in ("cut", "weld")]
    today = Design([[0, 0], [0, 0]], [[1, 0], [0, 1]])
    with pytest.raises(InputError, match="no stock for 'cut' and 'weld', so only 0 of"):
        mfsn.Case(offers=offers, lines=2, min_lines=1, demand=50, installed=today)


def test_a_flag_can_lift_a_rule(cli):
    run = cli(
        "solve", "solar-upgrade", "--room", "inf", "--method=nsga2", "--iterations=0", "--json"
    )
    assert "room" not in json.loads(run.out)["case"]


def test_a_design_file_may_leave_lines_out(tmp_path):
    case, path = replace(press(lines=3), min_lines=1), tmp_path / "design.json"
    path.write_text('{"supplier": [[null], ["A"]], "count": [[0], [2]]}')
    mfsn.save_design(case, design := mfsn.load_design(case, path), path)
    assert design == Design([[0]] * 3, [[0], [2], [0]])
    assert json.loads(path.read_text())["supplier"] == [[None], ["A"], [None]]
    path.write_text('{"supplier": [[null]], "count": [[2]]}')
    with pytest.raises(InputError, match="line 1, 'press': supplier must be text"):
        mfsn.load_design(case, path)


@pytest.mark.filterwarnings("ignore::mfsn.InputWarning")
def test_a_limit_reads_its_column_as_people_write_it(tmp_path):
    (table := tmp_path / "quotes.csv").write_text(
        "process;supplier;cost;reliability;capacity;yield;stock;Area (m2);Power\n"
        "press;A;10;0,9;100;1;5;2,5 qm;high\n;;10;;100;;5;2,5;\n"
    )
    case = mfsn.load_case(table, lines=1, demand=9, limits={"area": 5, "cost": 99})
    assert case.offers[0].uses == {"area": 2.5}
    for name, message in [
        ("power", "cell I2: power must be a number"),
        ("aera", "no column 'aera'"),
    ]:
        with pytest.raises(InputError, match=message):
            mfsn.load_case(table, lines=1, demand=9, limits={name: 5})


def test_flags_set_every_rule(cli, tmp_path):
    cli("init", tmp_path)
    (tmp_path / "today.json").write_text('{"supplier": [["A","A","B","A"]], "count": [[1,1,1,2]]}')
    flags = ["--room", 4, "--room", "Coating=3", "--min-lines", 1, "--line-cost", 2.5]
    flags += ["--line-reliability", 0.99, "--limit", "area=150", "--repair", "coating:etching:inf"]
    flags += ["--installed", tmp_path / "today.json", "--method", "local", "--iterations", 1]
    assert cli("solve", tmp_path / "case.toml", *flags, "--out", tmp_path).status == 0
    case = mfsn.load_result(tmp_path / "result.json").case
    assert case.room == {"cutting": 4, "etching": 4, "coating": 3, "testing": 4}
    assert (case.min_lines, case.line_cost, case.line_reliability) == (1, 2.5, 0.99)
    assert (case.limits, case.installed.count.sum()) == ({"area": 150}, 5)
    assert case.repairs == (Repair("coating", "etching", math.inf),)


def test_the_starters_rules_work_once_switched_on(cli, tmp_path):
    cli("init", tmp_path)
    today = {
        "processes": ["cutting", "etching", "coating", "testing"],
        "supplier": [["A", "A", "B", "A"]],
        "count": [[1, 1, 1, 2]],
    }
    (tmp_path / "today.json").write_text(json.dumps(today))
    text = (tmp_path / "case.toml").read_text()
    for key in [*RULES[:6], "passes", "[[discount]]", "process", "supplier", "quantity", "cost"]:
        assert f"\n# {key}" in text
        text = text.replace(f"\n# {key}", f"\n{key}")
    (tmp_path / "case.toml").write_text(text)
    result = mfsn.solve(mfsn.load_case(tmp_path / "case.toml"), "local", iterations=1)
    assert result.front
    assert_sound(result)


def test_generate_takes_the_rules(cli, tmp_path):
    flags = [
        "--room",
        3,
        "--min-lines",
        2,
        "--installed",
        2,
        "--limit",
        "area=500",
        "--passes",
        "inf",
    ]
    assert cli("generate", *flags, "--discounts", 3, "--out", tmp_path / "site.toml").status == 0
    case = mfsn.load_case(tmp_path / "site.toml")
    assert (case.room, len(case.installed.count), len(case.discounts)) == (3, 2, 3)
    result = mfsn.solve(case, "local", iterations=2)
    assert result.front
    assert_sound(result)


def test_rules_are_axes_of_a_study(tmp_path, no_figures):
    study = {"cases": ["solar"], "methods": "nsga2", "iterations": 2, "initial": "constructed"}
    study |= {"room": [3, math.inf], "min_lines": 1, "limits": [{"cost": 5000}, {}]}
    plan = load_study(study | {"installed": str(DATA / "cases" / "solar-design.json")})
    assert [s.label.partition("5,000, ")[2] for s in plan.scenarios] == [
        "room 3, limits cost 5,000",
        "room 3, no limits",
        "no room, limits cost 5,000",
        "no room, no limits",
    ]
    again = study_from_document(json.loads(json.dumps(plan.document, allow_nan=False)), tmp_path)
    assert [job.name for job in again.jobs()] == [job.name for job in plan.jobs()]
    assert mfsn.batch(study | {"limits": {}, "room": 3}, tmp_path, jobs=1).solved == 1
    with (tmp_path / "summary.csv").open() as file:
        assert [row["set_room"] for row in csv.DictReader(file)] == ["3"]


@pytest.mark.filterwarnings("ignore:.*another version of mfsn")
def test_the_sample_checkpoint_of_format_2_resumes(tmp_path):
    folder, seen = DATA / "formats" / "2", []
    case, path = (
        mfsn.load_case(folder / "case.toml"),
        shutil.copy(folder / "checkpoint.npz", tmp_path),
    )
    saved = mfsn.Checkpoint(path)
    result = mfsn.solve(case, "exact", iterations=0, checkpoint=saved, callback=seen.append)
    assert (len(seen[0].front), seen[0].proven_up_to) == (3, 79.3)
    assert_front(result, site_front(case, 0.5, 0.99999))


def test_the_samples_of_format_2_load_without_loss(tmp_path):
    folder = DATA / "formats" / "2"
    case, result = mfsn.load_case(folder / "case.toml"), mfsn.load_result(folder / "result.json")
    assert result.case == case
    assert_sound(result)
    assert mfsn.evaluate(case, **vars(mfsn.load_design(case, folder / "design.json"))).feasible
    mfsn.save_result(result, tmp_path / "again.json")
    stored = json.loads((folder / "result.json").read_bytes())
    again = json.loads((tmp_path / "again.json").read_bytes())
    assert without_processes(again).items() >= stored.items()
    with pytest.warns(mfsn.InputWarning, match="keeps 2 runs from mfsn 0.1.0"):
        assert mfsn.batch(folder / "study.toml", folder / "batch", dry_run=True) == mfsn.Batch(2, 2)
