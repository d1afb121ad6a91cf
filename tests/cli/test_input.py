"""`mfsn check`, the reporting of what was assumed in the input, and unusual files and streams."""

import io
import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

import mfsn
from mfsn import InputError, InputWarning
from mfsn.report import _workbook
from tests.support.data import DATA
from tests.support.plants import press

AVERAGED = DATA / "tables" / "rows-average.csv"
WARNING = "rows-average.csv: row 4 ('Average'): left out, as a summary of other rows"
PLANT = ["--lines", 1, "--demand", 2000]


def test_check_shows_the_case_and_its_account(cli):
    run = cli("check", AVERAGED)
    assert (run.status, run.err) == (0, "")
    assert "a solve needs --lines and --demand" in run.out
    assert f"warning: {WARNING}" in run.out
    found = json.loads(cli("check", AVERAGED, "--lines", 2, "--json").out)
    assert found["account"] == [{"level": "warning", "text": WARNING}]
    assert (found["case"]["lines"], found["case"]["demand"], len(found["case"]["machines"])) == (
        2,
        None,
        2,
    )
    out = cli("check", "solar-upgrade").out
    for words in (
        "Installed on line 2: 4 x S1",
        "Discount: S2",
        "Rework: from",
        "Nothing was skipped",
    ):
        assert words in out
    assert cli("check", DATA / "tables" / "currency-column.csv").status == 2


def test_every_report_shows_what_was_assumed(cli, tmp_path):
    run = cli("solve", AVERAGED, *PLANT, "--out", tmp_path)
    assert f"Read with 1 warning, which `mfsn check` lists. {WARNING}" in run.out
    assert [note.text for note in mfsn.load_result(tmp_path / "result.json").case.account] == [
        WARNING
    ]
    assert cli("report", tmp_path).status == 0
    assert "left out, as a summary" in (tmp_path / "report.html").read_text()
    about = CalamineWorkbook.from_path(tmp_path / "report.xlsx").get_sheet_by_name("About")
    assert ["input warning", WARNING] in about.to_python()


def test_the_stored_result_with_an_account_opens():
    result = mfsn.load_result(DATA / "formats" / "2" / "account-result.json")
    assert [note.text for note in result.case.account] == [WARNING]


def test_a_study_runs_a_table_with_an_account(tmp_path, no_figures):
    study = {
        "cases": [str(AVERAGED)],
        "lines": 1,
        "demands": 2000,
        "methods": "nsga2",
        "iterations": 1,
    }
    for expected in ({"kept": 0, "solved": 1}, {"kept": 1, "solved": 0}):
        with pytest.warns(InputWarning, match="summary"):
            assert mfsn.batch(study, tmp_path, jobs=1) == mfsn.Batch(total=1, **expected)


def test_an_open_file_is_read(tiny, tmp_path):
    table, size = DATA / "cases" / "tiny.csv", {"lines": 2, "demand": 9}
    for mode in ("rb", "r"):
        with table.open(mode) as file:
            case = mfsn.load_case(file, **size)
        assert (case.name, case.offers) == ("tiny", tiny.offers)
    mfsn.save_case(tiny, tmp_path / "case")
    assert mfsn.load_case(io.BytesIO((tmp_path / "case").read_bytes())) == tiny
    with pytest.raises(InputError, match="closed"):
        mfsn.load_case(file)
    with (
        (DATA / "cases" / "tiny.toml").open("rb") as file,
        pytest.raises(InputError, match="inline"),
    ):
        mfsn.load_case(file)
    with pytest.raises(InputError, match="a path, an open file"):
        mfsn.load_case(5)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_file_name_need_not_be_utf8(cli, tmp_path):
    (path := tmp_path / os.fsdecode(b"Angebot \xe4.csv")).write_bytes(AVERAGED.read_bytes())
    assert cli("solve", path, *PLANT, "--out", tmp_path).status == 0
    assert mfsn.load_result(tmp_path / "result.json").case.name == "Angebot \ufffd"


@pytest.mark.parametrize("redirect", [">&-", "2>&-", "2>/dev/full"])
def test_a_closed_stream_does_not_lose_the_run(tmp_path, redirect):
    command = f'"$0" -m mfsn solve "$1" --lines 1 --demand 2000 --out "$2" {redirect}'
    run = subprocess.run(
        ["sh", "-c", command, sys.executable, AVERAGED, tmp_path], capture_output=True
    )
    assert (run.returncode, b"Traceback" in run.stderr) == (0, False)
    with pytest.warns(InputWarning, match="summary"):
        expected = mfsn.solve(mfsn.load_case(AVERAGED, lines=1, demand=2000)).front
    assert len(expected) > 1
    assert mfsn.load_result(tmp_path / "result.json").front == expected


def test_a_closed_pipe_does_not_say_that_there_is_no_design():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "mfsn", "check", "solar"]
    run = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (141, b"")


def test_saving_keeps_links_and_permissions_and_takes_long_names(tiny, tmp_path):
    (target := tmp_path / ("é" * 120 + ".toml")).touch(0o600)
    (link := tmp_path / "link.toml").symlink_to(target)
    mfsn.save_case(tiny, link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)
    assert mfsn.load_case(target) == tiny


def test_a_workbook_continues_on_further_sheets_and_warns_of_cut_text(tmp_path, monkeypatch):
    monkeypatch.setattr(_workbook, "_MOST_ROWS", 3)
    result = mfsn.solve(replace(press(), name="x" * 40_000))
    with pytest.warns(InputWarning, match="cuts the text"):
        mfsn.save_workbook(result, tmp_path / "report.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "report.xlsx")
    assert "Front 2" in book.sheet_names
    sheets = (book.get_sheet_by_name(name) for name in book.sheet_names if name.startswith("Front"))
    assert [row[0] for sheet in sheets for row in sheet.to_python()[1:]] == [
        d.cost for d in result.front
    ]
