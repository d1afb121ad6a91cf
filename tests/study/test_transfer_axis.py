"""Transfers as an axis of a study."""

import csv
import json
import shutil

import pytest

import mfsn
from mfsn.study._study_file import load_study, study_from_document
from tests.support.data import DATA

SAMPLES = DATA / "formats" / "3"


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ([], [()]),
        ([[]], [()]),
        ("texturing", [("texturing",)]),
        (["diffusion", "texturing"], [("texturing", "diffusion")]),
        ([[], "diffusion", ["texturing"]], [(), ("diffusion",), ("texturing",)]),
    ],
)
def test_only_a_list_of_lists_makes_several_scenarios(tmp_path, value, expected):
    study = load_study({"cases": "solar-transfer", "methods": "nsga2", "transfer_after": value})
    assert [scenario.case.transfer_after for scenario in study.scenarios] == expected
    assert study.document["format"] == 3
    again = study_from_document(json.loads(json.dumps(study.document)), tmp_path)
    assert [job.name for job in again.jobs()] == [job.name for job in study.jobs()]


def test_labels_tell_transfers_apart_and_other_runs_keep_their_names(solar):
    steps, keys = solar.processes, {"cases": "solar", "methods": "nsga2"}
    axis = [[], steps[1:2], steps[:2], steps[2:5], steps[:-1]]
    study, without = load_study(keys | {"transfer_after": axis}), load_study(keys)
    assert [s.label.removeprefix("solar, 2 lines, demand 5,000, ") for s in study.scenarios] == [
        "no transfers",
        "transfer after diffusion",
        "transfers after texturing and diffusion",
        "transfers after steps 3, 4, 5",
        "all transfers",
    ]
    first, second, *_ = study.jobs()
    assert [(job.name, job.seed) for job in without.jobs()] == [(first.name, first.seed)]
    assert second.name.startswith("solar-w2-d5000-s2-nsga2-t01-")
    assert without.document["format"] == 1


@pytest.mark.filterwarnings("ignore:.*from mfsn 0.3")
def test_the_sample_batch_is_kept_and_analysed(tmp_path, no_figures):
    folder = shutil.copytree(SAMPLES / "batch", tmp_path / "batch")
    assert mfsn.batch(SAMPLES / "study.toml", folder, jobs=1) == mfsn.Batch(total=2, kept=2)
    summary = rows_of(folder / "summary.csv")
    assert [row["set_transfer_after"] for row in summary] == ["", "cut, rough"]
    for row in rows_of(folder / "tables" / "compromises.csv"):
        assert row["machines"].count("|") == row["scenario"].endswith("after 'cut, rough'")
        assert "; ;" not in row["machines"]
