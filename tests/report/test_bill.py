"""Every output says what is kept, bought and retired, and the bill adds up."""

import csv
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import mfsn
from mfsn.model._bill import bill_of, station_rows
from mfsn.model._layout import section_names
from mfsn.model._totals import breaches
from tests.support import exact_site
from tests.support.data import plant
from tests.support.sites import any_site, site_design, transfer_site


@pytest.mark.parametrize("site", [any_site, transfer_site])
@pytest.mark.parametrize("seed", range(120))
def test_a_bill_adds_up_to_the_brute_force_cost(site, seed):
    case = site(seed)
    arrays = site_design(case, random.Random(seed))
    design, stations = mfsn.Design(*arrays), exact_site.stations(case, *arrays)
    bill = bill_of(case, design)
    assert bill.total == float(exact_site.cost(case, stations))
    for *rows, total in (bill.rows(), bill.short_rows()):
        assert sum(row[-1] for row in rows) == pytest.approx(total[-1]) == bill.total
    machines = sum(row[3] * row[-1] for row in station_rows(case, design, bill))
    sections = exact_site.sections(case)
    new = sum(exact_site.share(case, s) * n for s, n in zip(sections, bill.new_lines, strict=True))
    assert machines + new * case.line_cost == pytest.approx(bill.total)
    assert bill.section_lines == tuple(sum(any(line[s]) for line in stations) for s in sections)
    kept, retired, bought = bill.machines.values()
    assert bought == exact_site.bought(case, stations).total()
    assert kept + bought == design.count.sum()
    assert kept + retired == (case.installed.count.sum() if case.installed else 0)
    assert [use.name for use in bill.uses] == list(case.limits or ())
    for use in bill.uses:
        assert use.used == float(exact_site.use(case, stations, use.name))


@pytest.mark.parametrize("seed", range(120))
def test_a_breach_names_each_section_that_breaks_a_rule(seed):
    case = transfer_site(seed)
    arrays = site_design(case, random.Random(seed))
    found, stations = breaches(case, mfsn.Design(*arrays)), exact_site.stations(case, *arrays)
    assert bool(found) != exact_site.feasible(case, stations)
    for section in exact_site.sections(case):
        named = any(f"in the section {case.processes[section][0]!r}" in text for text in found)
        assert named != exact_site.obeys_rules(case, stations, section)


def test_every_output_of_an_upgrade_shows_what_changes(cli, tmp_path):
    flags = ["--demand", 7000, "--limit", "cost=9000", "--method", "local", "--iterations", 2]
    shown = cli("solve", "solar-upgrade", *flags, "--out", tmp_path).out
    result = mfsn.load_result(tmp_path / "result.json")
    today = mfsn.evaluate(replace(result.case, lines=2), **vars(result.case.installed)).reliability
    (tmp_path / "design.json").write_text(chosen := cli("choose", tmp_path, "--json").out)
    book = CalamineWorkbook.from_path(tmp_path / "report.xlsx")
    for text in (
        shown,
        cli("choose", tmp_path).out,
        cli("evaluate", "solar-upgrade", tmp_path / "design.json", *flags[:4]).out,
        (tmp_path / "report.html").read_text(),
        str(book.get_sheet_by_name("About").to_python()),
        result._repr_html_(),
    ):
        for words in (f"{today:.6f}", "Keeps 34 machines, buys", "retires 0", "of 9,000."):
            assert words in text
    for document in (json.loads(chosen), json.loads((tmp_path / "result.json").read_bytes())):
        assert document["as_installed"]["reliability"] == pytest.approx(today)
        assert document.get("front", [document])[0]["kept"] == 34
    with (tmp_path / "front.csv").open() as file:
        first = next(csv.DictReader(file))
    assert (first["kept"], first["bought"], first["cost used"]) == ("34", "0", "4002")
    assert first["line 2: texturing"] == "4 x S1 (keep 4)"


def test_every_output_gives_the_lines_of_each_section(cli, tmp_path, transfer_result):
    case, design = transfer_result.case, transfer_result.choose()
    why = mfsn.explain(case, design.supplier, design.count)
    lines, names = [section.lines for section in why.sections], section_names(case)
    assert len(set(lines)) > 1
    mfsn.save_result(transfer_result, tmp_path / "result.json")
    cli("report", tmp_path)
    (tmp_path / "design.json").write_text(chosen := cli("choose", tmp_path, "--json").out)
    assert json.loads(chosen)["section_lines"] == lines
    summary = "Builds {}, {} and {} of 3 lines in its 3 sections.".format(*lines)
    assert summary in transfer_result._repr_html_()
    for run in (
        cli("choose", tmp_path),
        cli("evaluate", tmp_path / "result.json", tmp_path / "design.json"),
    ):
        shown = " ".join(run.out.split())
        assert summary in shown
        assert shown.count("==> transfer") == 2
        assert f"{names[why.weakest]} (the weakest)" in shown
        assert f"new lines, texturing to diffusion {lines[0]} 25 {25 * lines[0]}" in shown
    book = CalamineWorkbook.from_path(tmp_path / "report.xlsx")
    sheet = [row[1:3] + row[-1:] for row in book.get_sheet_by_name("Sections").to_python()]
    assert [names[why.weakest], lines[why.weakest], "weakest"] in sheet
    with (tmp_path / "front.csv").open() as file:
        row = list(csv.DictReader(file))[json.loads(chosen)["index"]]
    assert [int(row[f"lines, {name}"]) for name in names] == lines
    for (line, process), count in np.ndenumerate(design.count):
        machines = f"{count} x {case.suppliers[process][design.supplier[line, process]]}"
        assert row[f"line {line + 1}: {case.processes[process]}"] == (machines if count else "")


def test_the_terminal_shows_discounts_line_costs_and_replacements(cli, tmp_path):
    case = plant("solar-upgrade")
    mfsn.save_design(case, mfsn.Design([[0, 1, *[0] * 6]] * 3, [[1] * 8] * 3), tmp_path / "d.json")
    shown = " ".join(cli("evaluate", "solar-upgrade", tmp_path / "d.json").out.split())
    for words in ("S2: discount on 3 -25 -75", "new lines 1 250 250", "1 x S2 (retire 3 x S3)"):
        assert words in shown


def test_token_lines_are_pointed_out_unless_there_is_room(cli):
    run = ["solve", "solar", "--method", "local", "--iterations", 4]
    assert "say so with --room and --min-lines" in cli(*run).out
    assert "token" not in cli(*run, "--room", 9).out
    assert "token" not in cli(*run, "--min-lines", 1).out
