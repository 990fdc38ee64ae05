"""The plan on a real store: its calendar, its downloads, and the one date wherever it is told."""

import csv
import io
import shutil
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta

import openpyxl
import pytest
from icalendar import Calendar
from playwright.sync_api import expect

from slurrywatch.agent.alerting.alerter import Alerter
from slurrywatch.agent.delivery.weekly_report import sinks_with_reports
from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.time import DAY_MS, HOUR_MS
from slurrywatch.services.importing import import_exports
from slurrywatch.services.plan import remove_shutdown
from slurrywatch.services.status_point import status_line
from slurrywatch.services.stored_status import stored_status
from slurrywatch.store.database import open_store
from slurrywatch.text.formats import written
from slurrywatch_sim.spec import PumpSpec
from tests.peers.chromium import visiting
from tests.peers.inboxes import Mailbox
from tests.peers.influxd import urlopen
from tests.peers.processes import PATIENCE, free_port, running, wait_for
from tests.plants import COMMAND, config_from, slurrywatch, write_plant
from tests.web.visits import client_of, json_of, raise_alarm, text_of

NAME = '=1+1, <b>"Mill"; ñ</b>'
expect.set_options(timeout=PATIENCE * 1000)


def after(days):
    return datetime.now(UTC).date() + timedelta(days=days)


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    """A sound pump, and one that reaches its limit in about 20 days."""
    folder = tmp_path_factory.mktemp("worn")
    specs = [PumpSpec(id="A-1", wear_rate=0), PumpSpec(id="B-2", wear_rate=0.002)]
    config, history = write_plant(folder, specs, 40, step=600, start=time.time() // 600 * 600 - 40 * 86400)
    import_exports(load_config(config), [history])
    return folder


@pytest.fixture
def planned(worn, tmp_path):
    """Makes the config of a copy, with shutdowns in 2 and 90 days."""
    folder = shutil.copytree(worn, tmp_path / "plant")
    keys = f"[pumps.B-2]\nname = '{NAME}'\narea = 'Grinding'\nparts_lead_time = '1 d'\n"
    text = (folder / "plant.toml").read_text().replace("[pumps.B-2]\n", keys)
    text += f"\n[[shutdowns]]\ndate = {after(90)}\n[[shutdowns]]\ndate = {after(2)}\nname = '{NAME}'\n"
    return lambda more="", port=0: config_from(folder, f'{text}{more}\n[web]\nlisten = "127.0.0.1:{port}"\n')


@pytest.mark.parametrize(
    ("table", "error"),
    [("date = '14/3/2027'", "year, month and day"), ("date = 2027-03-14\npumps = ['B2']", 'did you mean "B-2"')],
)
def test_a_wrong_shutdown_in_the_config_is_explained(planned, table, error):
    with pytest.raises(UserError, match=error):
        planned(f"[[shutdowns]]\n{table}\n")


async def test_every_output_gives_the_same_date(planned):
    config, day = planned(), after(2)
    raise_alarm(config, "wear_warning")
    told = f"The date to book is {written(day)}"
    async with client_of(config) as client:
        fleet = await json_of(client, "/api/fleet")
        pump, sound = fleet["pumps"]
        assert (pump["rebuild_on"], pump["order_parts_by"], sound["rebuild_on"]) == (str(day), str(after(1)), None)
        assert [one["chance_to_last_pct"] >= 90 for one in pump["chances"]] == [True, False]
        assert told in pump["verdict"] and told in fleet["alerts"][0]["message"]
        for path in ("/", "/plan", "/report.html"):
            assert told in await text_of(client, path)
        own_page = await text_of(client, "/pumps/B-2")
        assert f'Date to book</dt><dd><b class="figure">{written(day)}<' in own_page
        assert own_page.lower().count("date to book") == 1
        for path in ("/pumps.csv", "/plan.csv"):
            row = next(csv.DictReader(io.StringIO((await text_of(client, path)).lstrip("\ufeff"))))
            assert (row["pump"], row["next_shutdown"], row["rebuild_on"]) == ("B-2", str(day), str(day))
        assert row["name"] == f"'{NAME}"
    now = round(time.time() * 1000)
    with closing(open_store(config.site.state_dir)) as db:
        assert f'rebuild_on="{day}"' in status_line(stored_status(db, config.monitored["B-2"], now), now)
    for command in (["status"], ["alerts", "list", "--json"]):
        assert told in " ".join(slurrywatch(*command, config.site.state_dir.parent / "plant.toml").stdout.split())


async def test_a_loss_that_is_not_measurable_has_no_number_beside_it(planned):
    config = planned()
    async with client_of(config) as client:
        _, sound = (await json_of(client, "/api/fleet"))["pumps"]
        assert "no measurable loss" in sound["verdict"] and "head_loss_pct" in sound["wear"]
        assert '<b class="figure quiet">None seen</b>' in await text_of(client, "/")
    table = " ".join(slurrywatch("status", config.site.state_dir.parent / "plant.toml").stdout.split())
    assert "A-1 Healthy None seen - -" in table


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"date": "soon"}, "year, month and day"),
        ({"date": "2020-01-01"}, "has passed"),
        ({"date": "9999-01-01"}, "needs a year"),
        ({"date": str(after(5)), "pumps": "A-1, C-3"}, 'no pump "C-3"'),
        ({"date": str(after(5)), "name": "x" * 201}, "200 characters"),
        ({"date": str(after(90)), "name": "Twice"}, "already has a shutdown"),
    ],
)
async def test_a_refused_change_leaves_the_calendar_as_it_was(planned, fields, error):
    async with client_of(planned()) as client:
        before = (await json_of(client, "/api/fleet"))["shutdowns"]
        response = await client.post(f"/api/shutdowns/{before[0]['id']}", json=fields)
        assert response.status == 400 and error in (await response.json())["error"]
        assert (await json_of(client, "/api/fleet"))["shutdowns"] == before


