"""A batch names the runs of other releases, and does them again if asked."""

import json
import shutil
from pathlib import Path

import pytest

import mfsn
from mfsn import InputWarning
from tests.support.data import DATA, figures
from tests.support.studies import QUICK, study_file

pytestmark = pytest.mark.usefixtures("no_figures")
STUDY = figures("formats/1/stopped-batch/batch")


@pytest.fixture
def old(tmp_path):
    """A folder in which release 0.1.0 has finished five runs, and paused the sixth."""
    return shutil.copytree(DATA / "formats" / "1" / "stopped-batch", tmp_path / "batch")


def contents(folder):
    return {path.read_bytes() for path in folder.rglob("*-t0*") if path.suffix != ".txt"}


def versions(folder):
    return [json.loads(path.read_bytes())["version"] for path in folder.glob("*/*-t0*.json")]


def test_kept_runs_are_named_even_after_a_paused_one_has_finished(old):
    with pytest.warns(InputWarning) as caught:
        mfsn.batch(STUDY, old, jobs=1)
    assert "keeps 6 runs from mfsn 0.1.0 (1 of them paused)" in str(caught[0].message)
    with pytest.warns(InputWarning, match="keeps 6 runs from mfsn 0.1.0, .*rerun_other_releases"):
        mfsn.batch(STUDY, old)
    assert "6 runs from mfsn 0.1.0" in (old / "report.html").read_text("utf-8")
    assert mfsn.batch(STUDY, old, jobs=1, rerun_other_releases=True).solved == 6
    assert mfsn.batch(STUDY, old, rerun_other_releases=True).kept == 6


@pytest.mark.parametrize("moves", [0, 3, 5])
def test_an_interrupted_rerun_loses_nothing(old, monkeypatch, moves):
    before, rename, allowed = contents(old), Path.rename, iter(range(moves))
    assert mfsn.batch(STUDY, old, rerun_other_releases=True, dry_run=True).kept == 0
    assert not (old / "superseded").exists()

    def interrupted(path, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", interrupted)
        with pytest.raises(KeyboardInterrupt):
            mfsn.batch(STUDY, old, rerun_other_releases=True)
    assert contents(old) == before
    assert mfsn.batch(STUDY, old, jobs=1, rerun_other_releases=True).solved == 6
    assert contents(old / "superseded" / "mfsn-0.1.0") == before
    assert versions(old) == [mfsn.__version__] * 6


def test_the_terminal_and_the_page_name_a_mix_of_releases(tmp_path, cli):
    out = tmp_path / "out"
    command = "batch", study_file(tmp_path, QUICK), "--out", out, "--jobs", 1
    assert "releases" not in cli(*command).err
    path = next(out.glob("runs/*"))
    for times in (1, 2):  # the second old file must not replace the first
        path.write_text(json.dumps(json.loads(path.read_bytes()) | {"version": "0.0.9"}))
        assert "keeps 1 run from mfsn 0.0.9" in cli(*command).err
        mix = f"compares 1 run from mfsn 0.0.9 and 3 runs from mfsn {mfsn.__version__}"
        assert mix in cli("report", out).err
        assert mix in (out / "report.html").read_text("utf-8")
        assert "1 solved, 3 kept" in cli(*command, "--rerun-other-releases").err
        assert "0.0.9" not in (out / "report.html").read_text("utf-8")
        assert len(list(out.glob("superseded/mfsn-0.0.9/runs/*"))) == times
