"""Starting a search, or a study, from an earlier result after the case has changed."""

import json
from dataclasses import replace

import pytest

import mfsn
from mfsn import InputError, InputWarning
from mfsn.study._study_file import load_study
from tests.support.data import without_processes
from tests.support.workshop import (
    DESIGN,
    LESS_STOCK,
    OLD_DESIGN,
    RESORTED,
    ROWS,
    case_in,
    flags,
    save_json,
)

OVER_STOCK = "11 of the result's 18 designs no longer fit, .* the other 7.* 5 machines .* of 4 in"


@pytest.fixture
def earlier(tmp_path):
    result = mfsn.solve(case_in(tmp_path), "exact")
    mfsn.save_result(result, tmp_path / "result.json")
    return result


def started(case, start, **options):
    """Return the costs of the front that the start designs give, with no search."""
    result = mfsn.solve(case, lambda problem, rng: None, start=start, **options)
    return [design.cost for design in result.front]


def study_in(folder, start, **keys):
    study = {"cases": folder / "plant.csv", "lines": 1, "demands": 2000, "iterations": 0}
    return study | {"methods": "nsga2", "start": folder / start} | keys


def test_a_result_is_matched_by_name(earlier, tmp_path):
    case, costs = case_in(tmp_path, rows=RESORTED), [design.cost for design in earlier.front]
    assert started(case, earlier, min_reliability=0, max_reliability=1) == costs


def test_mixed_stations_are_matched_by_name(tmp_path):
    before, now = (replace(case_in(tmp_path, rows=rows), mixing=2) for rows in (ROWS, RESORTED))
    earlier = mfsn.solve(before, "local", iterations=3)
    assert any(design.count[..., 1].any() for design in earlier.front)
    assert set(started(now, earlier)) <= {design.cost for design in earlier.front}
    with pytest.warns(InputWarning, match="no longer fit.* but mixing is 1"):
        started(replace(now, mixing=1), earlier)


def test_designs_over_the_stock_are_left_out(earlier, tmp_path, cli):
    case = case_in(tmp_path, rows=LESS_STOCK)
    with pytest.warns(InputWarning, match=OVER_STOCK):
        costs = started(case, earlier)
    assert costs == [d.cost for d in earlier.front if d.supplier[0, 0] or d.count[0, 0] <= 4]
    solve = ["solve", tmp_path / "plant.csv", *flags(), "--iterations=0", "--start"]
    run = cli(*solve, tmp_path)
    assert (run.status, run.err.count("11 of the result's 18 designs")) == (0, 1)
    run = cli(*solve, save_json(tmp_path / "design.json", DESIGN))
    assert (run.status, run.err.count("of 4 in stock")) == (2, 1)


def test_designs_of_a_supplier_that_has_gone_are_left_out(earlier, tmp_path):
    with pytest.warns(InputWarning, match="uses 'A' for 'cut', and the case has no such offer"):
        costs = started(case_in(tmp_path, rows=ROWS[1:]), earlier)
    assert costs == [design.cost for design in earlier.front if design.supplier[0, 0]]


def test_a_search_goes_on_if_no_design_fits(earlier):
    with pytest.warns(InputWarning, match="none of them.* it has 1 line, and the case has 2"):
        assert mfsn.solve(replace(earlier.case, lines=2), iterations=1, start=earlier).front


@pytest.mark.parametrize("method", ["auto", "local", "nsga2", "exact"])
def test_too_few_evaluations_for_the_start_are_told(earlier, method):
    with pytest.warns(InputWarning, match="`evaluations` leaves out 13 of the 18 start designs"):
        mfsn.solve(earlier.case, method, start=earlier, evaluations=5)
    assert len(mfsn.solve(earlier.case, method, start=earlier, evaluations=18).front) == 18


def test_a_study_starts_from_what_fits_and_warns_once(earlier, tmp_path, no_figures, capfd):
    case_in(tmp_path, rows=LESS_STOCK[::-1])
    with pytest.warns(InputWarning) as caught:
        batch = mfsn.batch(study_in(tmp_path, "result.json", evaluations=5), tmp_path / "b", jobs=1)
    assert (batch.solved, len(caught), capfd.readouterr().err) == (1, 2, "")
    assert caught.pop().message.args[0].count("11 of the result's 18 designs") == 1
    assert caught.pop().message.args[0].count("leaves out 2 of the 7") == 1
    (run,) = (tmp_path / "b" / "runs").iterdir()
    costs = {design.cost for design in mfsn.load_result(run).front}
    assert len(costs) == 5
    assert costs <= {design.cost for design in earlier.front}


def test_a_stored_study_has_the_same_runs_and_does_not_warn_again(earlier, tmp_path):
    case_in(tmp_path, rows=LESS_STOCK)
    with pytest.warns(InputWarning, match=OVER_STOCK):
        study = load_study(study_in(tmp_path, "result.json"))
    assert load_study(json.loads(json.dumps(study.document))).scenarios == study.scenarios


def test_a_study_refuses_a_single_design_that_does_not_fit(tmp_path):
    case_in(tmp_path, rows=LESS_STOCK), save_json(tmp_path / "design.json", DESIGN)
    with pytest.raises(InputError, match=r"design\.json: .* of 4 in stock"):
        load_study(study_in(tmp_path, "design.json"))


def test_naming_the_processes_changes_no_run_of_a_study(earlier, tmp_path):
    def runs(document):
        study = load_study(study_in(tmp_path, save_json(tmp_path / "start.json", document)))
        return [(job.name, job.seed) for job in study.jobs()]

    result = json.loads((tmp_path / "result.json").read_text())
    assert runs(result) == runs(without_processes(result))
    with pytest.warns(InputWarning, match=r"start\.json: the design names no processes"):
        old = runs(OLD_DESIGN)
    backwards = DESIGN | {"processes": ["weld", "cut"]}
    assert runs(DESIGN) == old == runs(backwards | {"count": [[2, 5]]})
    assert runs(backwards) != old