def test_alerts_reminders_and_the_mailed_summary_give_the_date_of_the_day(planned):
    with Mailbox() as mailbox:
        weekly = f"weekly_digest = '{after(2):%A} 00:00'\nattach_report = true\npumps = ['B-2']\n"
        config = planned(f"[alerts]\nremind_after = '1 h'\n[[notify]]\nurl = '{mailbox.url()}'\n{weekly}")
        alerter, start = Alerter(config, AgentStatus()), round(time.time() * 1000)
        with closing(open_store(config.site.state_dir)) as db:

            def notice(later, event):
                alerter.begin(start + later, later / 1000)
                alerter.read(db)
                found = [one for _, one in alerter.check() if one.event == event]
                alerter.save(db, [])
                return next(one for one in found if one.kind in ("wear_warning", ""))

            assert f"The date to book is {written(after(2))}" in notice(0, "raised").message
            remove_shutdown(db, config, str(after(2)))
            moved = stored_status(db, config.monitored["B-2"], start).plan.rebuild_on
            assert moved > after(2)
            assert f"The date to book is {written(moved)}" in notice(2 * HOUR_MS, "reminder").message
            summary = notice(2 * DAY_MS, "digest")
        (sink,) = sinks_with_reports(config)
        sink.send([summary.line])
    (mail,) = mailbox.received
    (report,) = mail.iter_attachments()
    text = report.get_payload(decode=True).decode()
    assert f"The date to book is {written(moved)}" in summary.message
    assert f"Order the parts by {written(moved - timedelta(days=1))}" in summary.message
    assert f"The date to book is {written(moved)}" in text
    assert (report.get_filename(), "pump-A-1" in text) == ("report.html", False)


@pytest.mark.slow
def test_a_planner_moves_shutdowns_and_downloads_the_plan(browser, planned):
    port = free_port()
    config, url = planned(port=port).site.state_dir.parent / "plant.toml", f"http://127.0.0.1:{port}/"
    with running([*COMMAND, "run", config]):
        wait_for(lambda: urlopen(f"{url}healthz").status == 200, "the page")
        with visiting(browser, url, viewport={"width": 360, "height": 740}) as page:
            page.locator("a[href$=plan]").first.click()
            row = page.locator(".plan-row", has_text="B-2")
            expect(row).to_contain_text(f"The date to book is {written(after(2))} ({NAME}).")
            assert page.evaluate("document.documentElement.scrollWidth") <= 360

            new = page.locator("#new-shutdown")
            new.get_by_label("First day").fill(str(after(4)))
            new.get_by_label("Name").fill("Belt change")
            new.get_by_label("Pumps").fill("B-2")
            new.get_by_role("button").click()
            expect(row).to_contain_text(f"{written(after(4))} (Belt change)")

            def opened(text):
                entry = page.locator(".shutdown-entry", has_text=text)
                entry.get_by_text("Change or remove").click()
                return entry

            page.once("dialog", lambda dialog: dialog.accept())
            opened("Belt change").get_by_role("button", name="Remove").click()
            expect(page.locator(".shutdown-entry")).to_have_count(2)
            entry = opened("Mill")  # One from the config.
            entry.get_by_label("First day").fill(str(after(3)))
            entry.get_by_role("button", name="Save").click()
            expect(row).to_contain_text(f"{written(after(3))} ({NAME})")
            expect(page.locator(".shutdown-entry")).to_have_count(2)

            def download(link):
                with page.expect_download() as saved:
                    page.get_by_role("link", name=link).click()
                return saved.value.path().read_bytes()

            assert f",{after(3)},{after(2)}," in download("CSV").decode()
            header, first, _ = openpyxl.load_workbook(io.BytesIO(download("Excel")))["Plan"].rows
            cells = {name.value: cell for name, cell in zip(header, first, strict=True)}
            assert (cells["name"].value, cells["name"].data_type) == (NAME, "s")
            assert cells["rebuild_on"].value.date() == after(3)
            events = {str(one["summary"]): one.start for one in Calendar.from_ical(download("Calendar feed")).events}
            assert events == {
                "Shutdown": after(90),
                f"Shutdown: {NAME}": after(3),
                f"Rebuild B-2 ({NAME})": after(3),
                f"Order parts for B-2 ({NAME})": after(2),
            }
            assert b'id="timeline"' in download("Full report")
