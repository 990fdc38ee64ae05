"""`analyze`'s report in headless Chromium, on the screen and on paper."""

import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.peers import debian
from tests.peers.chromium import drawn_charts, visiting
from tests.plants import slurrywatch

NAME = 'Feed <b>"2"</b>'


def pages_of(pdf):
    """Gives the text of each page."""
    program, environment = shutil.which("pdftotext"), None
    if not program:
        program, environment = debian.unpack("poppler-utils") / "usr/bin/pdftotext", debian.environment()
    done = subprocess.run([program, "-layout", "-", "-"], input=pdf, env=environment, capture_output=True, check=True)
    return done.stdout.decode().split("\f")[:-1]


def test_the_report_opens_offline_and_prints_every_tab_on_white(browser, plant, tmp_path):
    config = plant / "plant.toml"
    config.write_text(re.sub(r'(\[pumps."?B-2"?\]\n)', rf"\1name = '{NAME}'\narea = 'Mill'\n", config.read_text()))
    slurrywatch("analyze", config, plant / "history.csv", "--out", tmp_path)
    with visiting(browser, (tmp_path / "report.html").as_uri(), offline=True, color_scheme="dark") as page:
        expect(page.locator("h1").first).to_have_text("B-2 is due for a rebuild.")
        expect(page.locator(".pump-row .badge")).to_have_text(["Rebuild due", "Unproven"])
        page.locator("#pump-B-2").get_by_role("tab", name="Signals").click()
        assert drawn_charts(page) > 8
        expect(page.locator(".panel:visible")).to_have_count(2)
        layouts = "[...document.querySelectorAll('.chart:not(details *)')].map(chart => ({...chart.layout}))"
        page.evaluate(f"addEventListener('beforeprint', () => window.printed = {layouts})")
        pages = pages_of(page.pdf(format="A4"))
        assert max(page.evaluate("printed.map(layout => layout.width)")) < 703  # A4 within its margins.
        assert set(page.evaluate("printed.map(layout => layout.paper_bgcolor)")) == {"#ffffff"}
    for number, text in enumerate(pages, 1):
        lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
        assert lines[-1].replace(" ", "") == f"{number}/{len(pages)}"
        assert len(lines) > 15, text
        assert number == 1 or lines[0] in (f"B-2 {NAME} · Mill", "A-1")
    for heading in ("Energy lost so far", "Margins and load", "What the instruments read", "Inputs used", "Terms"):
        assert heading in "".join(pages)


@pytest.mark.parametrize("language", ["es", "pt"])
def test_longer_languages_fit_the_paper(browser, plant, tmp_path, language):
    config = plant / "plant.toml"
    config.write_text(config.read_text().replace("[site]\n", f"[site]\nlanguage = '{language}'\n"))
    slurrywatch("analyze", config, plant / "history.csv", "--out", tmp_path)
    with visiting(browser, (tmp_path / "report.html").as_uri()) as page:
        page.emulate_media(media="print")
        too_wide = "all => all.filter(one => one.offsetWidth > one.parentElement.offsetWidth).map(one => one.className)"
        assert page.locator(".matrix").count() == 2
        assert page.locator("table").evaluate_all(too_wide) == []
