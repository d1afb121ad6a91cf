"""How each kind of table content is read, and what the account reports about it."""

import io
import re
import zipfile
from dataclasses import replace

import pytest

import mfsn
from mfsn import Discount, InputError
from mfsn.model._size_limits import STOCK
from tests.support.tables import CLEAN, HEAD, read, workbook

NAMES = HEAD.split(",")
ROWS = [
    [o.process, o.supplier, o.cost, o.reliability, o.capacity, o.yield_rate, o.stock] for o in CLEAN
]
TEXT = "\n".join(",".join(map(str, row)) for row in [NAMES, *ROWS])
TIMES = HEAD.replace("reliability", "MTBF,MTTR")


def capacities(title, *cells):
    rows = (f"cut,S{n},1,1,{cell},1,1" for n, cell in enumerate(cells))
    case, warned = read("\n".join([HEAD.replace("capacity", title), *rows]))
    return [offer.capacity for offer in case.offers], warned


def test_a_clean_table_has_an_empty_account():
    case, _ = read(TEXT)
    assert (case.offers, case.account) == (CLEAN, ())


@pytest.mark.parametrize(
    ("title", "cells", "expected", "unit"),
    [
        ("capacity", ["1200 UPH", "20/min", "1 per second"], [1200, 1200, 3600], "hour"),
        ("capacity (pcs/min)", ["20", "600 pcs/h", "3 s/pc"], [20, 10, 20], "minute"),
        ("cycle time (min)", ["2", "30 s", "0:00:45", "1 min 30 s"], [30, 120, 80, 40], "hour"),
        ("capacity (cycle time in s)", ["3"], [1200], "hour"),
        ("capacity (s/10 pcs)", ["30"], [1200], "hour"),
        ("cycle time (mm:ss)", ["0:30"], [120], "hour"),
        ("節拍(ms)", ["500"], [7200], "hour"),
        ("capacity,per", ["20,minute", "900,hour"], [1200, 900], "hour"),
        ("capacity,maintenance", ["5,once per week", "6,service once per year"], [5, 6], None),
        ("capacity,power unit", ["5,kW"], [5], None),
        ("Cycle time [s]", ["3"], [1200], "hour"),
        ("daily capacity", ["500", "600 wafers/day"], [500, 600], None),
        ("capacity", ["8 pcs/shift", "9/shift"], [8, 9], None),
    ],
)
def test_rates_and_cycle_times_are_brought_to_one_period(title, cells, expected, unit):
    found, warned = capacities(title, *cells)
    assert found == expected
    assert f"the demand is in units per {unit}" in warned if unit else not warned


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("cycle time", ["3"], "cycle time has no known unit"),
        ("cycle time (s)", ["0"], "must be above 0"),
        ("cycle time", ["2:30"], "hours and minutes, or minutes and seconds"),
        ("capacity (s)", ["3"], "could be a rate or a cycle time"),
        ("capacity", ["5/h", "5/min", "7"], "E4: .*has no unit, and the others differ"),
        ("capacity", ["5 wafers/h", "5 lots/h"], "use one unit"),
        ("capacity (k pcs/h)", ["5", "900/h"], "use one unit"),
        ("capacity (per week)", ["5", "5/day"], "working hours are not known"),
        ("capacity", ["5 thousand"], "must be a number"),
    ],
)
def test_a_capacity_that_cannot_be_converted_is_refused(title, cells, message):
    with pytest.raises(InputError, match=message):
        capacities(title, *cells)


def test_a_time_may_have_its_unit_in_a_format_or_be_a_duration():
    days, clock = {"num_format": '0" days"'}, {"num_format": "[h]:mm"}
    rows = [["cut", "A", 1, (20, days), (2.5 / 24, clock), 1, 1, 1]]
    rows += [["cut", "B", 1, "500:00:00", "2 h 30 min", 1, 1, 1]]
    case, _ = read(workbook(Q=[TIMES.split(","), *rows]))
    assert [offer.reliability for offer in case.offers] == [480 / 482.5, 500 / 502.5]


def test_one_column_may_give_the_unit_of_both_times():
    head = TIMES.replace("MTTR", "MTTR,time unit")
    assert read(f"{head}\ncut,A,1,9,1,h,1,1,1")[0].offers[0].reliability == 0.9


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("cost (NTD)", ["$5", "NT$6", "7元"], ""),
        ("cost", ["$5", "6 USD", "US$7"], ""),
        ("cost", ["5", "6", "€7"], "cells C2, C3: no currency is given, so EUR"),
        ("cost", ["¥5", "6元", "RMB 7"], "C2: '¥' was taken for CNY"),
    ],
)
def test_one_currency_may_be_spelt_in_many_ways(title, cells, message):
    rows = (f"cut,S{n},{cell},1,1,1,1" for n, cell in enumerate(cells))
    case, warned = read("\n".join([HEAD.replace("cost", title), *rows]))
    assert [offer.cost for offer in case.offers] == [5, 6, 7]
    assert message in warned if message else not warned


