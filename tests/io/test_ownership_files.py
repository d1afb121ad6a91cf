"""Ownership in files and flags."""

import json
import shutil
import tomllib
import warnings
from dataclasses import replace

import pytest

import mfsn
from mfsn import InputError, Offer, Ownership
from mfsn.io._case_file import case_document
from mfsn.model._ownership_doubts import _least_purchase
from tests.support.data import DATA
from tests.support.sites import transfer_site, with_ownership

SAMPLES = DATA / "formats" / "3" / "owned"
CASE = SAMPLES / "case.toml"
TERMS = tomllib.loads(CASE.read_text("utf-8"))["ownership"]
OLD_CASE = """format = 2
lines = 1
demand = 5
limits = { running_cost = 7 }
[[machines]]
process = "cut"
supplier = "A"
cost = 1
reliability = 0.5
capacity = 9
yield = 1
stock = 9
running_cost = 3
mttr = 0
"""


def edited(tmp_path, old, new):
    path = tmp_path / "case.toml"
    path.write_text(CASE.read_text("utf-8").replace(old, new), "utf-8")
    return path


def reloaded(tmp_path, case):
    mfsn.save_case(case, tmp_path / "saved.toml")
    return mfsn.load_case(tmp_path / "saved.toml")


@pytest.mark.filterwarnings("ignore:.*ownership")
@pytest.mark.parametrize("seed", range(20))
def test_a_case_its_result_and_its_designs_survive_saving(tmp_path, seed):
    case = with_ownership(transfer_site(seed), seed)
    assert reloaded(tmp_path, case) == case
    result = mfsn.solve(case, "nsga2", iterations=1, population=8, min_reliability=0)
    mfsn.save_result(result, tmp_path / "result.json")
    again = mfsn.load_result(tmp_path / "result.json")
    assert again == result
    assert [d.purchase for d in again.front] == [d.purchase for d in result.front]
    for design in result.front[:1]:
        assert _least_purchase(case) <= design.purchase + 1e-9
        mfsn.save_design(case, design, tmp_path / "design.json")
        assert (mfsn.load_design(case, tmp_path / "design.json").count == design.count).all()


def test_the_samples_load_without_loss(tmp_path):
    case, result = mfsn.load_case(CASE), mfsn.load_result(SAMPLES / "result.json")
    assert result.case == case == reloaded(tmp_path, case)
    assert (case.ownership, case.cost_unit, case.mttr) == (Ownership(**TERMS), "1,000 €", 6)
    figures = [(offer.running_cost, offer.unit_cost, offer.mttr) for offer in case.offers]
    assert figures == [(1.5, 0, 4), (0, 0.0002, None), (2, 0, None)]
    for design in result.front:
        stations = zip(design.supplier.flat, design.count.flat, [0, 1] * 2, strict=True)
        assert design.purchase == sum(case.offer(p, s).cost * n for s, n, p in stations)
        score = mfsn.evaluate(case, design.supplier, design.count)
        assert design.purchase < design.cost == pytest.approx(score.cost, rel=1e-12)


@pytest.mark.filterwarnings("ignore:.*another version of mfsn")
def test_a_checkpoint_resumes_only_on_its_own_terms(tmp_path):
    case, seen = mfsn.load_case(CASE), []
    saved = mfsn.Checkpoint(shutil.copy(SAMPLES / "checkpoint.npz", tmp_path))
    options = {"iterations": 4, "population": 8, "checkpoint": saved}
    with pytest.raises(InputError, match="case"):
        mfsn.solve(replace(case, ownership=Ownership(4)), "nsga2", **options)
    mfsn.solve(case, "nsga2", **options, callback=seen.append)
    stored = mfsn.load_result(SAMPLES / "result.json").front
    assert [d.purchase for d in seen[0].front] == [d.purchase for d in stored]


def test_json_output_and_records_have_the_purchase(cli, tmp_path):
    chosen = cli("choose", SAMPLES / "result.json", "--json").out
    (tmp_path / "design.json").write_text(chosen, "utf-8")
    scored = json.loads(cli("evaluate", CASE, tmp_path / "design.json", "--json").out)
    assert scored["purchase"] == json.loads(chosen)["purchase"] < scored["cost"]
    case, design = mfsn.load_case("solar-owned"), mfsn.load_records("solar-owned")[0].design
    assert design.purchase == mfsn.evaluate(case, design.supplier, design.count).purchase


def test_without_ownership_no_purchase_is_written_and_it_is_the_cost(tmp_path):
    result = mfsn.load_result(DATA / "formats" / "2" / "result.json")
    assert all(design.purchase == design.cost for design in result.front)
    mfsn.save_result(result, tmp_path / "result.json")
    assert b"purchase" not in (tmp_path / "result.json").read_bytes()


