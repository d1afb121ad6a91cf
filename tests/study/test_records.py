import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import mfsn
from mfsn.io._case_file import bundled_cases
from mfsn.io._records import records_for
from mfsn.study._study_file import load_study
from mfsn.study.analysis import _records
from tests.support.data import figures

KNOWN = figures("reference/best-known")


@pytest.mark.parametrize("name", bundled_cases())
def test_records_are_what_they_claim(name):
    case, records = mfsn.load_case(name), mfsn.load_records(name)
    assert [record.target for record in records] == pytest.approx(KNOWN["targets"], abs=1e-14)
    held = [record for record in records if record.design]
    assert len(held) == (15 if name == "fyffe" else 40)
    supplier, count = (
        np.array([getattr(r.design, k) for r in held]) for k in ("supplier", "count")
    )
    score = mfsn.evaluate(case, supplier, count)
    assert score.feasible.all()
    assert score.cost.tolist() == [record.design.cost for record in held]
    stored = [record.design.unreliability for record in held]
    assert score.unreliability == pytest.approx(stored, rel=1e-9, abs=0)
    assert (score.reliability >= [record.target for record in held]).all()
    if name in KNOWN:
        assert score.cost.sum() <= sum(KNOWN[name])


def test_proven_records_are_the_optima_of_other_sources():
    front = figures("reference/solar-5000-front")["front"]
    for record in mfsn.load_records("solar")[:31]:  # that front ends at 0.9999
        cost = next(d["cost"] for d in front if d["unreliability"] <= 1 - record.target)
        assert (record.design.cost, record.proven) == (cost, True)
    best = figures("published/redundancy")["fyffe"]["reliability"]["191"]
    for record in mfsn.load_records("fyffe"):
        assert record.proven
        assert (record.target <= best) == bool(record.design and record.design.cost <= 130)


def test_a_changed_case_has_no_records(solar):
    assert records_for(solar) == mfsn.load_records("solar")
    assert records_for(replace(solar, demand=5001)) is None


def test_a_study_points_out_new_records(tmp_path, monkeypatch, no_figures, cli):
    records = list(mfsn.load_records("solar"))
    records[3] = replace(records[3], design=records[20].design)
    records[4] = replace(records[4], design=None)
    monkeypatch.setattr(_records, "records_for", lambda _: records)
    (study := tmp_path / "study.toml").write_text(
        'cases = "solar"\nmethods = "local"\nstall = 1\nmax_reliability = 0.8'
    )
    assert "2 new records for solar" in cli("batch", study, "--out", tmp_path, "--jobs", 1).out
    with (tmp_path / "tables" / "new-records.csv").open() as file:
        found = [(row["record"], row["cost"]) for row in csv.DictReader(file)]
    assert found == [("4288", "2440"), ("", "2540")]
    monkeypatch.undo()
    mfsn.analyse(tmp_path)
    assert not list(tmp_path.glob("tables/new-records.*"))


def test_the_cases_are_listed(cli):
    listed = {entry["name"]: entry for entry in json.loads(cli("cases", "--json").out)}
    assert (listed["site-100x20"]["lines"], listed["site-100x20"]["processes"]) == (100, 20)
    assert "Fyffe, Hines and Lee" in cli("cases").out
    assert "out of reach" in cli("cases", "fyffe").out
    assert "did you mean 'fyffe'" in cli("cases", "fife").err


def test_a_study_can_add_to_the_benchmark():
    study = load_study({"base": "benchmark", "methods": "auto", "evaluations": 50, "trials": 1})
    assert [variant.label for variant in study.variants] == ["local", "nsga2", "spea2", "auto"]
    assert study.variants[1].settings == {
        "evaluations": 50,
        "initial": "constructed",
        "mutation": "auto",
    }
    with_records = {s.case.name for s in study.scenarios if records_for(s.case)}
    assert with_records == set(bundled_cases()) - {
        "solar-upgrade",
        "solar-transfer",
        "solar-owned",
        "site-30x15-owned",
        "site-30x15-transfer",
    }
    changed = load_study({"base": "benchmark", "cases": "solar", "mutation": 0.1})
    assert changed.variants[1].settings["mutation"] == 0.1
