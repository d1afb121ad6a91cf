"""No doubtful guess about a column is silent, and following its advice gives the right figures."""

import csv
import re
import shlex

import pytest

from mfsn import InputError, TooLargeError
from mfsn.cli._case_options import _parse_columns
from mfsn.model._size_limits import STOCK
from tests.support.tables import HEAD, read, workbook

OPTION = r"""--column \w+=(?:"[^"]*"|\w+)"""
USUAL = {
    "cost": "Price|100|130",
    "reliability": "Uptime|0.95|0.96",
    "capacity": "UPH|1200|1100",
    "yield_rate": "Yield|0.99|0.98",
    "stock": "Stock|6|6",
}


def table(*extra, **replaced):
    """Return two offers as text. A column is written as "title|cell|cell", or None to drop it."""
    columns = ["Process|fill|fill", "Supplier|A|B", *(USUAL | replaced).values(), *extra]
    rows = zip(*(column.split("|") for column in columns if column), strict=True)
    return "\n".join(",".join(row) for row in rows)


def as_workbook(text):
    def cell(text):
        if re.fullmatch(r"[\d.]+%", text):
            return float(text[:-1]) / 100, {"num_format": "0.0%"}
        return float(text) if re.fullmatch(r"[\d.]+", text) else text or None

    return workbook(Quotes=[list(map(cell, row)) for row in csv.reader(text.splitlines())])


@pytest.fixture(params=[str, as_workbook], ids=["csv", "xlsx"])
def saved(request):
    return request.param


def figures(case, field):
    return pytest.approx([getattr(offer, field) for offer in case.offers], rel=1e-3)


def advice_in(message):
    """Return the `columns` that each piece of advice in a message stands for."""
    found = re.findall(rf"{OPTION}(?: {OPTION})*", message)
    return [_parse_columns(shlex.split(options)[1::2]) for options in found]


CYCLES = "Cycle time (s)|12|18"
TIMES = "MTBF (h)|2000|1000", "MTTR (h)|4|1"
BY_TIMES = [2000 / 2004, 1000 / 1001]
CAPEX, NO_CAP = [250_000, 90_000], [STOCK, STOCK]
# Each entry has the column that must be named, the table, a figure, and its right values.
DOUBTS = [
    ("Cavities", table("Cavities|1|8", capacity=CYCLES), "capacity", [300, 1600]),
    ("Parts per shot", table("Parts per shot|1|8", capacity=CYCLES), "capacity", [300, 1600]),
    ("Nutzen", table("Nutzen|1|8", capacity=CYCLES), "capacity", [300, 1600]),
    ("模穴數", table("模穴數|1|8", capacity="週期時間(秒)|12|18"), "capacity", [300, 1600]),
    ("Lanes", table("Lanes|2|4", capacity="Strokes/h|50|60"), "capacity", [100, 240]),
    ("Pcs/cycle", table("Pcs/cycle|1|8", capacity=CYCLES), "capacity", [300, 1600]),
    ("Capex ($)", table("Capex ($)|250000|90000", cost="Cost ($/pc)|0.12|0.31"), "cost", CAPEX),
    ("Investment", table("Investment|250000|90000", cost="Cost per unit|1|2"), "cost", CAPEX),
    ("Anlage", table("Anlage|250000|90000", cost="Unit cost|0.12|0.31"), "cost", CAPEX),
    ("Outlay", table("Outlay|€250000|€90000", cost="Cost (€/h)|12|31"), "cost", CAPEX),
    ("設備投資", table("設備投資|250000|90000", cost="成本(元/件)|2|3"), "cost", CAPEX),
    ("Quote US$k", table("Quote US$k|250000|90000"), "cost", CAPEX),
    (
        "Machine cycle time (s)",
        table("Machine cycle time (s)|12|6", capacity="Takt time (s)|3.6|3.6"),
        "capacity",
        [300, 600],
    ),
    ("Weld (sec)", table("Weld (sec)|12|6", capacity="Takt (s)|3.6|3.6"), "capacity", [300, 600]),
    ("加工時間(秒)", table("加工時間(秒)|12|6", capacity="節拍(秒)|3|3"), "capacity", [300, 600]),
    ("Run time (min)", table("Run time (min)|0.2|0.1"), "capacity", [300, 600]),
    ("Net rate", table("Net rate|300|600"), "capacity", [300, 600]),
    (
        "Availability (months)",
        table(*TIMES, reliability="Availability (months)|1|1"),
        "reliability",
        BY_TIMES,
    ),
    ("Proven (pcs/h)", table("Proven (pcs/h)|300|600"), "capacity", [300, 600]),
    ("Actual throughput", table("Actual throughput|300|600"), "capacity", [300, 600]),
    ("MTBF (h)", table(*TIMES, reliability="Reliability|0.61|0.37"), "reliability", BY_TIMES),
    (
        "Mean repair time (min)",
        table(TIMES[0], "Mean repair time (min)|240|60", reliability="可靠度|90%|85%"),
        "reliability",
        BY_TIMES,
    ),
    ("Downtime", table("Downtime|10%|20%"), "reliability", [0.9, 0.8]),
    ("Uptime", table(reliability="Uptime|5%|2%"), "reliability", [0.95, 0.98]),
    (
        "Performance",
        table("Performance|70%|98%", "OEE|65.8%|92.2%"),
        "capacity",
        [840, 1078],
    ),
    ("OEE (%)", table("OEE (%)|65.835|92.2"), "capacity", [840, 1078]),
    ("Line efficiency", table("Line efficiency|0.7|0.98"), "capacity", [840, 1078]),
    ("Leistungsgrad", table("Leistungsgrad|70%|98%"), "capacity", [840, 1078]),
    ("Qty", table(stock="Qty|1|1"), "stock", NO_CAP),
    ("數量", table(stock="數量|2|1"), "stock", NO_CAP),
    ("In stock", table(stock="In stock|1|1"), "stock", NO_CAP),
    ("Available (weeks)", table(stock="Available (weeks)|12|26"), "stock", NO_CAP),
    (
        "Availability (weeks)",
        table(*TIMES, reliability="Availability (weeks)|12|26"),
        "reliability",
        BY_TIMES,
    ),
    ("Availability", table(*TIMES, reliability="Availability|12|26"), "reliability", BY_TIMES),
    (
        "Availability",
        table(*TIMES, reliability="Availability|ex stock|6 wks"),
        "reliability",
        BY_TIMES,
    ),
    ("Waste %", table(yield_rate="Waste %|20%|1%"), "yield_rate", [0.8, 0.99]),
]


