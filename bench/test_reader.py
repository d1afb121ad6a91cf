"""The time that `mfsn check` takes on tables at the reader's limits."""

import time

import pytest

from bench.units import duration
from mfsn.cli._main import main
from tests.support.tables import HEAD

OFFER = "cut,A,1,1,1,1,1"


def offers(count):
    return [f"p{n // 100},s{n % 100},{100 + n},0.9{n % 97},{1000 + n},0.99,5" for n in range(count)]


def wide(cell):
    """Return 300 offers with 16,000 unused columns, whose cells `cell` makes from a number."""
    cells = [cell(n % 97) for n in range(16_300)]
    rows = (",".join([row, *cells[n : n + 16_000]]) for n, row in enumerate(offers(300)))
    return [HEAD + "".join(f",x{n}" for n in range(16_000)), *rows]


TABLES = {
    "16,000 unused columns of numbers, 300 rows": (lambda: wide(str), ""),
    "16,000 unused columns of text, 300 rows": (lambda: wide(lambda n: f"q{chr(97 + n % 26)}"), ""),
    "10,000 offers": (lambda: [HEAD, *offers(10_000)], ""),
    "a header in row 1,501": (lambda: [*["note"] * 1500, HEAD, OFFER], "1,000 rows above"),
    "100,000 remarks": (lambda: [HEAD, OFFER, *["# remark"] * 100_000], "100,000 rows below"),
}


@pytest.mark.parametrize("name", TABLES)
def test_check_at_the_limits(report, benchmark, tmp_path, capsys, name):
    rows, refusal = TABLES[name]
    (path := tmp_path / "quotes.csv").write_text("\n".join(rows()))
    started = time.process_time()
    status = benchmark.pedantic(main, [["check", str(path)]])
    spent = duration(time.process_time() - started)
    assert bool(status) == bool(refusal)
    assert refusal in capsys.readouterr().err
    report("mfsn check at the limits", {"table": name, "processor time": spent, "limit": refusal})
