"""The tables of engines and methods."""

from dataclasses import replace

import pytest

import mfsn
from mfsn.model._case import SITE_RULES
from mfsn.model._support import SITE_FEATURES, Support
from mfsn.reliability._engines import ENGINES
from mfsn.search._methods import METHODS

WITHOUT_ROOM = Support("the trial", SITE_FEATURES - {"room"}, "try another")
REFUSAL = "^the trial cannot take room; try another$"


def test_every_site_rule_is_a_feature():
    assert SITE_RULES.keys() <= SITE_FEATURES


def test_an_engine_refuses_a_rule_that_it_does_not_list(solar, paper_design, monkeypatch):
    monkeypatch.setitem(ENGINES, "trial", replace(ENGINES["rsdp"], support=WITHOUT_ROOM))
    design = paper_design.supplier, paper_design.count
    assert mfsn.evaluate(solar, *design, "trial").reliability == pytest.approx(0.990810732)
    with pytest.raises(mfsn.InputError, match=REFUSAL):
        mfsn.evaluate(replace(solar, room=9), *design, "trial")
    with pytest.raises(mfsn.InputError, match=REFUSAL):
        mfsn.solve(replace(solar, room=9), "nsga2", engine="trial")


def test_a_row_in_the_table_is_all_that_a_method_needs(solar, monkeypatch, tmp_path):
    trial = replace(METHODS["spea2"], name="trial", support=WITHOUT_ROOM)
    monkeypatch.setitem(METHODS, "trial", trial)
    result = mfsn.solve(solar, "trial", iterations=20)
    assert result.method == "trial"
    assert result.front == mfsn.solve(solar, "spea2", iterations=20).front != ()
    study = {"cases": ["solar"], "methods": ["trial"], "population": [10, 20]}
    assert mfsn.batch(study, tmp_path, dry_run=True).total == 2
    with pytest.raises(mfsn.InputError, match=REFUSAL):
        mfsn.solve(replace(solar, room=9), "trial")
    with pytest.raises(mfsn.InputError, match="the trial cannot take room"):
        mfsn.batch(study | {"room": 9}, tmp_path, dry_run=True)


def test_the_help_names_every_method_and_engine(cli):
    words = cli("solve", "--help").out.replace(",", " ").split()
    assert {*METHODS, *ENGINES} <= set(words)