@pytest.mark.parametrize(("title", "text", "field", "right"), DOUBTS, ids=[d[0] for d in DOUBTS])
def test_a_doubt_names_its_column_and_its_advice_is_right(saved, title, text, field, right):
    _, warned = read(saved(text))
    message = next(line for line in warned.splitlines() if repr(title) in line)
    change, *others = advice_in(message)
    case, still = read(saved(text), columns=change)
    assert figures(case, field) == right
    assert "--column" not in still
    for columns in others:
        assert message not in read(saved(text), columns=columns)[1]


@pytest.mark.parametrize(
    ("text", "field", "right"),
    [
        (table(reliability="Downtime|5%|2%"), "reliability", [0.95, 0.98]),
        (table(reliability="停機率|0.05|0.02"), "reliability", [0.95, 0.98]),
        (table(reliability="Uptime (annual)|95|98"), "reliability", [0.95, 0.98]),
        (table(yield_rate="Scrap rate|20%|1%"), "yield_rate", [0.8, 0.99]),
        (table(yield_rate="Rejects (%)|0.5|2"), "yield_rate", [0.995, 0.98]),
        (table(yield_rate="Defect rate (ppm)|5000|20000"), "yield_rate", [0.995, 0.98]),
        (table(capacity="Throughput|60 bpm|4000 bph"), "capacity", [3600, 4000]),
        (table(capacity="Capacity|60 CPM|1 pc/s"), "capacity", [3600, 3600]),
        (table(capacity="SPM|60|70"), "capacity", [60, 70]),
        (table("PPM|60|70", capacity=CYCLES), "capacity", [300, 200]),
        (table("Takt (s)|3|3", capacity="CT (s)|12|6"), "capacity", [300, 600]),
    ],
)
def test_complements_and_short_rates_are_read(saved, text, field, right):
    assert figures(read(saved(text))[0], field) == right


@pytest.mark.parametrize(
    "extra",
    [
        ["Lead time (weeks)|12|26", "Warranty (months)|12|24", "Model|F-100|F-200"],
        ["Power (kW)|0.6|0.8", "area|0.6|0.9", "Air (l/min)|200|300", "Setup time (s)|30|40"],
        ["Belt speed (m/min)|20|30", "Exchange rate|1.1|1.2", "Discount|0%|0%"],
        ["VAT|19%|19%", "On-time delivery|95%|90%", "Operators|1|2", "Service ($/yr)|5|6"],
        ["MTBF (h)|95|96", "MTTR (min)|300|240", "Scrap|1%|2%", "Downtime|5%|4%"],
        ["Cavities|1|1", "Performance|100%|100%", "OEE|94%|94.1%", "Cycle time (s)|3|3.27"],
        ["running_cost|3|4", "mttr|4|5"],
    ],
)
def test_columns_that_agree_or_do_not_matter_are_quiet(saved, extra):
    assert read(saved(table(*extra)))[1] == ""


