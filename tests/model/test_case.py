import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

import mfsn
from mfsn import Case, DemandLevel, InputError, Offer, Repair
from tests.support.plants import press


@pytest.mark.parametrize(
    ("field", "value", "named"),
    [
        ("cost", float("nan"), "cost"),
        ("cost", -1, "cost"),
        ("cost", "12", "cost"),
        ("cost", 10**400, "cost"),
        ("reliability", 1.01, "reliability"),
        ("reliability", True, "reliability"),
        ("capacity", 0, "capacity"),
        ("capacity", float("inf"), "capacity"),
        ("yield_rate", 0, "yield"),
        ("stock", 2.5, "stock"),
        ("stock", -1, "stock"),
        ("stock", 10**10, "stock"),
        ("lines", 0, "lines"),
        ("lines", 10**6, "lines"),
        ("demand", 0, "demand"),
        ("demand", 10.5, "demand"),
        ("demand", 10**12, "demand"),
        ("demand", [], "demand"),
        ("demand", [(5, 1)], "DemandLevel"),
        ("demand", [DemandLevel(5, 0)], "weight above 0"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_value_is_named(field, value, named):
    with pytest.raises(InputError, match=named):
        press(**{field: value})


@pytest.mark.parametrize(
    ("repairs", "message"),
    [
        ([Repair("P01", "P02")], "points forward"),
        ([Repair("P03", "P01"), Repair("P03", "P02")], "has two"),
        ([Repair("p03", "P01")], "did you mean 'P03'"),
    ],
)
def test_a_bad_repair_is_refused(tiny, repairs, message):
    with pytest.raises(InputError, match=message):
        replace(tiny, repairs=repairs)


def test_a_repeated_offer_is_refused(tiny):
    with pytest.raises(InputError, match="'A' has two offers for 'P01'"):
        replace(tiny, offers=[*tiny.offers, tiny.offers[0]])


def test_every_line_needs_a_machine_in_stock(tiny):
    assert replace(tiny, lines=7).lines == 7
    with pytest.raises(InputError, match="stock for 'P02' is 7"):
        replace(tiny, lines=8)


def test_yields_whose_product_would_underflow_are_refused():
    offers = [Offer(f"P{i}", "A", 1, 1, 1, 1e-120, 1) for i in range(3)]
    with pytest.raises(mfsn.TooLargeError, match="yields"):
        Case(offers=offers, lines=1, demand=1)


def test_names_count_in_order_of_first_appearance():
    pairs = [("weld", "Z"), ("cut", "B"), ("weld", "A")]
    case = Case(offers=[Offer(*pair, 1, 1, 1, 1, 1) for pair in pairs], lines=1, demand=1)
    assert case.processes == ("weld", "cut")
    assert case.suppliers == (("Z", "A"), ("B",))
    assert case.offer(0, 1).supplier == "A"


def test_a_case_is_frozen_and_owns_its_lists():
    offers = [Offer("cut", "A", 1, 1, 1, 1, np.int64(1))]
    case = Case(offers=offers, lines=1, demand=1)
    offers.clear()
    assert len(case.offers) == 1
    with pytest.raises(FrozenInstanceError):
        case.lines = 2


def test_a_used_case_can_be_pickled(solar, paper_design):
    before = mfsn.evaluate(solar, paper_design.supplier, paper_design.count)
    copy = pickle.loads(pickle.dumps(solar))
    assert (copy, hash(copy)) == (solar, hash(solar))
    assert mfsn.evaluate(copy, paper_design.supplier, paper_design.count) == before
