"""Designs keep their meaning when the quotes are sorted in another order."""

import json
import warnings
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import mfsn
from mfsn import Case, Design, InputError, InputWarning, Offer
from mfsn.study._study_file import load_study
from tests.support.data import DATA
from tests.support.workshop import DESIGN, OLD_DESIGN, RESORTED, SIZE, case_in, flags, save_json

SWAP = "names no processes.* 'weld' and 'cut'. Add the key `processes`"


def machines(case, design):
    """Return the supplier and the count of each process on the first line."""
    stations = zip(case.processes, design.supplier[0], design.count[0], strict=True)
    return {process: (case.offer(process, index).supplier, n) for process, index, n in stations}


def test_a_chosen_design_keeps_its_cost_after_the_quotes_are_sorted(cli, tmp_path):
    case_in(tmp_path), case_in(tmp_path, "resorted", RESORTED)
    cli("solve", tmp_path / "plant.csv", *flags(), "--method=exact", "--out", tmp_path / "run")
    chosen = cli("choose", tmp_path / "run", "--target", 0.99, "--json").out
    (tmp_path / "design.json").write_text(chosen)
    run = cli("evaluate", tmp_path / "resorted.csv", tmp_path / "design.json", *flags(), "--json")
    assert (json.loads(run.out)["cost"], run.err) == (1100, "")
    installed = ["--installed", tmp_path / "design.json", "--json"]
    run = cli("solve", tmp_path / "resorted.csv", *flags(), "--method=exact", *installed)
    first = json.loads(run.out)["front"][0]
    assert (first["cost"], first["processes"], first["count"]) == (0, ["weld", "cut"], [[2, 5]])


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("named", [False, True])
def test_installed_goes_by_name_in_case_and_study_files(tmp_path, inline, named):
    case_in(tmp_path, rows=RESORTED)
    value = '"today.json"'
    save_json(tmp_path / "today.json", document := DESIGN if named else OLD_DESIGN)
    if inline:
        value = "{" + ", ".join(f"{key} = {json.dumps(v)}" for key, v in document.items()) + "}"
    shared = f"lines = 1\ninstalled = {value}\n"
    (tmp_path / "case.toml").write_text(f'{shared}demand = 2000\nmachines = "plant.csv"')
    (tmp_path / "study.toml").write_text(f'{shared}demands = 2000\ncases = "plant.csv"')
    with warnings.catch_warnings(record=True, action="always") as caught:
        case, study = mfsn.load_case(tmp_path / "case.toml"), load_study(tmp_path / "study.toml")
    place = "installed: " + "today.json: " * (not inline)
    assert [str(w.message).split("the design")[0] for w in caught] == [place] * 2 * (not named)
    assert [note.level for note in case.account] == ["warning"] * (not named)
    assert case.installed.count.tolist() == [[2, 5] if named else [5, 2]]
    assert study.scenarios[0].case == replace(case, name="plant")
    assert load_study(study.document).scenarios == study.scenarios  # and with no warning


def test_a_saved_case_keeps_its_installed_machines_when_its_offers_are_sorted(tmp_path):
    case = replace(case_in(tmp_path), installed=Design([[0, 0]], [[5, 2]]))
    mfsn.save_case(case, path := tmp_path / "case.toml")
    text = path.read_text()
    path.write_text(
        text.replace('process = "cut"', 'process = "?"')
        .replace('process = "weld"', 'process = "cut"')
        .replace('process = "?"', 'process = "weld"')
    )
    again = mfsn.load_case(path)
    assert again.processes == ("weld", "cut")
    assert machines(again, again.installed) == {"cut": ("A", 5), "weld": ("A", 2)}


@pytest.mark.parametrize(
    ("processes", "message"),
    [
        (["cut"], "the case's process 'weld' is missing"),
        (["cut", "welds"], "the case has no process 'welds'; did you mean 'weld'"),
        (["cut", "weld", "paint"], "the case has no process 'paint'; remove it"),
        (["cut", "cut"], "the process 'cut' appears twice"),
        ("cut", "processes must be a list"),
        (["cut", None], "a process must be"),
    ],
)
def test_wrong_processes_are_refused(tmp_path, processes, message):
    path = save_json(tmp_path / "design.json", DESIGN | {"processes": processes})
    with pytest.raises(InputError, match=f"design.json: {message}"):
        mfsn.load_design(case_in(tmp_path), path)


def test_the_warning_about_an_old_file_says_how_to_mend_it(tmp_path):
    case, path = case_in(tmp_path, rows=RESORTED), save_json(tmp_path / "old.json", OLD_DESIGN)
    with pytest.warns(InputWarning, match=f"old.json: .*{SWAP}") as caught:
        design = mfsn.load_design(case, path)
    processes = json.loads(str(caught[0].message).split("they are ")[1])
    assert mfsn.load_design(case, save_json(path, OLD_DESIGN | {"processes": processes})) == design


def test_an_old_file_warns_exactly_if_another_order_gives_it_another_meaning(tmp_path):
    rng, outcomes = np.random.default_rng(0), []
    for _ in range(200):
        offered = [rng.choice(list("ABCD"), 2, replace=False).tolist() for _ in range(4)]
        offers = [Offer(f"p{p}", s, 1, 0.9, 9, 1, 9) for p in range(4) for s in offered[p]]
        columns = [(str(rng.choice(names)), int(rng.choice([1, 1, 1, 2]))) for names in offered]
        names, counts = zip(*columns, strict=True)
        path = save_json(tmp_path / "old.json", {"supplier": [names], "count": [counts]})
        with warnings.catch_warnings(record=True, action="always") as caught:
            mfsn.load_design(Case(offers=offers, **SIZE), path)
        meanings = {
            order
            for order in permutations(columns)
            if all(name in known for (name, _), known in zip(order, offered, strict=True))
        }
        assert len(caught) == (len(meanings) > 1)
        outcomes.append(len(caught))
    assert 20 < sum(outcomes) < 180


def test_the_order_within_a_mixed_station_is_no_other_meaning(tmp_path):
    old = {"supplier": [[["A", "B"], ["B", "A"]]], "count": [[[2, 1], [1, 2]]]}
    mfsn.load_design(replace(case_in(tmp_path), mixing=2), save_json(tmp_path / "old.json", old))


def test_the_sample_with_processes_loads():
    folder = DATA / "formats" / "2"
    case = mfsn.load_case(folder / "case.toml")
    design = mfsn.load_design(case, folder / "design-with-processes.json")
    assert design.count.tolist() == [[0, 0], [2, 1], [0, 0]]


def test_an_offer_is_found_by_name_or_by_index(tmp_path):
    case = case_in(tmp_path)
    assert case.offer("weld", "B").cost == 150
    assert case.offer("weld", "B") is case.offer(1, "B") is case.offer("weld", 1)
    with pytest.raises(InputError, match="unknown process 'Weld'; did you mean 'weld'"):
        case.offer("Weld", 0)
    with pytest.raises(InputError, match="process 'cut': unknown supplier 'C'; use one of 'A'"):
        case.offer(0, "C")
