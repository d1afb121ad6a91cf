"""The page in headless Chromium."""

import json
import os
import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

import mfsn
from tests.support.plants import press
from tests.support.studies import QUICK


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result, or else the page that is there. Any error or request fails the test."""
    page, faults = browser.new_page(offline=True), []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("http") and faults.append(request))

    def opened(result=None):
        if result:
            mfsn.save_report(result, tmp_path / "report.html")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    page.close()
    assert not faults


def chosen(page):
    return int(page.get_attribute("#choice", "data-index"))


def test_the_controls_agree_with_choose(show, solar_result, cli, tmp_path):
    page = show(solar_result)
    mfsn.save_result(solar_result, tmp_path / "result.json")
    assert chosen(page) == solar_result.compromises[0].index
    for control, value, flag in [
        ("#weight", "0.93", "--weights=0.93,0.07"),
        ("#target", "0.995", "--target=0.995"),
        ("#budget", "4500", "--budget=4500"),
        ("#weight", "0", "--weights=0,1"),
    ]:
        page.fill(control, value)
        assert chosen(page) == json.loads(cli("choose", tmp_path, flag, "--json").out)["index"]
    slider = page.locator("#weight").bounding_box()
    page.mouse.move(slider["x"] + 5, middle := slider["y"] + slider["height"] / 2)
    page.mouse.down()
    page.mouse.move(slider["x"] + slider["width"] + 20, middle, steps=4)
    page.mouse.up()
    assert chosen(page) == len(solar_result.front) - 1
    ring, point = (
        page.locator(mark).last.bounding_box() for mark in ("#ring", ".trace >> nth=0 >> .point")
    )
    for edge, size in (("x", "width"), ("y", "height")):
        assert ring[edge] + ring[size] / 2 == pytest.approx(point[edge] + point[size] / 2, abs=2)
    page.fill("#budget", "1")
    assert "No design is within" in page.inner_text("#rule")
    assert not page.is_visible("#shopping")


def test_a_click_shows_that_design(show, solar_result):
    page = show(replace(solar_result, proven_up_to=solar_result.front[3].cost))
    assert page.locator(".trace").first.locator(".point").count() == 4
    page.locator(".trace").nth(1).locator(".point").last.click(force=True)
    page.wait_for_selector(f"#choice[data-index='{len(solar_result.front) - 1}']")
    design, case = solar_result.front[-1], solar_result.case
    stations = zip(design.count.flat, case.suppliers * 2, design.supplier.flat, strict=True)
    expected = [f"{count} \u00d7 {names[index]}" for count, names, index in stations]
    assert page.locator("#plant tbody td").all_inner_texts() == expected
    assert page.locator("#plant .loop").count() == 3
    assert page.inner_text("#status") == "best found"
    costs = page.locator("#shopping td:last-child").all_inner_texts()
    *parts, total = (float(cost.replace(",", "")) for cost in costs)
    assert sum(parts) == total == design.cost


def test_a_target_that_is_met_exactly_counts(show):
    page = show(mfsn.solve(press(), "exact", iterations=0))
    page.fill("#target", "0.99999")
    assert page.inner_text("#cost") == "50"


def test_names_stay_text(show, hostile):
    page = show(hostile)
    assert page.inner_text("h1") == hostile.case.name
    assert page.title() != "run"
    seen = ""
    for weight in ("0", "1"):
        page.fill("#weight", weight)
        seen += page.inner_text("#shopping")
    assert "<script>" in seen


def test_an_empty_front_says_why(show):
    page = show(mfsn.solve(press(demand=301, stock=3)))
    assert "1 short of the demand" in page.inner_text(".alert")
    assert page.inner_text("#cost") == "30"


def test_a_batch_shows_its_tables_and_figures(show, tmp_path, hostile):
    mfsn.batch(QUICK | {"cases": [hostile.case]}, tmp_path, jobs=1)
    page = show()
    assert page.inner_text("#methods td").startswith(hostile.case.name)
    widths = page.locator("img").evaluate_all("all => all.map(image => image.naturalWidth > 0)")
    assert widths == [True] * 3