@pytest.mark.parametrize("column", ["Discount|5%|0%", "Speed loss|10%|5%", "Cavities|1+1|2+2"])
def test_a_column_that_cannot_be_applied_is_told_until_it_is_ignored(saved, column):
    title = column.partition("|")[0]
    assert f"{title!r} was not used" in read(saved(table(column)))[1]
    assert read(saved(table(column)), columns={"ignore": title})[1] == ""


def test_downtime_that_is_chosen_as_the_reliability_is_still_its_complement():
    text = table(reliability="Unplanned downtime|5%|2%")
    case, _ = read(text, columns={"reliability": "Unplanned downtime"})
    assert figures(case, "reliability") == [0.95, 0.98]


def test_costs_of_running_are_no_rivals_of_the_cost():
    assert read(f"{HEAD},running_cost,unit_cost,mttr\ncut,A,100,0.9,5,1,3,7,0.02,4")[1] == ""


@pytest.mark.parametrize(
    ("text", "field", "right"),
    [
        (table(cost="Capex ($)|5|6"), "cost", [5, 6]),
        (table(capacity="Speed (bpm)|60|70"), "capacity", [60, 70]),
        (table(capacity="Shot time in s|12|6"), "capacity", [300, 600]),
        (table(reliability="Unplanned outage|5%|2%"), "reliability", [0.95, 0.98]),
        (table("Unit price|5|6"), "cost", [100, 130]),
        (table("Price|5|6"), "cost", [100, 130]),
    ],
)
def test_the_advice_of_an_error_is_right(saved, text, field, right):
    with pytest.raises(InputError) as error:
        read(saved(text))
    assert figures(read(saved(text), columns=advice_in(str(error.value))[0])[0], field) == right


@pytest.mark.parametrize("cells", ["No bid,,,,", "declined,-,-,-,0", "未報價,,,,", ",,,,"])
def test_a_supplier_who_does_not_bid_is_left_out(saved, cells):
    case, warned = read(saved(f"{table()}\nfill,C,{cells}"))
    assert len(case.offers) == 2
    assert "row 4 ('fill, C'): left out" in warned
    with pytest.raises(InputError, match="row 4: 'cap' has no offer"):
        read(saved(f"{table()}\ncap,C,{cells}"))


@pytest.mark.parametrize(
    "cell", ["≥98%", ">0.98", "min. 98%", "98%+", "98% min", "98%以上", "~98 %"]
)
def test_a_bound_is_read_as_its_figure(saved, cell):
    case, warned = read(saved(table(reliability=f"Uptime|95%|{cell}")))
    assert figures(case, "reliability") == [0.95, 0.98]
    assert "3: a bound or an estimate" in warned


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(reliability="Uptime|95%|95-98%"), "give one figure, not a range"),
        (HEAD, "offer"),
        ("Process,Supplier,Price,Downtime,UPH", "offer"),
        (table(cost="Price|5|on request"), "delete the row to leave the offer out"),
        (table(capacity="Capacity|5|60 xyz"), "the unit 'xyz' is unknown"),
        (table(reliability="Availability (days)|12|26"), "is in 'days', so it is not the reliab"),
        (table(reliability="Downtime (h/yr)|12|26"), "is in 'h/yr', so it is not the downtime"),
        ("Process,a,b\nSupplier,A,B\nCost,1,2\nReliability,1,1\nCapacity,1,1", "transpose"),
        ("Bids\n,Vendor,A,B\n,Price,1,2\n,Uptime,1,1\n,UPH,1,1", "run down column [BC]"),
        (
            table("Model|F-100|F-200", stock="Qty|6|4").replace(",B,", ",A,"),
            "'A' has two offers for 'fill'.*different names",
        ),
    ],
)
def test_an_error_names_the_real_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read(saved(text))


def test_two_models_that_differ_only_in_price_do_not_pass_as_a_price_break():
    head = HEAD.replace("stock", "Qty,Machine")
    assert "'Machine' differs" in read(f"{head}\ncut,A,5,1,1,1,1,X\ncut,A,4,1,1,1,4,Y")[1]


def test_each_limit_is_named():
    offer = "\ncut,A,1,1,1,1,1"
    assert read("note\n" * 1000 + HEAD + offer)[0].offers
    with pytest.raises(TooLargeError, match="row 1,002, past the limit of 1,000 rows above"):
        read("note\n" * 1001 + HEAD + offer)
    with pytest.raises(TooLargeError, match="100,000 rows below its header"):
        read(HEAD + offer + "\n# remark" * 100_000)
