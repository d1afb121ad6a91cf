"""Writing a run's files: progress, signals, and the budget of work for a large plant."""

import os
import shlex
import signal
import zipfile

import pytest

import mfsn
from mfsn.cli import _writing
from mfsn.io import _result_file
from mfsn.report import _diagnostics
from tests.support.data import plant, scaled

SOLVE = ["solve", "solar", "--method=nsga2", "--iterations=5", "--out"]
FILES = ["result.json", "front.csv", "report.html", "report.xlsx"]


@pytest.fixture(params=[signal.SIGINT, signal.SIGTERM])
def send(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(request.param)
    signal.signal(signal.SIGINT, before)


def files_in(folder):
    return {path.name for path in folder.iterdir()} - {"checkpoint.npz"}


@pytest.mark.parametrize("name", FILES)
def test_a_signal_leaves_whole_files_and_a_command(cli, tmp_path, monkeypatch, send, name):
    folder, fsync = tmp_path / "my run", os.fsync

    def signalled(descriptor):
        if list(folder.glob(f".{name}.*")):
            send()
        fsync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", signalled)
        run = cli(*SOLVE, folder)
    done = FILES[: max(1, FILES.index(name))]
    assert (run.status, files_in(folder)) == (130, set(done))
    assert run.err.startswith(f"mfsn: interrupted; the result is safe in {folder / 'result.json'}")
    assert [
        file for file in FILES if file not in run.err.split("To write")[1].split("`")[0]
    ] == done
    assert mfsn.load_result(folder / "result.json").front
    assert cli(*shlex.split(run.err.split("`")[1])[1:]).status == 0
    assert files_in(folder) == set(FILES)


def test_a_second_signal_does_not_wait_for_the_result(cli, tmp_path, monkeypatch, send):
    with monkeypatch.context() as patch:
        patch.setattr(_result_file, "design_document", lambda *_: (send(), send()))
        run = cli(*SOLVE, tmp_path)
    assert (run.status, files_in(tmp_path)) == (130, set())
    assert "result.json was not written; the same command with --resume" in run.err
    assert cli(*SOLVE, tmp_path, "--resume").status == 0


def test_files_of_an_earlier_run_are_named(cli, tmp_path, monkeypatch, send):
    cli(*SOLVE, tmp_path)
    monkeypatch.setattr(_writing, "save_front_csv", lambda *_: send())
    run = cli("report", tmp_path)
    assert run.status == 130
    assert "the folder has an older front.csv, report.html and report.xlsx" in run.err


def test_a_terminal_shows_which_file_is_being_written(cli, tmp_path, monkeypatch):
    assert "writing" not in cli(*SOLVE, tmp_path).err
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    shown = cli(*SOLVE, tmp_path).err
    assert all(f"writing {name}" in shown for name in FILES)


def test_a_thousand_lines_get_what_the_budget_allows(tmp_path):
    result = mfsn.solve(scaled(plant("site-100x20"), 10), "local", iterations=1, seed=1)
    diagnostics = _diagnostics.Diagnostics(result)
    assert list(diagnostics.recommended_curves) == diagnostics.recommended
    assert result.compromises[1].index in diagnostics.recommended_quotes
    mfsn.save_result(result, tmp_path / "result.json")
    assert mfsn.load_result(tmp_path / "result.json").front == result.front


def test_the_workbook_says_what_it_leaves_out(solar_result, tmp_path, monkeypatch):
    def text():
        mfsn.save_workbook(solar_result, tmp_path / "report.xlsx")
        with zipfile.ZipFile(tmp_path / "report.xlsx") as book:
            return book.read("xl/sharedStrings.xml").decode()

    assert "plant this large" not in text()
    monkeypatch.setattr(_diagnostics, "_KIND_SECONDS", 1)
    assert text().count("the sheet Quotes leaves out") == 3
