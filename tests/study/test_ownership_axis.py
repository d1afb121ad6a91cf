"""Ownership as an axis of a study."""

import csv
import json

import pytest

import mfsn
from mfsn.io._records import records_for
from mfsn.study._study_file import load_study, study_from_document
from tests.support.data import DATA

SAMPLES = DATA / "formats" / "3" / "owned"


def test_labels_tell_terms_apart_and_other_runs_keep_their_names(tmp_path):
    keys = {"cases": "solar", "methods": "nsga2"}
    axis = [{}, {"years": 1, "material_cost": 2}, mfsn.Ownership(5, 0.08, 8000, 0.001, 4000)]
    study, without = load_study(keys | {"ownership": axis}), load_study(keys)
    assert [s.label.removeprefix("solar, 2 lines, demand 5,000, ") for s in study.scenarios] == [
        "no ownership",
        "owned for 1 year, material 2 a unit",
        "owned for 5 years at 8%, 8,000 hours a year, material 0.001 a unit, purchase up to 4,000",
    ]
    first, second, _ = study.jobs()
    assert [(job.name, job.seed) for job in without.jobs()] == [(first.name, first.seed)]
    assert second.name.startswith("solar-w2-d5000-y1-nsga2-t01-")
    assert (study.document["format"], without.document["format"]) == (3, 1)
    again = study_from_document(json.loads(json.dumps(study.document)), tmp_path)
    assert [job.name for job in again.jobs()] == [job.name for job in study.jobs()]


def test_only_the_bundled_terms_have_records():
    own = {"years": 5, "discount_rate": 0.08, "hours_per_year": 8000, "material_cost": 0.00075}
    changes = [{name: 2 * value} for name, value in own.items()] + [{"max_purchase": 9000}]
    axis = [own, {}, *(own | change for change in changes)]
    study = load_study({"cases": "solar-owned", "methods": "nsga2", "ownership": axis})
    assert [bool(records_for(s.case)) for s in study.scenarios] == [True] + [False] * 6


@pytest.mark.parametrize(
    ("value", "message"), [({"years": 5, "discount_rate": 8}, "0.08"), ("none", "{} for none")]
)
def test_a_bad_value_is_named(value, message):
    with pytest.raises(mfsn.InputError, match=f"ownership, entry 2: .*{message}"):
        load_study({"cases": "solar", "ownership": [{}, value]})


def test_a_batch_keeps_the_purchase_and_a_reference_set_for_each_scenario(tmp_path, no_figures):
    def rows_of(name):
        with (tmp_path / name).open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    mfsn.batch(SAMPLES / "study.toml", tmp_path, jobs=1)
    assert mfsn.batch(SAMPLES / "study.toml", tmp_path, jobs=1) == mfsn.Batch(total=2, kept=2)
    summary, points = rows_of("summary.csv"), rows_of("tables/reference-sets.csv")
    assert [row["set_ownership"][:17] for row in summary] == ["", "owned for 2 years"]
    for run in summary:
        costs = [float(row["cost"]) for row in points if row["scenario"] == run["scenario"]]
        assert costs == pytest.approx(
            [d.cost for d in mfsn.load_result(tmp_path / run["file"]).front]
        )
    for row in rows_of("tables/compromises.csv"):
        assert (row["purchase"] == row["cost"]) == row["scenario"].endswith("no ownership")
