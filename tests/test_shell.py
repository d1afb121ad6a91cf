import re
import subprocess
import sys
from pathlib import Path

import pytest

import mfsn
from mfsn import _shell
from mfsn._shell import shell_command
from tests.support.processes import ROOT

WORDS = [  # a word, for a POSIX shell, and for Windows
    ("--demand", "--demand", "--demand"),
    ("1e-05", "1e-05", "1e-05"),
    ("run/result.json", "run/result.json", "run/result.json"),
    (r"C:\run\result.json", r"'C:\run\result.json'", r"C:\run\result.json"),
    (r"my run\result.json", r"'my run\result.json'", r'"my run\result.json"'),
    ("my run\\", "'my run\\'", r'"my run\\"'),
    ("R&D", "'R&D'", '"R&D"'),
    ("a,b", "a,b", '"a,b"'),
    ("@home", "@home", '"@home"'),
    ("-a.b", "-a.b", '"-a.b"'),
    ("Ann's", "'Ann'\"'\"'s'", '"Ann\'s"'),
    ('a 6" wafer', "'a 6\" wafer'", '"a 6"" wafer"'),
    ("cost=Capex ($)", "'cost=Capex ($)'", '"cost=Capex ($)"'),
    (".[pymoo]", "'.[pymoo]'", '".[pymoo]"'),
    ("Größe", "'Größe'", "Größe"),
    ("", "''", '""'),
]


@pytest.fixture(params=[False, True], ids=["posix", "windows"])
def windows(request, monkeypatch):
    monkeypatch.setattr(_shell, "WINDOWS", request.param)
    return request.param


@pytest.mark.parametrize(("word", "for_posix", "for_windows"), WORDS)
def test_a_word_is_quoted_for_the_platform(windows, word, for_posix, for_windows):
    assert shell_command("mfsn", word) == f"mfsn {for_windows if windows else for_posix}"


def test_this_platforms_shell_passes_every_word_on():
    words = [word for word, *_ in WORDS]
    command = shell_command(sys.executable, "-c", "import sys; print(ascii(sys.argv[1:]))", *words)
    assert subprocess.check_output(command, shell=True, text=True).strip() == ascii(words)


def test_a_path_is_not_taken_for_an_option(windows):
    assert shell_command("--out", Path("-run")) == "--out ./-run"


def test_init_quotes_its_folder(windows, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder, quote = Path("my plant"), '"' if windows else "'"
    expected = f"mfsn solve '{folder / 'case.toml'}' --out '{folder / 'run'}'"
    assert expected.replace("'", quote) in cli("init", folder).out


def test_choose_and_the_page_quote_the_result(windows, tiny, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mfsn.save_result(mfsn.solve(tiny, iterations=1), "my run.json")
    quote, in_html = ('"', "&#34;") if windows else ("'", "&#39;")
    out = cli("choose", "my run.json", "--margin", 0.1).out
    assert f"mfsn solve {quote}my run.json{quote} --start" in out
    assert cli("report", "my run.json").status == 0
    page = next(tmp_path.glob("*.html")).read_text("utf-8")
    assert f"mfsn evaluate {in_html}my run.json{in_html} design.json" in page


def test_quoting_has_one_home():
    files = (ROOT / "mfsn").rglob("*.py")
    quoting = [path.name for path in files if re.search("shlex|2cmdline", path.read_text("utf-8"))]
    assert quoting == ["_shell.py"]
