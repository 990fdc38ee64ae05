"""The demo's page, used in headless Chromium as a planner would."""

import json
import re
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from statistics import median
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from slurrywatch.config.web import WebConfig
from tests.peers.chromium import drawn_charts, open_tab, visiting
from tests.peers.influxd import urlopen
from tests.peers.processes import PATIENCE, end, free_port, running, wait_for
from tests.plants import COMMAND, slurrywatch

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
MARKUP = "<img src=x onerror=alert(1)><b>Sam</b>"
expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def usual_port_taken():
    with ExitStack() as stack:
        with suppress(OSError):  # Then something else has taken it.
            stack.enter_context(socket.create_server((WebConfig().host, WebConfig().port)))
        yield


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    log = tmp_path_factory.mktemp("demo") / "out"
    with usual_port_taken(), log.open("w") as out, running([*COMMAND, "demo"], stdout=out, stderr=subprocess.STDOUT):
        found = wait_for(lambda: re.search(r"Config: (.*)\nLocal page: (.*)\n", log.read_text()), "the demo")
        wait_for(lambda: urlopen(f"{found[2]}healthz").status == 200, "the page")
        yield SimpleNamespace(config=found[1], url=found[2])
    assert "Traceback" not in log.read_text()


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_a_planner_finds_the_worn_pump_acknowledges_its_alert_and_logs_a_repair(browser, demo):
    with visiting(browser, demo.url) as page:
        expect(page.locator("h1")).to_contain_text("P-101 needs a rebuild planned")
        expect(page.locator(".pump-row").first).to_contain_text("Running")
        page.locator(".pump-row .who a").first.click()
        assert drawn_charts(page) == 3
        expect(page.locator(".summary")).to_contain_text("USD")
        page.locator(".main .chart").hover()
        expect(page.locator(".main .hoverlayer")).to_contain_text("Head lost:")

        alert = page.locator(".alert", has_text="wear warning")
        alert.get_by_text("Acknowledge or shelve").click()
        alert.get_by_label("Your name").fill(MARKUP)
        alert.get_by_label("Comment").fill(f"WO 7 {MARKUP}")
        alert.get_by_role("button", name="Acknowledge").click()
        expect(alert).to_contain_text(f"WO 7 {MARKUP}")
        expect(alert).to_contain_text(f"Acknowledged by {MARKUP} on")
        stored = json.loads(slurrywatch("alerts", "list", demo.config, "--pump", "P-101", "--json").stdout)["alerts"]
        assert [one["acknowledged_by"] for one in stored if one["kind"] == "wear_warning"] == [MARKUP]
        assert f"WO 7 {MARKUP}" in [one["comment"] for one in stored]

        open_tab(page, "Maintenance")
        form, wear = page.locator("#maintenance > form"), page.locator("figure.main")
        days = json.load(urlopen(f"{demo.url}api/pumps/P-101"))["days"]
        form.locator("[name=kind]").select_option("clearance")
        form.get_by_label("Your name").fill("Kim")
        form.get_by_label("Note").fill(MARKUP)
        form.get_by_label("Finished").fill("2999-01-01T08:00")
        form.get_by_role("button").click()
        expect(form.locator("output")).to_contain_text("future")
        assert "status of 400" in page.troubles.pop()
        expect(wear).not_to_contain_text("Repair")
        form.get_by_label("Finished").fill(f"{days[-10]['date']}T08:00")
        form.get_by_role("button").click()
        expect(page.locator("[data-part=log]")).to_contain_text(f"{MARKUP} Logged by Kim.")
        expect(wear).to_contain_text("Repair")  # The agent has analysed it again, and the page has followed.
        drawn_charts(page)
        assert page.locator("img").count() == 0

        page.once("dialog", lambda dialog: dialog.accept())
        page.get_by_text("Edit or remove").click()
        page.get_by_role("button", name="Remove").click()
        expect(page.locator("[data-part=log] li")).to_have_count(0)


