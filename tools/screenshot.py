"""Draws the README's picture of the page: python -m tools.screenshot"""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import mfsn

PICTURE = Path(__file__).parent.parent / "docs" / "img" / "page.png"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        mfsn.save_report(
            mfsn.solve(mfsn.load_case("solar"), "exact"), path := Path(folder, "p.html")
        )
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 1400})
        page.goto(path.as_uri())
        page.fill("#target", "0.99")
        top, last = (page.locator(part).bounding_box() for part in ("#proof", "#demand"))
        height = last["y"] + last["height"] - top["y"]
        page.screenshot(path=PICTURE, clip={"x": 0, "y": top["y"], "width": 1280, "height": height})
