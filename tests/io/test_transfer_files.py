"""Transfers in files, flags and start designs."""

import json
import shutil
import unicodedata
from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn import Design, InputError, Offer
from mfsn.model._case_parts import Note
from tests.support.data import DATA
from tests.support.plants import assert_sound
from tests.support.sites import transfer_site

SAMPLES = DATA / "formats" / "3"
QUICK = {"iterations": 1, "population": 8, "min_reliability": 0}


def small_plant(*processes, lines=2, **rules):
    offers = [Offer(process, "A", 1, 0.9, 10, 1, 10_000) for process in processes]
    return mfsn.Case(offers=offers, lines=lines, demand=10, **rules)


def transfers_read(cli, *arguments):
    run = cli("check", *arguments, "--json")
    assert run.status == 0, run.err
    return json.loads(run.out)["case"].get("transfer_after", [])


@pytest.mark.parametrize("seed", range(30))
def test_a_case_its_result_and_its_designs_survive_saving(tmp_path, seed):
    case = transfer_site(seed)
    mfsn.save_case(case, tmp_path / "case.toml")
    assert mfsn.load_case(tmp_path / "case.toml") == case
    result = mfsn.solve(case, "nsga2", **QUICK)
    mfsn.save_result(result, tmp_path / "result.json")
    assert mfsn.load_result(tmp_path / "result.json") == result
    for design in result.front:
        mfsn.save_design(case, design, tmp_path / "design.json")
        loaded = mfsn.load_design(case, tmp_path / "design.json")
        assert loaded == Design(design.supplier, design.count)


@pytest.mark.parametrize(
    ("rules", "expected"),
    [({}, 1), ({"transfer_after": []}, 1), ({"room": 3}, 2), ({"transfer_after": ["a"]}, 3)],
)
@pytest.mark.parametrize("account", [(), (Note("note", "assumed"),)])
def test_a_file_has_the_oldest_format_that_can_hold_it(tmp_path, rules, expected, account):
    case = small_plant("a", "b", account=account, **rules)
    mfsn.save_case(case, tmp_path / "case.toml")
    text = (tmp_path / "case.toml").read_text()
    assert text.startswith(f"format = {expected}\n")
    assert ("transfer" in text) == (expected == 3)
    mfsn.save_result(mfsn.solve(case, "nsga2", **QUICK), tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_bytes())
    assert stored["format"] == max(expected, 1 + bool(account))


def test_a_part_that_is_left_out_has_no_suppliers(tmp_path):
    case = small_plant("a", "b", "c", lines=1000, min_lines=1, transfer_after=["a"])
    count = np.zeros((1000, 3), dtype=int)
    count[:300, 0], count[300:700, 0], count[:500, 1:], count[800:, 1:] = 2, 1, (3, 4), (1, 1)
    design = Design(np.zeros_like(count), count)
    mfsn.save_design(case, design, tmp_path / "design.json")
    stored = json.loads((tmp_path / "design.json").read_bytes())
    assert stored["count"] == count.tolist()
    assert stored["supplier"] == np.where(count > 0, "A", None).tolist()
    assert mfsn.load_design(case, tmp_path / "design.json") == design


def test_the_samples_of_format_3_load_without_loss(tmp_path):
    case, result = mfsn.load_case(SAMPLES / "case.toml"), mfsn.load_result(SAMPLES / "result.json")
    assert result.case == case
    assert (case.transfer_after, case.installed.count.tolist()) == (
        ("cut, rough",),
        [[2, 3], [2, 0]],
    )
    assert_sound(result)
    mfsn.save_result(result, tmp_path / "again.json")
    again = json.loads((tmp_path / "again.json").read_bytes())
    assert again.items() >= json.loads((SAMPLES / "result.json").read_bytes()).items()


@pytest.mark.filterwarnings("ignore:.*another version of mfsn")
def test_a_checkpoint_resumes_only_with_its_own_transfers(tmp_path):
    case, seen = mfsn.load_case(SAMPLES / "case.toml"), []
    saved = mfsn.Checkpoint(shutil.copy(SAMPLES / "checkpoint.npz", tmp_path))
    options = {"iterations": 4, "population": 8, "checkpoint": saved}
    with pytest.raises(InputError, match="case"):
        mfsn.solve(replace(case, transfer_after=[]), "nsga2", **options)
    mfsn.solve(case, "nsga2", **options, callback=seen.append)
    assert seen[0].front == mfsn.load_result(SAMPLES / "result.json").front


@pytest.mark.parametrize("name", ["case.toml", "result.json", "study.toml"])
def test_a_newer_format_is_refused(cli, tmp_path, name):
    text = (SAMPLES / name).read_text("utf-8").replace("3", "4", 1)
    (tmp_path / name).write_text(text, "utf-8")
    command = ["batch", "--out", tmp_path] if name == "study.toml" else ["check"]
    error = f"{tmp_path / name}: it has format 4, and this mfsn reads up to 3; upgrade mfsn"
    assert cli(*command, tmp_path / name).err == f"mfsn: error: {error}\n"