def test_a_planner_compares_lives_edits_an_entry_and_finds_the_trace(browser, demo):
    def stored():
        return json.load(urlopen(f"{demo.url}api/pumps/P-201"))["maintenance"][-1]

    with visiting(browser, f"{demo.url}pumps/P-201", **PHONE) as page:
        open_tab(page, "Maintenance")
        drawn_charts(page)
        lives, before = page.locator("#lives-P-201"), stored()
        assert lives.locator(".chart").evaluate_all("charts => charts.map(chart => chart.data.length)") == [4, 4]
        expect(lives.locator(".ranking").first).to_contain_text("too few lives")
        expect(lives.locator(".ranking").first.locator("strong")).to_have_text(["High chrome", "Rubber"])

        entry = page.locator("[data-part=log] li").first
        entry.get_by_text("Edit or remove").tap()
        entry.get_by_label("Your name").fill("Kim")
        entry.get_by_label("Material").fill(MARKUP)
        entry.get_by_role("checkbox", name="Liner").uncheck()
        entry.get_by_label("Cost").fill("lots")
        assert fits_the_screen(page)
        entry.get_by_role("button", name="Save").tap()
        expect(entry.locator("output")).to_contain_text("is not a cost")
        assert "status of 400" in page.troubles.pop()
        entry.get_by_label("Cost").fill("9,950")
        entry.get_by_role("button", name="Save").tap()
        expect(lives).to_contain_text(MARKUP)
        assert stored() == before | {"material": MARKUP, "cost": 9950, "parts": ["impeller", "throatbush"]}
        page.get_by_text("Edited and removed entries").tap()
        expect(page.locator("[data-part=log-changes] li")).to_contain_text(re.compile("9,300.*Edited by Kim", re.S))
        assert page.locator("img").count() == 0 and fits_the_screen(page)


def test_a_found_repair_is_confirmed_with_one_button_and_another_impeller_size_is_logged(browser, demo):
    with visiting(browser, f"{demo.url}pumps/P-102") as page:
        open_tab(page, "Maintenance")
        expect(page.locator("#lives-P-102")).to_contain_text("Found, and not logged")
        page.get_by_role("button", name="Confirm as an overhaul").click()
        expect(page.locator("[data-part=log] li")).to_have_count(1)
        expect(page.locator("[data-part=found] li")).to_have_count(0)
        expect(page.locator("[data-part=history]")).to_contain_text("An overhaul was logged")

        form = page.locator("#maintenance > form")
        diameter = form.get_by_label("diameter")
        form.locator("[name=kind]").select_option("clearance")
        expect(diameter).to_be_hidden()
        form.locator("[name=kind]").select_option("impeller")
        form.get_by_label("Your name").fill("Kim")
        form.get_by_role("checkbox", name="Impeller").check()
        diameter.fill("1150 in")
        form.get_by_role("button").click()
        expect(form.locator("output")).to_contain_text("cannot fit")
        assert "status of 400" in page.troubles.pop()
        diameter.fill("1150 mm")
        form.get_by_role("button").click()
        entry = page.locator("[data-part=log] li").first
        expect(entry).to_contain_text("1150 mm")
        expect(diameter).to_be_hidden()

        page.once("dialog", lambda dialog: dialog.accept())
        entry.get_by_text("Edit or remove").click()
        entry.get_by_role("button", name="Remove").click()
        expect(page.locator("[data-part=log-changes]")).to_contain_text(re.compile("1150 mm.*Removed by Kim", re.S))


@pytest.mark.parametrize("pump", ["P-102", "P-103"])  # One has past lives, and the other bearings.
def test_every_tab_fits_a_phone(browser, demo, pump):
    with visiting(browser, demo.url, **PHONE) as page:
        assert fits_the_screen(page)
        page.locator(".pump-row .who a", has_text=pump).tap()
        expect(page.locator(".summary")).to_contain_text("Grinding")
        expect(page.get_by_role("tab")).to_have_count(5)
        for tab in page.get_by_role("tab").all():
            tab.tap()
            drawn_charts(page)
            assert fits_the_screen(page)
            assert not page.locator(".scroll").evaluate_all("all => all.some(e => e.scrollWidth > e.clientWidth)")


def test_tabs_follow_clicks_keys_and_links_and_the_charts_follow_dark_mode(browser, demo):
    with visiting(browser, f"{demo.url}pumps/P-101") as page:
        shown = page.locator(".panel:visible")
        expect(shown).to_contain_text("Energy lost so far")
        assert drawn_charts(page) == 3
        open_tab(page, "Operation")
        expect(shown).to_contain_text("NPSH margin")
        page.get_by_text("Day by day").click()
        assert drawn_charts(page) == 1 + 7 + 2
        page.keyboard.press("Shift+Tab")
        page.keyboard.press("ArrowRight")
        page.keyboard.press("ArrowRight")
        page.reload()
        expect(shown).to_contain_text("1 / (specific speed)⁴")
        page.goto(f"{demo.url}pumps/P-101#maintenance")
        expect(shown).to_contain_text("Log maintenance")

        line = page.locator(".main .js-line").first
        expect(line).to_have_css("stroke", "rgb(23, 100, 171)")
        page.emulate_media(color_scheme="dark")
        expect(page.locator(".summary")).to_have_css("background-color", "rgb(26, 33, 43)")
        expect(line).to_have_css("stroke", "rgb(108, 178, 245)")


