"""Verdicts from whole histories: by `analyze`, and by the store as the page and the alerts read it."""

import time
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

import slurrywatch
from slurrywatch.agent.alerting.alerter import Alerter
from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.frames import Frame, Layout, PumpSignal
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.services.importing import import_exports
from slurrywatch.services.maintenance import log_entry
from slurrywatch.services.stored_status import stored_status
from slurrywatch.store import alarms
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.live import Ports
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from, read_csv, simulate, write_plant

SPEC = PumpSpec(meter="power", stops_per_week=0)
FIRST_DAY = date(2025, 3, 1)


def plant(folder, spec, days=10, last_rebuild=None, start=START):
    config, history = write_plant(folder, [spec], days, step=900, start=start)
    if last_rebuild:
        config.write_text(config.read_text().replace("baseline_days", f"last_rebuild = {last_rebuild}\nbaseline_days"))
    return config, history


@pytest.mark.parametrize(
    ("changes", "rebuilt_days_before", "health", "reference"),
    [
        ({}, None, "healthy", "record_start"),
        ({"initial_wear": 0.15}, None, "check", "record_start"),
        ({"curve_known": False}, None, "unproven", "record_start"),
        ({"curve_known": False}, 2, "healthy", "new"),
        ({"curve_known": False}, 200, "unproven", "record_start"),
    ],
)
def test_healthy_is_earned_alike_in_analyze_and_the_store(tmp_path, changes, rebuilt_days_before, health, reference):
    rebuilt = FIRST_DAY - timedelta(rebuilt_days_before) if rebuilt_days_before else None
    file, history = plant(tmp_path, replace(SPEC, **changes), last_rebuild=rebuilt)
    (row,) = slurrywatch.analyze(file, history).pumps.to_dicts()
    assert (row["health"], row["reference"], row["service"]) == (health, reference, "duty")
    config = load_config(file)
    import_exports(config, [history])
    with closing(open_store(config.site.state_dir)) as db:
        stored = stored_status(db, config.monitored["P-101"], round((START + 10 * 86400) * 1000))
    assert (stored.health.state, stored.reference.name) == (health, reference)


def test_a_doubt_heads_the_report_which_lists_its_inputs(tmp_path):
    slurrywatch.analyze(*plant(tmp_path, replace(SPEC, gauge_height_error=8), days=3)).write(tmp_path)
    (row,) = read_csv(tmp_path / "pumps.csv")
    assert ",".join(row) == (
        "pump,health,verdict,service,reference,head_loss_pct,limit_date,running_hours_to_limit,"
        "next_shutdown,chance_to_last_pct,rebuild_on,order_parts_by"
    )
    assert row["health"] == "check" and "Check the heights" in row["verdict"]
    report = (tmp_path / "report.html").read_text()
    assert report.index("Check the heights") < report.index("<h1>")
    assert "<span>impeller_diameter</span><b>1.200\u00a0m" in report


@pytest.mark.parametrize("text", ['"last spring"', "2025", "0025-01-31"])
def test_a_last_rebuild_that_is_no_date_is_refused(tmp_path, text):
    with pytest.raises(UserError, match="last_rebuild"):
        load_config(plant(tmp_path, SPEC, days=0.1, last_rebuild=text)[0])


def open_alerts(db, config, now):
    alerter = Alerter(config, AgentStatus())
    alerter.begin(now, 0.0)
    alerter.read(db)
    alerter.save(db, alerter.check())
    return {alarm.kind for alarm in alarms.open_alarms(db, "P-101")}


def test_a_doubt_is_an_alert_until_the_config_is_mended(tmp_path):
    now = round(time.time() * 1000)
    for height_error, expected in ((8, {"setup_doubt"}), (0, set())):
        file, history = plant(
            tmp_path, replace(SPEC, gauge_height_error=height_error), 3, start=now // 1000 - 3 * 86400
        )
        config = load_config(file)
        import_exports(config, [history])
        with closing(open_store(config.site.state_dir)) as db:
            assert open_alerts(db, config, now) == expected


def test_live_readings_raise_a_doubt_before_any_day_is_finished(tmp_path):
    simulated, pump, readings = simulate(SPEC, 0.1)
    config, status = config_from(tmp_path, config_text(simulated, Ports(5020, 4840))), AgentStatus()
    layout = Layout(tuple(PumpSignal(pump.id, signal, pump.units[signal]) for signal in readings.values))
    alerter, seen = Alerter(config, status), []
    with closing(open_store(config.site.state_dir)) as db:
        for row, power_gain in enumerate([1, 0.6, 1, 1, 0.6, 0.6, 0.6, 1, 1], start=100):
            values = [column[row] * (power_gain if name == "power" else 1) for name, column in readings.values.items()]
            now = int(readings.time[row])
            status.frame = Frame(now, layout, np.array(values), np.zeros(len(values), np.uint8))
            alerter.begin(now, row * 60.0)
            alerter.read(db)
            alerter.save(db, alerter.check())
            found = stored_status(db, pump, now)
            seen.append(([alarm.subject for alarm in found.alarms if alarm.kind == "setup_doubt"], found.health.state))
    assert seen == [([], "unknown")] * 5 + [(["power"], "check")] * 3 + [([], "unknown")]


def test_a_logged_rebuild_ends_the_old_wear_alert_at_once(tmp_path):
    now = round(time.time() * 1000)
    file, history = plant(tmp_path, replace(SPEC, wear_rate=0.008), days=22, start=now // 1000 - 22 * 86400)
    config = load_config(file)
    import_exports(config, [history])
    with closing(open_store(config.site.state_dir)) as db:
        assert "wear_limit" in open_alerts(db, config, now)
        log_entry(db, "P-101", MaintenanceEntry(now, MaintenanceKind.OVERHAUL))
        assert not {"wear_warning", "wear_limit"} & open_alerts(db, config, now)
        status = stored_status(db, config.monitored["P-101"], now)
    assert (status.health.awaiting_data, status.health.day, status.waste) == (True, None, None)