def test_the_argument_overrides_the_file():
    assert mfsn.load_case("solar-transfer", transfer_after=[]).transfer_after == ()
    case = mfsn.load_case("solar", transfer_after=["screen printing", "diffusion"])
    assert replace(case, name="solar-transfer") == mfsn.load_case("solar-transfer")


def test_accents_match_however_they_were_typed():
    case = small_plant("séchage", "b", transfer_after=[unicodedata.normalize("NFD", "séchage")])
    assert case.transfer_after == ("séchage",)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["none"], []),
        ([""], []),
        (["Weld"], ["weld"]),
        (["cut, rough"], ["cut, rough"]),
        (["cut, weld"], ["cut", "weld"]),
        (["paint", "cut, rough"], ["cut, rough", "spray paint"]),
    ],
)
def test_the_flag_replaces_the_files_transfers(cli, tmp_path, texts, expected):
    case = small_plant("cut", "cut, rough", "weld", "spray paint", "pack", transfer_after=["cut"])
    mfsn.save_case(case, tmp_path / "case.toml")
    flags = [f"--transfer-after={text}" for text in texts]
    assert transfers_read(cli, tmp_path / "case.toml", *flags) == expected


def test_a_process_may_be_named_none(cli, tmp_path):
    mfsn.save_case(small_plant("none", "b"), tmp_path / "case.toml")
    assert transfers_read(cli, tmp_path / "case.toml", "--transfer-after=none") == ["none"]


def test_the_flag_changes_a_results_case_and_a_generated_one(cli, tmp_path):
    assert transfers_read(cli, SAMPLES / "result.json") == ["cut, rough"]
    assert transfers_read(cli, SAMPLES / "result.json", "--transfer-after=none") == []
    cli("generate", "--transfer-after", "P07,P02", "--out", tmp_path / "case.toml")
    expected = replace(mfsn.generate_case(4, 10), transfer_after=["P02", "P07"])
    assert mfsn.load_case(tmp_path / "case.toml") == expected


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (["difusion"], "unknown process 'difusion'; did you mean 'diffusion'?"),
        (["testing"], "'testing' is the last process"),
        (["diffusion", "diffusion"], "'diffusion' is named twice"),
        (3, "must be a list of processes, not 3"),
        ({"diffusion": True}, "must be a list of processes"),
        ([2], "a process must be text"),
    ],
)
def test_a_bad_transfer_gives_one_error_that_says_where(cli, tmp_path, solar, value, words):
    case, study = tmp_path / "case.toml", tmp_path / "study.toml"
    line = f"transfer_after = {json.dumps(value).replace(':', ' =')}\n"
    mfsn.save_case(solar, case)
    case.write_text(line + case.read_text())
    study.write_text(line + 'cases = "solar"')
    runs = {case: cli("check", case), study: cli("batch", study, "--out", tmp_path, "--dry-run")}
    assert all("transfer_after" in run.err for run in runs.values())
    if isinstance(value, list) and isinstance(value[0], str):
        runs["--transfer-after"] = cli("check", "solar", "--transfer-after", ",".join(value))
    for place, run in runs.items():
        assert (run.status, run.err.count("\n")) == (2, 1)
        assert run.err.startswith(f"mfsn: error: {place}: ")
        assert words in run.err


def test_check_and_cases_show_the_transfers(cli):
    shown = " ".join(cli("check", "solar-transfer").out.split())
    assert "transfers after diffusion and screen printing" in shown
    assert "Section 1: texturing, diffusion; then work may go on in any line" in shown
    assert "Section" not in cli("check", "solar").out
    listed = json.loads(cli("cases", "site-30x15-transfer", "--json").out)
    assert listed["transfer_after"] == ["P05", "P10"]


def test_the_starters_transfers_work_once_switched_on(cli, tmp_path):
    cli("init", tmp_path)
    for path in tmp_path.glob("*.toml"):
        path.write_text(path.read_text().replace("# transfer_after", "transfer_after"))
    assert transfers_read(cli, tmp_path / "case.toml") == ["etching"]
    assert mfsn.batch(tmp_path / "study.toml", tmp_path, dry_run=True).total == 40


def test_a_result_without_transfers_is_a_start_with_them(solar_result):
    case = mfsn.load_case("solar-transfer")
    front = mfsn.solve(case, "nsga2", iterations=0, start=solar_result).front
    for design in solar_result.front:
        score = mfsn.evaluate(case, design.supplier, design.count)
        reached = min(score.reliability, 0.99999) - 1e-12
        assert any(d.cost <= score.cost and d.reliability >= reached for d in front)


def test_only_designs_with_whole_lines_are_a_start_without_transfers():
    result = mfsn.load_result(SAMPLES / "result.json")
    case = replace(result.case, transfer_after=[])
    with pytest.warns(mfsn.InputWarning, match="3 of the result's 5 .* no machine for 'weld'"):
        front = mfsn.solve(case, "nsga2", iterations=0, population=2, start=result).front
    whole = result.front[-1]
    assert front[-1].reliability >= mfsn.evaluate(case, whole.supplier, whole.count).reliability
