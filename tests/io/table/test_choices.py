"""Choosing columns in Python, in a case file, on the command line and in a study."""

import json

import pytest

import mfsn
from mfsn import InputError
from mfsn.cli._main import main
from mfsn.study._study_file import study_from_document
from tests.support.tables import CLEAN, HEAD, read

QUOTES = """Process,Supplier,Cost ($/pc),Capex ($),Uptime,UPH,Yield,Qty
stamp,A,0.12,250000,0.95,1200,0.99,1
stamp,B,0.31,90000,0.95,1200,0.99,1
"""
CASE = 'lines = 1\ndemand = 1000\nmachines = "quotes.csv"\n'


@pytest.fixture
def case_file(tmp_path):
    (tmp_path / "quotes.csv").write_text(QUOTES)
    path = tmp_path / "case.toml"
    path.write_text(CASE + '[columns]\ncost = "Capex ($)"\nstock = "none"\n')
    return path


def test_a_header_of_unknown_titles_is_found_by_the_choices():
    titles = ["Schritt", "Firma", "Preis (€)", "Verfügbar", "Menge", "Gut", "Lager"]
    columns = dict(zip(HEAD.split(","), titles, strict=True)) | {"cost": "PREIS"}
    case, warned = read(f"Angebote\n{','.join(titles)}\ncut,B,900,0.975,1500,1,3", columns=columns)
    assert (case.offers, warned) == (CLEAN[1:2], "")


def test_solve_shows_the_columns_unless_they_have_mfsns_titles(case_file, capsys):
    assert main(["solve", str(case_file), "--iterations", "2"]) == 0
    out, err = capsys.readouterr()
    assert "'Capex ($)' as the cost, 'Uptime' as the reliability" in out
    assert "180,000" in out
    assert "warning" not in err
    main(["solve", "solar", "--iterations", "1"])
    assert "Columns" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "cost", "stock"),
    [(["cost=Cost ($/pc)"], 0.12, None), (["stock=qty", "ignore=C"], 250_000, 1)],
)
def test_an_option_overrides_one_choice_of_a_case_file(case_file, capsys, options, cost, stock):
    assert main(["check", str(case_file), "--json", *(f"--column={o}" for o in options)]) == 0
    found = json.loads(capsys.readouterr().out)
    machine = found["case"]["machines"][0]
    assert (machine["cost"], machine["stock"] == 1) == (cost, bool(stock))
    assert {note["level"] for note in found["account"]} == {"note"}


def test_a_study_takes_the_choices_of_its_case_file(case_file):
    study = study_from_document({"cases": [case_file.name]}, case_file.parent)
    assert study.scenarios[0].case.offers[0].cost == 250_000


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"cots": "Capex"}, "unknown figure 'cots'; did you mean 'cost'"),
        ({"cost": "Capx ($)"}, r"no column 'Capx \(\$\)' for the cost; did you mean 'Capex"),
        ({"ignore": ["Colour"]}, "no column 'Colour' to ignore"),
        ({"cost": 3}, "the title for the cost must be text"),
        ({"cost": "Qty", "stock": "Qty"}, "cannot be both the cost and the stock"),
        ({"cost": None}, "no column 'cost'"),
        ({"reliability": "Capex"}, r"is in '\$', so it is not the reliability"),
        ({"yield": "Yield", "scrap": "Qty"}, "give the same figure"),
        ("cost=Capex", "columns must give a title for each figure"),
    ],
)
def test_a_bad_choice_is_one_clear_error(columns, message):
    with pytest.raises(InputError, match=message):
        read(QUOTES, columns=columns)


def test_choices_need_a_table(case_file, tmp_path):
    mfsn.save_case(mfsn.load_case(case_file), inline := tmp_path / "inline.toml")
    with pytest.raises(InputError, match="inline, so it has no columns"):
        mfsn.load_case(inline, columns={"stock": None})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r'machines = "C:\Users\buyer\plant.csv"', "backslash.* / or .* single quotes"),
        (r'machines = "data\new.csv"', "backslash.* / or .* single quotes"),
        (f'{CASE}[[repair]]\nat = "a"\nback_to = "a"\nroom = 4', r"'room' .* above \[\[repair"),
        (f"{CASE}[room]\nstamp = 4\nmixing = 2", r"'mixing' .* above \[room"),
        (f"{CASE}[limits]\nkinds = 2", r"'kinds' .* above \[limits"),
        (f'[columns]\ncost = "Capex"\n{CASE}', r"'machines' .* above \[columns"),
        ("lines =\u00a01", "no-break"),
        ("machines = \u201cquotes.csv\u201d", "curly quotes"),
        (f'format = "1"\n{CASE}', "remove the quotes"),
        (CASE.replace("1000", '"1000"'), "demand .* remove the quotes"),
    ],
)
@pytest.mark.filterwarnings("ignore::mfsn.InputWarning")
def test_a_slip_in_toml_is_named(case_file, text, message):
    case_file.write_text(text)
    with pytest.raises(InputError, match=message):
        mfsn.load_case(case_file)


def test_a_long_table_is_printed_like_a_short_one(tmp_path, capsys):
    printed = []
    for offers in (20, 300):
        rows = (f"切{n // 50},[b]{n % 50:02},1,1,1,1,1" for n in range(offers))
        (path := tmp_path / "quotes.csv").write_text("\n".join([HEAD, *rows]), "utf-8")
        main(["check", str(path)])
        printed.append(capsys.readouterr().out.splitlines()[2:20])
    assert printed[0] == printed[1]
