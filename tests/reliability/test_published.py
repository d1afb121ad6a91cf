from dataclasses import replace

import pytest

import mfsn
from tests.support.data import figures, indices

ENGINES = ["convolution", "rsdp", "diagram"]
TABLE_3 = figures("published/solar-table3")["rows"]
BALL_SCREW = figures("published/ball-screw")


@pytest.mark.parametrize("engine", ENGINES)
def test_the_papers_design(solar, paper_design, engine):
    score = mfsn.evaluate(solar, paper_design.supplier, paper_design.count, engine)
    assert (score.cost, round(score.reliability, 9), score.within_stock) == (
        4002,
        0.990810732,
        True,
    )


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("row", TABLE_3, ids=lambda row: f"{row['demand']}-{row['weights'][0]}")
def test_table_3_holds_as_far_as_it_can(solar, row, engine):
    def score(case):
        design = indices(solar, row["supplier"]), row["count"]
        return mfsn.evaluate(replace(case, demand=row["demand"]), *design, engine)

    printed = score(solar)
    error = abs(printed.reliability - row["reliability"])
    assert printed.within_stock == ("over stock" not in row["check"])
    assert (printed.cost == row["cost"]) == ("do not give the printed cost" not in row["check"])
    assert (error < 1e-9) == (row["check"] == "confirmed")
    if "off by 4e-6" in row["check"]:
        assert 3e-6 < error < 5e-6
    if "capacity >= 7000" in row["check"]:
        offers = [solar.offers[0], replace(solar.offers[1], capacity=7000), *solar.offers[2:]]
        larger = score(replace(solar, offers=offers))
        assert larger.reliability == pytest.approx(row["reliability"], abs=1e-9)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("row", BALL_SCREW["results"], ids=lambda row: row["demand"])
def test_the_ball_screw_line(row, engine):
    stations = BALL_SCREW["stations"]
    offers = [
        mfsn.Offer(f"P{i}", "A", 1, s["reliability"], s["capacity"], s["yield_rate"], s["machines"])
        for i, s in enumerate(stations)
    ]
    case = mfsn.Case(offers=offers, lines=1, demand=row["demand"])
    score = mfsn.evaluate(case, [[0] * 5], [[s["machines"] for s in stations]], engine)
    assert score.reliability == pytest.approx(row["reliability"], abs=BALL_SCREW["tolerance"])


def test_the_bridge_network():
    bridge = figures("published/bridge")
    found = mfsn.union_probability(bridge["vectors"], bridge["pmfs"])
    assert found == pytest.approx(bridge["reliability"], abs=1e-12)
