"""The bill, the cheapest design to buy, and `cost_unit`, in the outputs of an owned plant."""

import csv
import json
from dataclasses import replace
from decimal import Decimal

import pytest
from openpyxl import load_workbook

import mfsn
from mfsn.cli._main import main
from mfsn.io._front_csv import save_front_csv
from mfsn.model._bill import bill_of
from mfsn.model._words import bill_cells, figures_of
from mfsn.search._cheapest_to_buy import rivals_of
from tests.support import exact_site
from tests.support.plants import press
from tests.support.sites import site_front, tiny_site, with_ownership

UNIT = "<b>$k^$ NTD"
PARTS = ["purchase", "running", "processing", "scrap"]


@pytest.fixture(scope="module", params=[(), ("diffusion",)])
def owned(request):
    case = mfsn.load_case("solar-owned")
    case = replace(case, transfer_after=request.param, line_cost=10.25, cost_unit=UNIT)
    return mfsn.solve(case, "local", iterations=2, max_reliability=0.995)


def test_the_bill_adds_up_as_shown(owned):
    for design in owned.front:
        bill = bill_of(owned.case, design).rounded()
        rows = [bill_cells(row, bill.decimals) for row in bill.rows()]
        amounts = [Decimal(row[-1].replace(",", "")) for row in rows]
        assert [row[0] for row in rows[-5:]] == [*PARTS, "total"]
        assert (sum(amounts[:-5]), sum(amounts[-5:-1])) == (amounts[-5], amounts[-1])
        assert rows[-1][-1] == figures_of(owned.case, design)[0]


def test_choose_has_the_exact_parts_in_json(owned, tmp_path, capsys):
    mfsn.save_result(owned, path := tmp_path / "result.json")
    main(["choose", str(path), "--json"])
    document, design = json.loads(capsys.readouterr().out), owned.choose()
    stations = exact_site.stations(owned.case, design.supplier, design.count)
    parts = dict(zip(PARTS, map(float, exact_site.cost_parts(owned.case, stations)), strict=True))
    assert document["cost_parts"] == pytest.approx(parts)
    assert document["bill"][-1]["cost"] == document["cost"]


def test_tables_have_the_purchase_and_labels_have_the_unit(owned, tmp_path):
    save_front_csv(owned, tmp_path / "front.csv")
    row = next(csv.DictReader((tmp_path / "front.csv").read_text("utf-8-sig").splitlines()))
    assert (list(row)[:2], float(row["purchase"])) == (
        ["cost", "purchase"],
        owned.front[0].purchase,
    )
    mfsn.save_workbook(owned, tmp_path / "report.xlsx")
    assert load_workbook(tmp_path / "report.xlsx")["Front"]["B1"].value == f"purchase ({UNIT})"
    assert "<b>$" not in owned._repr_html_()
    assert "scrap" in owned._repr_html_()


@pytest.mark.parametrize("seed", range(8))
def test_the_cheapest_to_buy_are_near_those_of_brute_force_on_tiny_plants(seed):
    plain = tiny_site(seed)
    case = with_ownership(plain, seed, ("running", "unit", "material"))
    result = mfsn.solve(case, "local", iterations=10, min_reliability=0, max_reliability=1)
    if result.front:
        rivals = rivals_of(result)
        for least, risk, *_ in site_front(plain):
            rival = next(r for r in rivals if r.odds * (1 - risk) <= risk * (1 + 1e-9))
            assert float(least) <= rival.purchase <= 1.05 * least


def test_an_empty_front_names_max_purchase():
    for most in (5, 15):
        case = replace(press(), ownership=mfsn.Ownership(4, max_purchase=most))
        assert (
            "max_purchase" in mfsn.solve(case, "local", iterations=3, min_reliability=0.999).reason
        )