@pytest.mark.parametrize("detail", [{"cost_unit": "EUR"}, {"mttr": 2.5}])
def test_a_label_or_a_repair_time_alone_needs_format_3(tmp_path, detail):
    case = mfsn.load_case("solar", **detail)
    assert case_document(case).items() >= ({"format": 3} | detail).items()
    assert reloaded(tmp_path, case) == case


def test_in_format_2_the_new_names_are_still_resources(tmp_path):
    (path := tmp_path / "old.toml").write_text(OLD_CASE)
    case = mfsn.load_case(path)
    assert case.offers == (Offer("cut", "A", 1, 0.5, 9, 1, 9, {"running_cost": 3, "mttr": 0}),)
    assert case_document(case).items() >= tomllib.loads(OLD_CASE).items()
    assert reloaded(tmp_path, labelled := replace(case, cost_unit="EUR")) == labelled
    with pytest.warns(UserWarning, match="only as a resource.*set format = 3"):
        mfsn.load_case(path, ownership=Ownership(2))


def test_a_running_cost_can_be_both_paid_and_limited(tmp_path):
    text = OLD_CASE.replace("format = 2", "format = 3").replace("mttr = 0", "")
    (path := tmp_path / "new.toml").write_text(text)
    case = mfsn.load_case(path, ownership={"years": 2})
    assert reloaded(tmp_path, case) == case
    front = mfsn.solve(case, "nsga2", iterations=3, population=8).front
    assert [(design.purchase, design.cost) for design in front] == [(1, 7), (2, 14)]


def test_an_argument_replaces_the_whole_table():
    assert mfsn.load_case(CASE, ownership=Ownership(9)).ownership == Ownership(9)
    assert mfsn.load_case(CASE, ownership={}).ownership is None


@pytest.mark.parametrize("source", [CASE, SAMPLES / "result.json"])
@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--years 7", TERMS | {"years": 7}),
        ("--discount-rate 0", TERMS | {"discount_rate": 0}),
        ("--hours-per-year 5 --material-cost 2", TERMS | {"hours_per_year": 5, "material_cost": 2}),
        ("--max-purchase none", {k: v for k, v in TERMS.items() if k != "max_purchase"}),
        ("--years none", None),
    ],
)
def test_a_flag_changes_one_term(cli, source, flags, expected):
    run = cli("check", source, *flags.split(), "--cost-unit", "USD", "--mttr", 3, "--json")
    case = json.loads(run.out)["case"]
    assert (case.get("ownership"), case["cost_unit"], case["mttr"]) == (expected, "USD", 3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("years = 3", "", "ownership: the key 'years' is missing"),
        ("rate = 0.1", "rate = 8", "ownership: discount_rate is 8.*write 0.08 for 8%"),
        ("cost = 0.002", "cost = -1", "ownership: material_cost"),
        ("running_cost = 2", "running_cost = -2", "machines, entry 3: running_cost"),
        ("years = 3", "year = 3", "ownership: .*'year'.*'years'"),
        ("years = 3", "years = 3\nmttr = 2", r"'mttr' stands below \[ownership\]"),
        ("[ownership]", "[[ownership]]", "ownership must be a table"),
    ],
)
def test_bad_terms_in_a_file_are_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"case.toml: {message}"):
        mfsn.load_case(edited(tmp_path, old, new))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--material-cost 1", "--material-cost is a term of ownership"),
        ("--years 0", "--years: years"),
        ("--years 5 --discount-rate 8", "--discount-rate: discount_rate is 8"),
        ("--years none --material-cost 1", "--material-cost has no effect"),
    ],
)
def test_bad_flags_are_named(cli, flags, message):
    run = cli("check", "solar", *flags.split())
    assert (run.status, run.err.count("error")) == (2, 1)
    assert message in " ".join(run.err.split())


def test_terms_that_count_nothing_or_allow_nothing_get_one_warning():
    with pytest.warns(UserWarning, match="solar: ownership: no machine has") as caught:
        mfsn.load_case("solar", ownership=Ownership(5))
    assert len(caught) == 1
    with pytest.warns(UserWarning, match="max_purchase is 59, .* at least 60,") as caught:
        mfsn.load_case(CASE, ownership=Ownership(5, max_purchase=59))
    assert len(caught) == 1
    with warnings.catch_warnings(action="error"):
        mfsn.load_case(CASE, ownership=Ownership(5, max_purchase=60))


def test_check_and_cases_mention_ownership(cli):
    shown = " ".join(cli("check", CASE).out.split())
    assert "plus 2.487 times" in shown  # 1/1.1 + 1/1.21 + 1/1.331
    assert "1,000 €" in shown
    listed = {entry["name"]: entry for entry in json.loads(cli("cases", "--json").out)}
    assert (listed["solar"]["ownership"], listed["solar-owned"]["ownership"]["years"]) == (None, 5)
    assert "Ownership" in mfsn.__all__
