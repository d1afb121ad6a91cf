import csv
import shutil

import pytest

import mfsn
from mfsn import InputError
from mfsn.study._study_file import load_study, study_from_document
from tests.support.data import DATA
from tests.support.studies import QUICK


def names(study):
    return [job.name for job in load_study(study).jobs()]


def test_lists_make_a_grid_and_settings_apply_where_they_matter():
    grid = {"lines": [1, 2], "budget": [900, 2000], "population": [10, 20]}
    study = load_study(QUICK | grid | {"methods": ["nsga2", "local"]})
    labels = [variant.label for variant in study.variants]
    assert labels == ["nsga2, population 10", "nsga2, population 20", "local"]
    assert study.scenarios[1].label == "tiny, 1 line, demand 40, budget 2000"
    assert len({job.name for job in study.jobs()}) == study.size == 4 * 3 * 2


def test_a_name_does_not_depend_on_the_place_in_the_grid():
    assert set(names(QUICK)) < set(names(QUICK | {"iterations": [9, 3], "lines": [1, 2]}))
    assert not set(names(QUICK)) & set(names(QUICK | {"seed": 1}))


def test_a_study_with_a_start_needs_no_file_once_it_is_stored(tmp_path):
    study = load_study({"cases": "solar", "start": str(DATA / "cases" / "solar-design.json")})
    assert study_from_document(study.document, tmp_path).scenarios == study.scenarios
    assert len(study.scenarios[0].start) == 1


def test_the_samples_of_format_1_open_and_their_runs_are_kept(tmp_path, no_figures):
    sample = DATA / "formats" / "1"
    folder = shutil.copytree(sample / "batch", tmp_path / "batch")
    mfsn.analyse(folder)
    with (folder / "summary.csv").open(encoding="utf-8-sig") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["iterations"] * 2
    with pytest.warns(mfsn.InputWarning, match="keeps 2 runs from mfsn 0.1.0"):
        assert mfsn.batch(sample / "study.toml", folder, dry_run=True) == mfsn.Batch(2, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"trails": 3}, "did you mean 'trials'"),
        ({"methods": ["nsga"]}, "did you mean 'nsga2'"),
        ({"cases": []}, "cases is an empty list"),
        ({"cases": [3]}, "cases: give a bundled name"),
        ({"cases": ["gone.toml"]}, "gone.toml: there is no such file"),
        ({"lines": [2, 99]}, "case 'tiny': the stock"),
        ({"mutation": [0.1, 2]}, "mutation must be"),
        ({"trials": 10**6}, "number of runs.*past the limit"),
        ({"format": 4}, "upgrade mfsn"),
    ],
)
def test_a_bad_study_is_refused_before_anything_runs(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        mfsn.batch(QUICK | change, tmp_path / "out")
    assert not (tmp_path / "out").exists()
