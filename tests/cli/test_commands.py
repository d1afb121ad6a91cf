import csv
import json
from dataclasses import replace

import pytest

import mfsn
from tests.support.data import DATA
from tests.support.processes import interrupted, python

DESIGN = DATA / "cases" / "solar-design.json"
QUICK = ["--method", "nsga2", "--iterations", 30]


def test_solve_prints_a_summary_and_writes_the_result_and_the_csv(cli, tmp_path):
    run = cli("solve", "solar", *QUICK, "--out", tmp_path / "new" / "run")
    assert run.status == 0
    for words in ("Front:", "0.8, 0.2", "0.5, 0.5", "0.2, 0.8", "Shopping list", "edge isolation"):
        assert words in run.out
    result = mfsn.load_result(tmp_path / "new" / "run" / "result.json")
    with (tmp_path / "new" / "run" / "front.csv").open(encoding="utf-8-sig") as file:
        rows = [(float(row["cost"]), float(row["reliability"])) for row in csv.DictReader(file)]
    assert len(rows) > 1
    assert rows == [(design.cost, design.reliability) for design in result.front]


def test_options_reach_the_search(cli):
    flags = ["--lines", 3, "--demand", 4000, "--repair", "testing:fast firing", "--seed", 4]
    run = cli("solve", "solar", *QUICK, *flags, "--weights", "1,3", "--budget", 6000, "--json")
    found = json.loads(run.out)
    assert (found["case"]["lines"], found["case"]["demand"], found["seed"]) == (3, 4000, 4)
    assert found["case"]["repair"] == [{"at": "testing", "back_to": "fast firing"}]
    assert [item["weights"] for item in found["compromises"]] == [[0.25, 0.75]]
    assert found["front"][-1]["cost"] <= 6000


@pytest.mark.parametrize("engine", ["convolution", "rsdp", "diagram"])
def test_evaluate_gives_the_known_figures_with_either_engine(cli, engine):
    found = json.loads(cli("evaluate", "solar", DESIGN, "--engine", engine, "--json").out)
    assert (found["cost"], round(found["reliability"], 9)) == (4002, 0.990810732)
    assert "cost 4,002, reliability 0.990811" in cli("evaluate", "solar", DESIGN).out


def test_a_chosen_design_can_be_evaluated_and_started_from(cli, tmp_path, solar_result):
    mfsn.save_result(solar_result, tmp_path / "result.json")
    chosen = cli("choose", tmp_path, "--target", 0.99, "--json").out
    (tmp_path / "design.json").write_text(chosen)
    score = json.loads(cli("evaluate", "solar", tmp_path / "design.json", "--json").out)
    assert score["cost"] == json.loads(chosen)["cost"] == solar_result.choose(target=0.99).cost
    for start in ("design.json", "result.json"):
        run = cli("solve", "solar", "--iterations", 0, "--start", tmp_path / start, "--json")
        front = json.loads(run.out)["front"]
        assert min(d["cost"] for d in front if d["reliability"] >= 0.99) <= score["cost"]
    weighted = json.loads(cli("choose", tmp_path, "--weights", "0.8,0.2", "--json").out)
    assert weighted["index"] == solar_result.compromises[0].index
    assert cli("choose", tmp_path, "--budget", 1).status == 1


def test_nothing_found_is_status_1_with_the_reason(cli):
    run = cli("solve", "solar", *QUICK, "--demand", 90_000)
    assert run.status == 1
    assert "can make the demand" in run.err
    assert "Nearest design" in run.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.toml"], "missing.toml: there is no such file"),
        (["solve", "solar", "--lines", "9"], "stock for"),
        (["solve", "solar", "--weights", "1"], "two numbers"),
        (["solve", "solar", "--repair", "testing"], "AT:BACK_TO"),
        (["solve", "solar", "--repair", "texturing:testing"], "points forward"),
        (["solve", "solar", "--out", DESIGN], "cannot write"),
        (["solve", "solar", "--time", "1"], "unrecognized"),
        (["evaluate", "solar", DESIGN, "--lines", "1"], "supplier has 2 rows"),
        (["choose", DESIGN], "not a result file"),
        (["generate", "--out", DESIGN], "exists"),
    ],
)
def test_bad_input_is_status_2_and_one_message(cli, arguments, message):
    run = cli(*arguments)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


def test_generate_writes_what_it_would_print(cli, tmp_path):
    flags = ["generate", "--lines", 3, "--processes", 4, "--seed", 9]
    assert cli(*flags, "--out", tmp_path / "plant.toml").status == 0
    assert cli(*flags).out == (tmp_path / "plant.toml").read_text()
    assert mfsn.load_case(tmp_path / "plant.toml") == mfsn.generate_case(3, 4, seed=9)


def test_info_says_how_it_was_built(cli):
    facts = json.loads(cli("info", "--json").out)
    assert facts["version"] == mfsn.__version__
    assert facts["compiler"] in cli("info").out


def test_names_stay_text_in_the_terminal(cli, tmp_path, tiny):
    names = {"A": "[red]:smile:", "B": "\x1b[2J"}
    offers = [replace(offer, supplier=names[offer.supplier]) for offer in tiny.offers]
    case = replace(tiny, offers=offers)
    mfsn.save_case(case, tmp_path / "case.toml")
    mfsn.save_design(case, mfsn.Design([[0] * 3, [1] * 3], [[1] * 3] * 2), tmp_path / "d.json")
    out = cli("evaluate", tmp_path / "case.toml", tmp_path / "d.json").out
    assert "1 x [red]:smile:" in out
    assert r"1 x \x1b[2J" in out


def test_ctrl_c_keeps_the_front_and_is_status_130(tmp_path):
    run = interrupted(f"""
import sys, mfsn.cli._solve
from mfsn.cli._main import main
print("ready")
sys.exit(main(["solve", "solar", "--method=nsga2", "--time-limit=999", "--out", r"{tmp_path}"]))
""")
    assert run.returncode == 130
    result = mfsn.load_result(tmp_path / "result.json")
    assert result.stopped == "interrupted"
    last = result.front[-1]
    assert mfsn.evaluate(result.case, last.supplier, last.count).reliability == last.reliability


def test_help_imports_no_large_library():
    run = python("""
import sys
from mfsn.cli._main import main
try:
    main(["--help"])
finally:
    print({"numpy", "rich", "scipy"} & set(sys.modules))
""")
    assert "solve" in run.stdout
    assert run.stdout.endswith("set()\n")
