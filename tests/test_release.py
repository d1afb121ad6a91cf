"""What a release has promised. The pins in data/released were written by commit 9e8b916."""

import shutil

import pytest

import mfsn
from mfsn.study._study_file import load_study
from tests.support import surface
from tests.support.data import DATA, figures
from tests.support.studies import fronts

SIGNATURES, FLAGS = figures("released/signatures"), figures("released/flags")


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_released_call_still_works(name):
    then, now = SIGNATURES[name], surface.signatures()[name]
    if name.endswith(("Error", "Warning")):
        assert set(then) <= set(now)
        return
    positional = [row for row in then if row[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert all(row in now for row in then)
    assert all(row[2] is not None for row in now if row not in then), "a new one needs a default"


@pytest.mark.parametrize("command", FLAGS)
def test_a_released_command_line_still_works(command):
    then, now = FLAGS[command], surface.flags()[command]
    assert (now["positional"], now["required"]) == (then["positional"], then["required"])
    assert now["flags"].items() >= then["flags"].items()


@pytest.mark.parametrize("pin", figures("released/runs").values())
def test_runs_keep_their_names_and_seeds(pin):
    assert {job.name: job.seed for job in load_study(pin["study"]).jobs()} == pin["runs"]


@pytest.mark.parametrize("pin", figures("released/generated").values())
def test_a_seed_generates_the_same_plant(pin):
    assert mfsn.generate_case(**pin["arguments"])._digest == pin["digest"]


def test_a_stopped_batch_repeats_no_run(tmp_path):
    folder = shutil.copytree(DATA / "formats" / "1" / "stopped-batch", tmp_path / "batch")
    before = fronts(folder)
    study = figures("formats/1/stopped-batch/batch")
    assert mfsn.batch(study, folder, jobs=1) == mfsn.Batch(total=6, kept=5, solved=1)
    assert fronts(folder).items() > before.items()
    assert not (folder / "damaged").exists()