def test_a_gauge_that_reads_high_can_be_looked_at(browser, demo):
    with visiting(browser, f"{demo.url}pumps/P-201") as page:
        open_tab(page, "Signals")
        page.locator(".fault", has_text="discharge pressure").get_by_role("link").click()
        page.wait_for_url("**until=*")
        drawn_charts(page)
        gauge = page.locator("#signals figure", has_text="Discharge pressure")
        expect(gauge).to_contain_text("Instrument fault")
        expect(page.locator("#signals figure", has_text="Speed")).not_to_contain_text("Instrument fault")
        kpa = [value for value in gauge.locator(".chart").evaluate("chart => chart.data[0].y") if value]
        assert median(kpa[-60:]) / median(kpa[:150]) == pytest.approx(1.12, abs=0.04)
        page.get_by_role("link", name="Day", exact=True).click()
        expect(page.locator("#signals")).to_contain_text("spread over 5 min")


def test_status_shows_the_running_agent(demo):
    lines = slurrywatch("status", demo.config).stdout.splitlines()
    rows = [line for line in lines if line.startswith("  P-")]
    worst, *to_check, best = (row.split()[0] for row in rows)
    assert (worst, sorted(to_check), best) == ("P-101", ["P-103", "P-201"], "P-102")
    assert "Plan a rebuild" in rows[0] and "Running" in rows[0]


def test_behind_a_password_the_page_works_and_says_when_the_agent_is_gone(browser, plant):
    config, url = plant / "plant.toml", f"http://127.0.0.1:{(port := free_port())}/"
    text = config.read_text().replace("flow = { column", 'flow = { source = "plc", address = 0, type = "int16", column')
    plc = f'[sources.plc]\nurl = "modbus+tcp://127.0.0.1:{free_port()}"\n'
    config.write_text(f'{text}{plc}[web]\nlisten = "127.0.0.1:{port}"\npassword = "correct horse"\n')
    with running([*COMMAND, "run", config]) as agent:
        wait_for(lambda: urlopen(f"{url}healthz").status == 200, "the page")
        with visiting(
            browser, f"{url}pumps/B-2", http_credentials={"username": "", "password": "correct horse"}
        ) as page:
            expect(page.locator(".readings")).to_contain_text("offline")
            alert = page.locator(".alert", has_text="wear limit")
            alert.get_by_text("Acknowledge or shelve").click()
            alert.get_by_label("Your name").fill("Kim")
            alert.get_by_role("button", name="Shelve").click()
            expect(alert).to_contain_text("Shelved by Kim until")
            assert not page.troubles
            end(agent)
            expect(page.get_by_role("alert")).to_contain_text("does not answer")
            page.goto("about:blank")
            page.troubles.clear()


@pytest.mark.parametrize(
    ("locale", "headline", "head_lost", "tab"),
    [
        ("es-CL", "P-101 requiere planificar", "Altura perdida: ", "Mantenimiento"),
        ("pt-BR", "P-101 precisa ter a reforma", "Altura perdida: ", "Manutenção"),
    ],
)
def test_the_page_speaks_the_browsers_language_and_fits_a_phone(browser, demo, locale, headline, head_lost, tab):
    with visiting(browser, demo.url, locale=locale) as page:
        expect(page.locator("h1")).to_contain_text(headline)
        page.goto(f"{demo.url}pumps/P-101")
        drawn_charts(page)
        page.locator(".main .chart").hover()
        expect(page.locator(".main .hoverlayer")).to_contain_text(re.compile(rf"{head_lost}.?\d+,\d %"))
        expect(page.locator(".main .xaxislayer-above")).not_to_contain_text(re.compile("[A-Z]"))  # As in "Dec".
        page.set_viewport_size(PHONE["viewport"])
        open_tab(page, tab)
        wait_for(lambda: fits_the_screen(page), "the page to fit")
        for path in ("", "plan"):
            page.goto(demo.url + path)
            assert fits_the_screen(page)
