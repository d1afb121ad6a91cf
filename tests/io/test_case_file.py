import shutil

import pytest

import mfsn
from mfsn import InputError
from tests.support.data import DATA
from tests.support.plants import awkward_case


@pytest.fixture
def edited(tmp_path):
    """Return a function that copies the tiny plant's two files and edits one of them."""

    def edit(name, old, new):
        for suffix in ("toml", "csv"):
            shutil.copy(DATA / "cases" / f"tiny.{suffix}", tmp_path)
        text = (tmp_path / name).read_text()
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new, 1))
        return tmp_path / "tiny.toml"

    return edit


@pytest.mark.parametrize("seed", range(10))
def test_a_case_survives_saving(tmp_path, seed):
    case = awkward_case(seed)
    mfsn.save_case(case, tmp_path / "case.toml")
    assert mfsn.load_case(tmp_path / "case.toml") == case


def test_arguments_override_the_file():
    case = mfsn.load_case("solar", lines=1, demand=6000, repairs=[])
    assert (case.name, case.lines, case.demand, case.repairs) == ("solar", 1, 6000, ())


def test_a_table_is_a_case_once_lines_and_demand_are_given(tiny):
    table = DATA / "cases" / "tiny.csv"
    assert mfsn.load_case(table, lines=2, demand=40, repairs=tiny.repairs) == tiny
    with pytest.raises(InputError, match="--demand"):
        mfsn.load_case(table, lines=2)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("tiny.toml", "lines", "line", "unknown key 'line'; did you mean 'lines'"),
        ("tiny.toml", "back_to", "backto", "repair, entry 1: .*did you mean 'back_to'"),
        ("tiny.toml", "format = 1", "format = 4", "upgrade mfsn"),
        ("tiny.toml", "demand = 40", "demand = ", r"not valid TOML.*line 5"),
        ("tiny.toml", "demand = 40", "demand = [{units = 4}]", "'weight' is missing"),
        ("tiny.toml", "demand = 40", "demand = " + "[" * 5000, "nested too deeply"),
        ("tiny.toml", "tiny.csv", "gone.csv", "gone.csv: there is no such file"),
        ("tiny.toml", '"tiny.csv"', "5", "machines must be a list"),
        ("tiny.csv", "0.946", "nan", "tiny.csv: .*row 3.*reliability"),
        ("tiny.csv", "0.959", "0", "row 2.*yield"),
        ("tiny.csv", "capacity", "remarks", "column 'capacity'.*'remarks'"),
    ],
    ids=lambda value: value[:12],
)
def test_an_error_names_the_file_and_the_place(edited, name, old, new, message):
    with pytest.raises(InputError, match=f"(?s)tiny.toml: .*{message}"):
        mfsn.load_case(edited(name, old, new))


def test_an_unknown_name_lists_the_bundled_cases():
    with pytest.raises(InputError, match="solar"):
        mfsn.load_case("lunar")
