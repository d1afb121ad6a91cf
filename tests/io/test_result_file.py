import json
import os

import pytest

import mfsn
from mfsn import InputError
from tests.support.data import DATA, without_processes
from tests.support.plants import assert_sound, press


def test_results_survive_saving(tmp_path, solar_result):
    for result in (solar_result, mfsn.solve(press(demand=9999), iterations=1)):
        mfsn.save_result(result, tmp_path / "result.json")
        assert mfsn.load_result(tmp_path / "result.json") == result


def test_a_design_survives_saving(tmp_path, solar, paper_design):
    mfsn.save_design(solar, paper_design, tmp_path / "design.json")
    assert mfsn.load_design(solar, tmp_path / "design.json") == paper_design


def test_an_accent_matches_however_it_is_encoded(tmp_path):
    folder = DATA / "formats" / "1"
    case, text = mfsn.load_case(folder / "case.toml"), (folder / "design.json").read_text("utf-8")
    (tmp_path / "design.json").write_text(text.replace("ü", "u\u0308"), "utf-8")
    assert mfsn.load_design(case, tmp_path / "design.json").supplier[0, 0] == 1


def test_the_samples_of_format_1_load_without_loss(tmp_path):
    folder = DATA / "formats" / "1"
    case, result = mfsn.load_case(folder / "case.toml"), mfsn.load_result(folder / "result.json")
    assert result.case == case
    assert_sound(result)
    assert mfsn.load_design(case, folder / "design.json").count.tolist() == [[2, 1], [1, 2]]
    mfsn.save_result(result, tmp_path / "again.json")
    stored = json.loads((folder / "result.json").read_bytes())
    again = json.loads((tmp_path / "again.json").read_bytes())
    assert without_processes(again).items() >= stored.items()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(format=4), "upgrade mfsn"),
        (lambda d: d.pop("front"), "not a result file"),
        (lambda d: d.update(seed="one"), "seed"),
        (lambda d: d["front"].reverse(), r"front\[1\] must cost more"),
        (lambda d: d["front"][2].update(reliability=2), r"front\[2\]: reliability"),
        (lambda d: d["front"][0]["supplier"][1].__setitem__(0, "S9"), "line 2, 'texturing'"),
        (lambda d: d["front"][0]["count"][0].__setitem__(7, 0), "line 1, 'testing': count"),
        (lambda d: d["front"][0]["count"].pop(), "count has 1 rows"),
        (lambda d: d["compromises"][0].update(index=9999), "outside the front"),
        (lambda d: d["case"].update(machines="other.csv"), "case: it may name no other file"),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, solar_result, damage, message):
    path = tmp_path / "result.json"
    mfsn.save_result(solar_result, path)
    document = json.loads(path.read_text())
    damage(document)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"result.json: .*{message}"):
        mfsn.load_result(path)


def test_a_failed_write_leaves_the_old_file(tmp_path, solar_result, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "result.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space.*result\.json"):
        mfsn.save_result(solar_result, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
