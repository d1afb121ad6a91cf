import shutil
import subprocess

import numpy as np
import pytest

from mfsn.study.analysis._latex import latex, latex_document
from mfsn.study.analysis._tables import Table, markdown


def test_tables_escape_their_markup():
    table = Table("t", "Title", ["a_b"], [["<b>|50% $\\"]], group_columns=0, named_by_user=0)
    assert markdown(table).endswith("| a_b |\n| --- |\n| \\<b\\>\\|50% \\$\\\\ |\n")
    assert r"\textless{}b\textgreater{}\textbar{}50\% \$\textbackslash{} \\" in latex(table)


def test_headings_are_words_and_the_winner_is_bold():
    rows = [["s", "a", 0.5], ["s", "b", 1e-5]]
    table = Table("t", "Title", ["scenario", "method", "igd_plus"], rows, winners={(1, 2)})
    assert "| Scenario | Method | IGD+ |" in markdown(table)
    assert "| a | 0.5 |\n| s | b | **1e-05** |" in markdown(table)
    assert r"b & {\bfseries\boldmath $1{\times}10^{-5}$}" in latex(table)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_awkward_tables_compile_and_fit_the_page(tmp_path, unbroken):
    rng = np.random.default_rng(0)
    names = ["[a] *b* & c_d #1 ~^\\", "W" * 70, "Łódź 工厂 αβ þ", "a name of many words " * 8, "-1"]
    cells = ["-1.234e-05 [-8.888e-06, inf]", "100%", "", "12345678", "0.9999 [0.0001, 1000]"]
    rows = [[*rng.choice(names, 2).tolist(), *rng.choice(cells, 5).tolist()] for _ in range(120)]
    winners = {(row, column) for row in range(0, 120, 3) for column in range(1, 7)}
    table = Table("t", names[0], ["scenario", "method", *names], rows, None, winners, 1, 1, 2)
    (tmp_path / "awkward.tex").write_text(latex_document({names[2]: latex(table)}), "utf-8")
    for source in (tmp_path / "awkward.tex", unbroken / "tables" / "all.tex"):
        command = ["pdflatex", "-interaction=nonstopmode", "-output-directory", tmp_path, source]
        log = subprocess.run(command, capture_output=True, text=True, errors="replace")
        assert log.returncode == 0, log.stdout
        assert "Overfull" not in log.stdout


def test_no_table_is_empty(unbroken):
    names = {path.stem for path in unbroken.glob("tables/*")}
    assert {"methods", "records", "tests"} < names
    assert not names & {"proven", "ranks", "new-records"}