@pytest.mark.parametrize(
    "content",
    [
        f"{HEAD}\ncut,A,US$5,1,1,1,1\ncut,B,NT$5,1,1,1,1",
        f"{HEAD},Währung\ncut,A,5,1,1,1,1,EUR\ncut,B,5,1,1,1,1,CHF",
        f",,in EUR\n{HEAD}\ncut,A,£5,1,1,1,1",
        f"{HEAD},currency\ncut,A,€5,1,1,1,1,USD",
        workbook(
            Q=[
                NAMES,
                *(
                    ["cut", n, (5, {"num_format": f"[$$-{n}]0"}), 1, 1, 1, 1]
                    for n in ("1009", "C09")
                ),
            ]
        ),
    ],
    ids=["signs", "column", "above", "cell and column", "locales"],
)
def test_two_currencies_are_refused_wherever_they_stand(content):
    with pytest.raises(InputError, match=r"another currency|given both in"):
        read(content)


def test_a_cell_without_the_headers_scale_is_refused():
    with pytest.raises(InputError, match="is in '€', and the header says 'k€'"):
        read(HEAD.replace("cost", "cost (k€)") + "\ncut,A,80000 €,1,1,1,1")


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("Billing", ["per month", "per year", "per month"], ""),
        ("min qty", ["n/a", "-", "1"], ""),
        ("sequence", ["TBD"] * 3, ""),
        ("Order", ["PO-9", "PO-9", "PO-1"], ""),
        ("spares,currency", ["5,EUR", "5,USD", "5,EUR"], ""),
        ("price 5+", [9, 9, 9], "unused columns: 'price 5+'"),
        ("cycle time (s)", [9, 9, 9], "the cycle time was not used"),
    ],
)
def test_an_extra_column_is_ignored_with_a_warning_if_it_looks_relevant(title, cells, message):
    rows = zip(TEXT.splitlines(), [title, *cells], strict=True)
    case, warned = read("\n".join(f"{row},{cell}" for row, cell in rows))
    assert case.offers == CLEAN
    assert message in warned if message else not warned


def test_a_format_that_shows_thousands_changes_nothing():
    rows = [[*row[:2], (row[2], {"num_format": '#,##0.0," k€"'}), *row[3:]] for row in ROWS]
    case, warned = read(workbook(Q=[NAMES, *rows]))
    assert (case.offers, warned) == (CLEAN, "")


@pytest.mark.parametrize("stock", ["Unlimited", "no limit", "∞", "不限"])
def test_a_stock_may_be_unlimited(stock):
    assert read(f"{HEAD}\ncut,A,1,1,1,1,{stock}")[0].offers[0].stock == STOCK


def test_missing_columns_name_those_that_went_unused():
    case, warned = read(TEXT.replace("yield", "grade"))
    assert {offer.yield_rate for offer in case.offers} == {1}
    assert "no column 'yield', so every yield is taken as 1; unused columns: 'grade'" in warned


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},min qty\ncut,A,90,0.9,5,1,20,5\ncut,A,100,0.9,5,1,20,1\ncut,A,80,0.9,5,1,20,10",
        f"{HEAD},quantity\ncut,A,100,0.9,5,1,20,1-4\n,,90,,,,,5-9\n,,80,,,,,10+",
        f"{HEAD},MOQ\ncut,A,100,0.9,5,1,20,\ncut,A,90,,,,,>4\n,A,80,,,,,≥10",
    ],
)
def test_further_rows_with_a_quantity_are_price_breaks(text):
    case, warned = read(text)
    assert (case.offers, warned) == ((mfsn.Offer("cut", "A", 100, 0.9, 5, 1, 20),), "")
    assert case.discounts == (Discount("cut", "A", 5, 90), Discount("cut", "A", 10, 80))


def test_a_quantity_is_the_stock_unless_an_offer_has_further_rows():
    assert read(TEXT.replace("stock", "Qty"))[0].offers == CLEAN
    case, warned = read(TEXT.replace("stock", "Qty") + "\nweld,A,14000,,,,2000")
    assert (case.offers[2].stock, len(case.discounts)) == (STOCK, 1)
    assert "the first price holds from 1 machine" in warned
    with pytest.raises(InputError, match=r"row 5, .*has another capacity than its offer's"):
        read(TEXT.replace("stock", "Qty") + "\nweld,A,14000,,7,,2000")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Total,,17100,,,,1009", "left out, as a summary"),
        (",,17100,,,,1009", "left out, as a summary"),
        ("weld,Mean,15000,0.9,800,0.875,1000", "left out, as a summary"),
        ("Subtotal weld,,15000,,,,", "left out, as a summary"),
        ("// paint,C,1,1,1,1,1", "left out, as a comment"),
        ("Prices hold until May", "taken for a note"),
    ],
)
def test_a_skipped_row_is_reported(row, message):
    case, warned = read(f"{TEXT}\n{row}")
    assert case.offers == CLEAN
    assert re.search(f"row 5.*{message}", warned)


