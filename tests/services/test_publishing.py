"""What a recomputation withdraws must leave the panels, on a real influxd."""

import time
from contextlib import closing

import pytest

from slurrywatch.agent.delivery import backfill
from slurrywatch.agent.delivery.courier import Courier
from slurrywatch.agent.delivery.reporter import queue_alerts
from slurrywatch.alerts.alarm import Alarm, Kind
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, HOUR_MS, day_start
from slurrywatch.outputs.influx.client import InfluxSink
from slurrywatch.services.importing import store_history
from slurrywatch.services.refresh import refresh
from slurrywatch.store import alarms, maintenance_entries, outbox, results
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import Fault, PumpSpec
from tests.grafana.viewer import ALL, Viewer, panel_named
from tests.plants import config_from

DAYS = 30
SPEC = PumpSpec(wear_rate=0.002, stops_per_week=0, faults=(Fault("density", 12, 12.2, kind="frozen"),))
HEAD_LOSS = panel_named("wear", "Head loss, limit and forecast")


class Site:
    """A store with a month of imported history, and the steps of the agent that send it."""

    def __init__(self, folder, db, server):
        self.folder, self.db, self.server = folder, db, server
        self.now = round(time.time() * 1000) - 60_000
        plant = Plant([SPEC], self.now // 60_000 * 60 - DAYS * 86400)
        times, readings = plant.run(DAYS * 144, 600)
        self.text = config_text(plant) + server.config_table()
        self.config = config_from(folder, self.text)
        values = {Signal(name): column for name, column in readings["P-101"].items()}
        store_history(db, self.config.monitored["P-101"], [Samples((times * 1000).round().astype(int), values)])
        self.view = Viewer(server, ALL, ["P-101"], self.now + HOUR_MS)

    def analyse(self, old="", new=""):
        """With that change to the first config."""
        assert old in self.text
        self.config, self.now = config_from(self.folder, self.text.replace(old, new)), self.now + 1
        refresh(self.db, self.config, self.config.monitored["P-101"], self.now)
        self.deliver()

    def send_history(self):
        while spans := backfill.unsent(self.db, backfill.settings_fingerprints(self.config)):
            backfill.queue_portion(self.db, self.config.monitored["P-101"], spans[0], self.now)
        self.deliver()

    def deliver(self):
        if self.config.influxdb:
            with closing(InfluxSink(self.config.influxdb)) as sink:
                while Courier(sink).send_batch(self.db):
                    pass
        assert self.db.execute("SELECT * FROM rejected").fetchall() == []

    def stored(self, name):
        return [day.row[name] for day in results.days(self.db, "P-101") if name in day.row]


@pytest.fixture
def site(tmp_path, influxd):
    with closing(open_store(tmp_path / "state")) as db:
        yield Site(tmp_path, db, influxd)


def test_figures_that_become_unknown_leave_the_panels_and_can_return(site):
    panels = [HEAD_LOSS, panel_named("performance", "Head: duty and preferred region")]
    site.analyse()
    before = [site.view.panel(panel) for panel in panels]
    assert before[0]["Head loss"] == site.stored("head_loss_pct") and before[0]["Forecast"]
    for days in (60, 61):  # The second rewrite must not forget what the first withdrew.
        site.analyse("baseline_days = 7", f"baseline_days = {days}")
        assert site.view.panel(HEAD_LOSS).keys() == {"Limit"}
        fleet = site.view.panel(panel_named("fleet", "Pumps, worst first"))
        assert (fleet["health"], fleet["head_loss_pct"], fleet["rebuild_on"]) == (["learning"], [None], [None])
    site.analyse("baseline_days = 7", 'method = "paper"')
    assert set(site.view.panel(panels[1])["baseline_head_m"]) == {None}
    site.analyse()
    after = [site.view.panel(panel) for panel in panels]
    assert (after[0], after[1]["baseline_head_m"]) == (before[0], before[1]["baseline_head_m"])


def test_an_event_that_is_gone_leaves_the_annotations_even_if_it_went_while_nothing_was_sent(site):
    entry = maintenance_entries.add(
        site.db, "P-101", MaintenanceEntry(site.now - 10 * DAY_MS, MaintenanceKind.OVERHAUL, note='new "A" \\ liner')
    )
    site.analyse()
    assert len(site.view.annotations("wear", "Repairs")["message"]) == 1
    site.db.execute("DELETE FROM work WHERE id = ?", (entry,))
    site.analyse(site.server.config_table(), "")
    site.analyse()
    assert site.view.annotations("wear", "Repairs") == {}
    assert "signal_lost" in site.view.annotations("wear", "Lost signals")["kind"]


def test_a_corrected_time_zone_does_not_double_the_days(site):
    site.analyse()
    site.analyse('"UTC"', '"Australia/Perth"')
    (series,) = site.view.series(panel_named("performance", "Flow by day")["targets"][0])
    days = [day for day in results.days(site.db, "P-101") if day.has_data]
    assert series["values"] == [[day_start(day.date, site.config.site.zone), day.means.flow_m3_h] for day in days]


def test_a_quiet_analysis_sends_only_the_status_and_a_new_day_redraws(site):
    site.now = site.now // DAY_MS * DAY_MS - 12 * HOUR_MS
    site.analyse()
    for later, expected in ((HOUR_MS, {"pump_status"}), (DAY_MS, {"pump_status", "pump_curve", "pump_forecast"})):
        refresh(site.db, site.config, site.config.monitored["P-101"], site.now + later)
        sent = {item.partition(",")[0] for item in outbox.peek(site.db, "influxdb", 5000).items}
        assert sent - ({"pump_daily", "pump_event"} if later == DAY_MS else set()) == expected


def test_imported_samples_are_sent_once_and_again_after_a_correction(site):
    def heads():
        return [row["head_m"] for row in site.server.query("SELECT head_m FROM pump_sample")]

    site.send_history()
    before = heads()
    assert len(before) == pytest.approx(DAYS * 96, abs=2)
    assert backfill.unsent(site.db, backfill.settings_fingerprints(config_from(site.folder, site.text))) == []
    site.config = config_from(site.folder, site.text.replace('"1.5 m"', '"0.5 m"').replace('"4.5 m"', '"3.5 m"'))
    site.send_history()
    assert heads() == pytest.approx([head + 1 for head in before], abs=0.001)


def test_alerts_follow_their_state(site):
    def listed(after=0):
        queue_alerts(site.db, site.config, site.now + after, repeat_open=bool(after))
        site.deliver()
        return site.view.panel(panel_named("fleet", "Open alerts"))

    fault = Alarm("a", Kind.AGENT_FAULT, "", "job:\nsaving, C:\\", verbatim('A "fault"\\'), site.now, site.now)
    alarms.save(site.db, [fault, Alarm("b", Kind.LOW_SUMP, "P-101", "", verbatim("Low."), site.now, site.now + 1)])
    assert listed()["message"] == ['A "fault"\\', "Low."]
    assert site.view.panel(panel_named("fleet", "Pumps, worst first"))["open_alerts"] == [1]
    alarms.shelve(site.db, 2, "me", site.now, site.now + 1000)
    alarms.save(site.db, [Alarm(**vars(fault) | {"cleared": site.now + 5})])
    assert (listed()["state"], listed(after=2000)["state"]) == (["shelved"], ["unacknowledged"])
    site.view.end += 30 * DAY_MS
    assert listed()["raised_ms"] == [site.now + 1], "a range that ends in the future"
    site.server.query("DROP MEASUREMENT alert_status")
    queue_alerts(site.db, site.config, site.now - 3 * DAY_MS, repeat_open=True)
    assert listed() == {}, "an alert that is no longer repeated"
