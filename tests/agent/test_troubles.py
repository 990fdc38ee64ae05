"""The whole agent, in this process, while parts of it fail."""

import asyncio
import logging
import re
import time
from contextlib import closing, suppress

import aiohttp
import pytest

from slurrywatch.agent import housekeeping, time_until_full
from slurrywatch.agent.delivery import courier, reporter
from slurrywatch.agent.faults import for_log
from slurrywatch.agent.recording import aggregation
from slurrywatch.agent.supervisor import supervise
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.outputs.sink import RetryLaterError
from slurrywatch.services import refresh
from slurrywatch.store import maintenance_entries, outbox, results
from slurrywatch.store.database import open_store
from slurrywatch.store.readings import frames
from slurrywatch.store.worker import StoreWorker
from tests.agent.running import agent, with_history
from tests.chaos.plant import plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.influx_stub import Reply
from tests.peers.processes import eventually, free_port
from tests.plants import config_from
from tests.web.visits import json_of, text_of


async def test_one_pumps_failures_stop_no_other(config, stub, monkeypatch):
    def failing_for_a(function, pump_of=lambda pump: pump):
        return lambda first, *rest: 1 / 0 if pump_of(first).id == "A" else function(first, *rest)

    with_history(config)
    with monkeypatch.context() as patch:
        patch.setattr(refresh, "Engine", failing_for_a(refresh.Engine, lambda pumps: pumps[0]))
        patch.setattr(aggregation, "live_tables", failing_for_a(aggregation.live_tables))
        async with agent(config) as status:
            with closing(open_store(config.site.state_dir)) as db:
                await eventually(lambda: results.days(db, "B") and len(status.faults) == 2, "B's days")
                assert "The analysis of A failed (ZeroDivisionError" in for_log(status.faults["analysis:A"])
                # With an hour between points, this is the one that is sent at the start.
                await eventually(lambda: any(line.startswith("pump_sample,pump=B") for line in stub.accepted), "B")
                patch.undo()
                maintenance_entries.add(db, "A", MaintenanceEntry(5, MaintenanceKind.CLEARANCE))
                await eventually(lambda: results.days(db, "A") and "analysis:A" not in status.faults, "A's days")


async def test_an_exit_keeps_the_poll_under_way(tmp_path, stub):
    async with FaultyModbus() as slow, FaultyModbus() as silent:
        slow.lateness, silent.deaf_after_connect = 0.2, 600
        slow.inject("late")
        text = plant_config({"A": slow.url, "B": silent.url}, stub.url)
        config = config_from(tmp_path, text.replace('"200 ms"', '"1 min"').replace('"300 ms"', '"30 s"'))
        async with agent(config):
            await eventually(lambda: slow.requests, "the first request")
    with closing(open_store(config.site.state_dir)) as db:
        assert (frames.latest(db).qualities == 0).tolist() == [True] * 3 + [False] * 3


async def test_an_outage_is_logged_once_with_a_summary(config, stub, caplog):
    stub.replies += [Reply(503), Reply(404)]
    with caplog.at_level(logging.INFO, "slurrywatch.agent.delivery.courier"):
        async with agent(config):
            await eventually(lambda: "works again after" in caplog.text, "the summary")
    assert [r.levelname for r in caplog.records if r.name == courier.log.name] == ["WARNING", "INFO"]


async def test_an_outage_tells_people_how_long_the_store_has_room(tmp_path, stub, monkeypatch):
    monkeypatch.setattr(time_until_full, "FIRST_ESTIMATE_SECONDS", 1.0)
    monkeypatch.setattr(housekeeping, "TRIM_EVERY_SECONDS", 0.2)
    stub.replies += [Reply(503)] * 100
    port = free_port()
    async with FaultyModbus() as server:
        text = plant_config({"A": server.url}, stub.url).replace("127.0.0.1:0", f"127.0.0.1:{port}")
        config = config_from(tmp_path, f'{text}[alerts]\nbacklog_delay = "1 s"\n')
        async with agent(config) as status, aiohttp.ClientSession(f"http://127.0.0.1:{port}") as client:
            await eventually(lambda: status.room_seconds, "an estimate")
            assert (await json_of(client, "/api/fleet"))["agent"]["hours_left"] > 1
            assert "The store has room until at least" in (await text_of(client, "/")).partition("<td>Store</td>")[2]


async def test_a_blocked_event_loop_shows_in_the_health_point(config, stub, monkeypatch):
    monkeypatch.setattr(reporter, "HEALTH_EVERY_SECONDS", 2.0)

    def lag_sent():
        return any(float(lag) >= 1 for lag in re.findall(r"loop_lag_s=([\d.]+)", "\n".join(stub.accepted)))

    async with agent(config) as status:
        await eventually(lambda: status.frame, "the first poll")
        time.sleep(1.6)  # noqa: ASYNC251 - the fault under test
        await eventually(lag_sent, "a point with that lag")


@pytest.mark.parametrize(("channel", "least", "most"), [("mail", 30, 60), ("influxdb", 899, 900)])
async def test_only_influxdb_may_ask_for_a_long_wait(tmp_path, monkeypatch, channel, least, most):
    class Busy:
        batch_size = 1

        def send(self, items):
            raise RetryLaterError("busy", wait=900)

    async def note_wait(seconds):
        raise TimeoutError(seconds)

    sink, store = Busy(), StoreWorker(tmp_path, "test")
    sink.channel = channel
    await store.call(outbox.put, channel, ["item"], round(time.time() * 1000))
    monkeypatch.setattr(asyncio, "sleep", note_wait)
    with pytest.raises(TimeoutError) as waited:
        await courier.Delivery(sink, store, AgentStatus()).run()
    await store.close()
    assert least <= waited.value.args[0] <= most


async def test_a_job_that_keeps_failing_is_one_fault_logged_once(caplog):
    faults, tries = {}, []

    async def job():
        tries.append(1)
        raise KeyError(len(tries))

    task = asyncio.create_task(supervise("Sweeping", job, faults))
    await eventually(lambda: len(tries) == 2, "a second try")
    task.cancel()
    with suppress(asyncio.CancelledError):
        await task
    assert (list(faults), len(caplog.records)) == (["job:Sweeping"], 1)