def test_names_that_only_look_like_marks_or_totals_are_read():
    case, warned = read(f"{HEAD}\n#1 press,Total,1,1,1,1,1\nTotal inspection,B,1,1,1,1,1")
    assert case.processes == ("#1 press", "Total inspection")
    assert "read as an offer" in warned


def test_an_offer_above_the_header_is_reported():
    assert "row 1 ('saw, Z'): left out" in read(f"saw,Z,1,1,1,1,1\n{TEXT}")[1]


def test_the_order_of_processes():
    rows = ["20,weld,A,1,1,1,1,1", "10,cut,A,1,1,1,1,1", "20,weld,B,1,1,1,1,1"]
    for title in ("Op no", "Step"):
        case, warned = read("\n".join([f"{title},{HEAD}", *rows]))
        assert (case.processes, warned) == (("cut", "weld"), "")
    assert "'No.' sets the flow order" in read("\n".join([f"No.,{HEAD}", *rows]))[1]
    assert "not grouped by process" in read("\n".join([f"lot,{HEAD}", *rows]))[1]
    with pytest.raises(InputError, match="whether 'weld' or 'cut' comes first"):
        read("\n".join([f"Seq,{HEAD}", *rows]).replace("10", "20"))


def test_a_sheet_that_nearly_matches_is_reported():
    newer = [[*NAMES[:6], "Lieferbar"], *ROWS[:1]]
    case, warned = read(workbook(Cover=[["Hello"]], Old=[NAMES, *ROWS], New=newer))
    assert case.offers == CLEAN
    assert (
        "'Old' was read, though 'New' also looks like a machine table; it has no column stock"
        in warned
    )


def test_hidden_columns_and_merged_figures_are_reported():
    rows = [[*NAMES, "price"], *([*row, 7] for row in ROWS)]
    rows[2][6] = None
    case, warned = read(workbook(Q=rows, hidden=["D:D", "G:G"], merges=["H2:H3"]))
    assert [(offer.cost, offer.stock) for offer in case.offers] == [(7, 6), (7, 6), (7, 1000)]
    for words in ("'price' was taken as the cost", "'yield' is hidden", "H3: merged"):
        assert words in warned


def test_one_struck_figure_is_an_error():
    with pytest.raises(InputError, match="D2: cost is struck out"):
        read(workbook(Q=[NAMES, ["cut", "A", (5, {"font_strikeout": True}), 1, 1, 1, 1]]))


@pytest.mark.parametrize(
    "header",
    [
        "Prozess (Process),Lieferant / Supplier,Preis (Cost),Reliability,Capacity,Yield,Stock",
        "步驟 Process,來源 Supplier,金額 Cost,可用 Reliability,能力 Capacity,合格 Yield,存量 Stock",
        f"Prozess,Lieferant,Preis,Verfügbarkeit,Leistung,Ausbeute,Bestand\n{HEAD}",
        f"{HEAD}\nProzess,Lieferant,Preis,Verfügbarkeit,Leistung,Ausbeute,Bestand",
        "process,supplier,unit,performance,,,stock\n,,price,reliability,capacity,yield,",
        "製程,供應商,成本,可靠度,產能,良率,庫存",
    ],
)
def test_headers_in_two_rows_or_languages(header):
    assert read(TEXT.replace(HEAD, header))[0].offers == CLEAN


def changed(data, part, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(old, new) if part in name else content)
    return buffer.getvalue()


def test_workbooks_from_other_writers_are_read():
    data = workbook(Q=[NAMES, *ROWS])
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    assert (
        read(changed(data, "", usual, b"purl.oclc.org/ooxml/spreadsheetml/main"))[0].offers == CLEAN
    )
    case, warned = read(changed(data, "styles", b'<sz val="11"', b'<sz val="large"'))
    assert case.offers == CLEAN
    assert "were not checked" in warned


def test_a_zero_from_a_formula_is_reported_even_if_the_workbook_seems_calculated():
    data = workbook(Q=[NAMES, ["cut", "A", "=5*5", 1, 1, 1, 1]])
    assert (
        "D2: a formula gives 0"
        in read(changed(data, "workbook", b"fullCalcOnLoad", b"forceFullCalc"))[1]
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"<html><table>", "web page or XML"), (b"%PDF-1.7", "PDF"), (b"\xd0\xcf\x11\xe0", "damaged")],
)
def test_other_kinds_of_file_are_named(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_the_account_does_not_affect_case_equality():
    case, _ = read(f"{TEXT}\nTotal,,17100,,,,")
    assert case == read(TEXT)[0]
    assert replace(case, demand=5).account == case.account != ()
