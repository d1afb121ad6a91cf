"""Stored tables that reproduce known spreadsheet pitfalls, and files saved by LibreOffice."""

import re
from dataclasses import astuple

import pytest

from mfsn import Discount, InputError, Offer
from mfsn.model._size_limits import STOCK
from tests.support.data import DATA
from tests.support.tables import read

A = ("cut", "A", 120, 0.98, 2400, 0.98, 6)
UNCALCULATED = "a formula that was never calculated"
REFUSED = {
    "formula-zero-mttr.xlsx": f"E2: MTTR is {UNCALCULATED}",
    "formula-zero-reliability.xlsx": f"D3: reliability is {UNCALCULATED}",
    "formula-zero-stock.xlsx": f"G3: stock is {UNCALCULATED}",
    "formula-empty-cost.xlsx": f"C2: cost is {UNCALCULATED}",
    "formula-empty-process.xlsx": f"A3: process is {UNCALCULATED}",
    "formula-empty-reliability.xlsx": f"D2: reliability is {UNCALCULATED}",
    "formula-empty-row.xlsx": f"(?s)7 faults.*A3: process is {UNCALCULATED}",
    "cells-error.xlsx": "A3: process is the error '#REF!'",
    "cells-error.xls": "A3: process is the error '#REF!'",
    "rows-offer-dropped.csv": "F3: yield is empty",
    "currency-column.csv": "C3: .*USD against TWD",
    "currency-format-codes.xlsx": "C3: .*USD against TWD",
    "currency-format-ntd-usd.xlsx": r"C3: .*US\$.* against .*NT\$",
    "currency-header-chf.csv": "C3: .*EUR .* against CHF",
    "currency-header-ntd.csv": "C3: .*USD .* against TWD",
    "cells-currencies.xls": r"C3: .*\$ against EUR",
    "units-cell-against-header.csv": "E3: .*a day's working hours are not known",
    "units-unit-column.csv": "E3: .*a day's working hours are not known",
    "sheets-quotes.xlsx": "'2025', '2026' each hold",
    "cells-times.xlsx": "^[^\n]*H2: stock must be a number, not the date 2026-03-05[^\n]*$",
    "cells-units.csv": "(?s)2 faults.*EUR .* against INR.*G4: stock must be a number, not 'n/a'",
}
HIDDEN = [A, ("cut", "B", 60, 0.99, 4800, 0.97, 3)], r"row 3 \('cut, B'\): hidden"
TIMED = [(*A[:3], 500 / 500.75, *A[4:])], ""
ORDERED = [A, ("coat", "A", 50, 0.98, 3000, 0.75, 6)], ""
READ = {
    "rows-struck.xlsx": ([A], r"row 3 \('cut, B'\): left out, as it is struck out"),
    "rows-hidden.xlsx": HIDDEN,
    "rows-filtered.xlsx": HIDDEN,
    "rows-struck-old-price.xlsx": ([(*A[:2], 110, *A[3:])], "C2: the part that is struck out"),
    "rows-average.csv": (
        [("cut", "A", 300, 0.99, 4000, 0.98, 6), ("cut", "B", 100, 0.97, 1000, 0.98, 4)],
        r"row 4 \('Average'\): left out",
    ),
    "rows-commented.csv": ([A], r"row 3 \('#coat, B'\): left out"),
    "units-mtbf-unit-columns.csv": TIMED,
    "units-mtbf-units-above.csv": TIMED,
    "units-cycle-time.csv": (
        [(*A[:4], 1200, 0.98, 6), ("cut", "B", 120, 0.98, 600, 0.98, 6)],
        "cycle times were converted .* the demand is in units per hour",
    ),
    "order-in-flow-order.csv": ORDERED,
    "order-sorted-by-price.csv": ORDERED,
    "kind-backslashes.xlsx": ([A], ""),
    "kind-tabs.xls": ([A], ""),
    "kind-workbook.csv": ([A], ""),
    "header-bilingual.csv": ([A], ""),
    "header-merged-supplier.xlsx": ([A, ("etch", "A", 180, 0.98, 3000, 0.96, 5)], ""),
    "header-two-row-header.xlsx": ([A], ""),
    "header-units-row-with-digit.csv": ([A], ""),
    "cells-two-columns-missing.csv": ([(*A[:5], 1, STOCK)], "(?s)'yield'.* 1.*'stock'.*unlimited"),
}


def stored(name, **options):
    return read((DATA / "tables" / name).read_bytes(), **options)


@pytest.mark.parametrize("name", REFUSED)
def test_what_would_be_misread_is_refused(name):
    with pytest.raises(InputError, match=REFUSED[name]):
        stored(name)


@pytest.mark.parametrize("name", READ)
def test_a_readable_file_gives_its_offers_and_warnings(name):
    (case, warned), (offers, words) = stored(name), READ[name]
    assert [astuple(offer)[:7] for offer in case.offers] == offers
    assert re.search(words, warned) if words else not warned


@pytest.mark.parametrize(("name", "first"), [("big5", "製絨"), ("gbk", "切割")])
def test_chinese_code_pages_are_told_apart(name, first):
    case, warned = stored(f"encoding-{name}.csv")
    assert case.processes[0] == first
    assert first in warned


@pytest.mark.parametrize("kind", ["xlsx", "ods", "fods", "xls"])
def test_a_workbook_that_libreoffice_saved(kind):
    """Each holds the same sheets: a two-row header, merges, formats, formulas and struck text."""
    case, warned = stored(f"libreoffice.{kind}", sheet="Quotes")
    assert case.offers == (
        Offer("cut", "A", 120, 500 / 502.5, 2400, 0.98, 6, mttr=2.5),
        Offer("cut", "C", 110, 480 / 481, 1200, 0.975, STOCK, mttr=1),
        Offer("weld", "A", 300, 100 / 100.75, 900, 0.9, 4, mttr=0.75),
    )
    assert case.discounts == (Discount("weld", "A", 3, 270),)
    for words in (
        "row 5 ('cut, B'): left out",
        "row 7 ('weld, A'): hidden",
        "D6: the part",
        "row 9",
    ):
        assert words in warned
    assert warned.count(".xls file") == (kind == "xls")
    assert "costs are in EUR" in " ".join(note.text for note in case.account)
    with pytest.raises(InputError, match=r"(?s)C3: .*USD against EUR.*D3: .*error '#DIV/0!'.*date"):
        stored(f"libreoffice.{kind}", sheet="Faulty")
    assert (
        "'Faulty' also looks like a machine table; it is hidden" in stored(f"libreoffice.{kind}")[1]
    )
