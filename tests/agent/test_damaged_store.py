"""The whole agent, in this process, on a store that needs salvaging."""

import asyncio
import threading
from contextlib import closing
from types import SimpleNamespace

import aiohttp
import pytest

from slurrywatch.agent.alerting import alert_jobs
from slurrywatch.agent.faults import for_log
from slurrywatch.errors import RunError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.services.open_store import using_store
from slurrywatch.store import alarms, maintenance_entries, results
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import FILE_NAME, open_store
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import salvage
from tests.agent.running import agent, with_history
from tests.chaos.plant import plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.inboxes import Webhook
from tests.peers.processes import PATIENCE, eventually, free_port
from tests.plants import config_from, slurrywatch


def damaged(config, *, header=False):
    with_history(config)
    path = config.site.state_dir / FILE_NAME
    with closing(open_store(path.parent)) as db:
        maintenance_entries.add(db, "A", MaintenanceEntry(5, MaintenanceKind.OVERHAUL))
    with path.open("r+b") as file:
        file.seek(0 if header else path.stat().st_size - 3 * 4096)
        file.write(b"\xff" * 4096)
    return path


async def test_damage_deep_in_the_store_is_salvaged_while_polling_goes_on(config):
    path = damaged(config)
    async with agent(config) as status:
        await eventually(lambda: "store_salvaged" in status.faults, "the salvage")
        salvaged_at = status.frame.time
        with closing(open_store(path.parent)) as db:
            await eventually(lambda: results.days(db, "B") and frames.latest(db).time > salvaged_at, "new results")
            assert (len(maintenance_entries.entries(db)), read_counters(db, 0).lost_polls) == (1, 0)
        assert list(status.faults) == ["store_salvaged"]
    assert len(list(path.parent.glob("damaged-*"))) == 1


@pytest.fixture
async def slow(tmp_path, stub, monkeypatch):
    """Two sources and a webhook, and a salvage that ends only when the test lets it."""
    begun, may_end, real = threading.Event(), threading.Event(), salvage.salvage
    monkeypatch.setattr(salvage, "salvage", lambda *given: (begun.set(), may_end.wait(PATIENCE), real(*given))[-1])
    async with FaultyModbus() as sound, FaultyModbus() as failing:
        with Webhook() as hook:
            text = plant_config({"A": sound.url, "B": failing.url}, stub.url)
            text = text.replace("127.0.0.1:0", address := f"127.0.0.1:{free_port()}")
            config = config_from(tmp_path, f'{text}[[notify]]\nurl = "{hook.url()}"\n[alerts]\noffline_delay = "1 s"\n')
            yield SimpleNamespace(
                config=config,
                url=f"http://{address}",
                begun=begun,
                may_end=may_end,
                failing=failing,
                notices=lambda: [body["subject"] for body in hook.received].count("B"),
            )
    may_end.set()


def stored_alerts(config):
    with using_store(config) as db:
        return [alarm for alarm in alarms.open_alarms(db) if alarm.subject == "B"]


@pytest.mark.parametrize("header", [True, False], ids=["met at the start", "met while running"])
async def test_polls_and_alerts_go_on_during_a_long_salvage(slow, monkeypatch, header):
    monkeypatch.setattr(alert_jobs, "WAIT_FOR_SALVAGE_S", 0.5)
    damaged(config := slow.config, header=header)
    async with agent(config) as status, aiohttp.ClientSession(slow.url) as client:
        await eventually(lambda: slow.begun.is_set() and status.frame, "a poll during the salvage")
        polled = status.frame.time
        await slow.failing.stop()
        await eventually(slow.notices, "the notice")
        with pytest.raises(RunError, match="yet to finish salvaging"):
            stored_alerts(config)
        assert (await client.get("/api/fleet")).status == 503
        slow.may_end.set()
        await eventually(lambda: "store_salvaged" in status.faults and stored_alerts(config), "the stored alert")
    with using_store(config) as db:
        assert polled in [frame.time for frame in frames.after(db, 0)]
    assert slow.notices() == 1


async def test_an_exit_during_a_salvage_stores_the_alerts_raised_in_it(slow):
    damaged(slow.config)
    async with agent(slow.config):
        await eventually(slow.begun.is_set, "the salvage")
        await slow.failing.stop()
        await eventually(slow.notices, "the notice")
        asyncio.get_running_loop().call_later(2, slow.may_end.set)
    assert len(stored_alerts(slow.config)) == 1


async def test_a_short_salvage_at_the_start_repeats_no_alert(slow):
    await slow.failing.stop()
    async with agent(slow.config):
        await eventually(slow.notices, "the notice")
    (before,) = stored_alerts(slow.config)
    damaged(slow.config, header=True)
    async with agent(slow.config) as status:
        await asyncio.sleep(3)  # Longer than the alert's delay.
        slow.may_end.set()
        await eventually(lambda: "store_salvaged" in status.faults, "the salvage")
    assert ([alarm.event_id for alarm in stored_alerts(slow.config)], slow.notices()) == ([before.event_id], 1)


async def test_a_salvage_waits_for_a_command_that_has_the_store_open(config, tmp_path, caplog):
    damaged(config)
    async with agent(config) as status:
        with using_store(config) as db:
            fault = await eventually(lambda: status.faults.get("job:Salvaging"), "the salvage to be put off")
            maintenance_entries.add(db, "B", MaintenanceEntry(6, MaintenanceKind.CLEARANCE, note="during the damage"))
        await eventually(lambda: "store_salvaged" in status.faults, "the salvage")
        listed = await asyncio.to_thread(slurrywatch, "maintenance", "list", tmp_path / "plant.toml")
    assert "during the damage" in listed.stdout
    assert "until another slurrywatch command has ended" in for_log(fault)
    assert (caplog.text.count("Salvaging it"), "Traceback" in caplog.text) == (1, False)
