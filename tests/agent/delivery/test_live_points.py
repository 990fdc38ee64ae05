"""Sample points skip the outbox while InfluxDB answers, and still arrive and count once each when it does not."""

import asyncio
from contextlib import closing
from types import SimpleNamespace

import pytest

from slurrywatch import clock
from slurrywatch.agent.delivery.live_points import LivePoints
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.status_json import agent_json
from slurrywatch.store import outbox
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import open_store
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.waiting import NONE_WAITING
from slurrywatch.store.worker import StoreWorker
from tests.agent.running import agent
from tests.alerts.rig import Rig
from tests.chaos.plant import TICK, plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.influx_stub import Reply
from tests.peers.processes import eventually, running
from tests.plants import COMMAND, config_from


@pytest.fixture
async def config(tmp_path, stub):
    async with FaultyModbus() as server:
        yield config_from(tmp_path, plant_config({"A": server.url}, stub.url))


def sample_times(lines):
    return [int(line.split()[-1]) for line in lines if line.startswith("pump_sample")]


def poll_times(db):
    return {frame.time // TICK * TICK for frame in frames.after(db, 0)}


async def newer_point(stub, by=0):
    since = clock.now() + by
    await eventually(lambda: max(sample_times(stub.accepted), default=0) > since, "a new point")


async def test_points_are_queued_only_around_a_failure(config, stub, monkeypatch):
    queued, put = [], outbox.put
    monkeypatch.setattr(outbox, "put", lambda *given, **how: (queued.extend(given[2]), put(*given, **how)))
    async with agent(config) as status:
        await eventually(lambda: len(set(sample_times(stub.accepted)) - set(sample_times(queued))) > 5, "direct points")
        with closing(open_store(config.site.state_dir)) as db:

            def shown_on_the_page():
                return agent_json(PlantState.from_store(db, config), status)["channels"]["influxdb"]["delivered"]

            await eventually(lambda: status.uncounted_points and shown_on_the_page() == len(stub.accepted), "the count")
        stub.replies += [Reply(503), Reply(503)]
        await eventually(lambda: not stub.replies, "the failures")
        ended = clock.now()
        await eventually(lambda: max(set(sample_times(stub.accepted)) - set(sample_times(queued))) > ended, "more")
    with closing(open_store(config.site.state_dir)) as db:
        assert sorted(sample_times(stub.accepted)) == sorted(poll_times(db))
        assert read_counters(db, 0).channel("influxdb").delivered == len(stub.accepted)


async def test_a_failed_direct_send_is_not_repeated_before_the_server_allows(config, stub):
    async with agent(config) as status:
        await newer_point(stub, by=2000)
        stub.replies.append(Reply(429, "", (("Retry-After", "600"),)))
        await eventually(lambda: status.delivery_errors, "the failure")
        requests = len(stub.writes)
        with closing(open_store(config.site.state_dir)) as db:
            await eventually(lambda: outbox.backlog(db, "influxdb").items > 15, "a backlog")
        assert len(stub.writes) == requests


async def test_direct_sends_resume_after_a_failure_while_the_store_is_locked(config, stub):
    async with agent(config) as status:
        await newer_point(stub, by=2000)
        with closing(open_store(config.site.state_dir)) as importer:
            importer.execute("BEGIN IMMEDIATE")
            stub.replies.append(Reply(503))
            await eventually(lambda: status.delivery_errors, "the failure")
            await newer_point(stub)
            await eventually(lambda: not status.delivery_errors, "the end of the failure")


async def test_points_that_a_kill_cuts_off_are_made_again(config, stub, tmp_path):
    with running([*COMMAND, "run", tmp_path / "plant.toml"]) as process:
        await newer_point(stub)
        await newer_point(stub, by=2000)
        await asyncio.sleep(3 * TICK / 1000)  # Polls whose points are not yet due.
        process.kill()
    async with agent(config):
        await newer_point(stub)
    with closing(open_store(config.site.state_dir)) as db:
        assert set(sample_times(stub.accepted)) == poll_times(db)
        # A point that was sent again counts once.
        others = [line for line in stub.accepted if not line.startswith("pump_sample")]
        assert read_counters(db, 0).channel("influxdb").delivered <= frames.count(db) + len(others)


async def test_a_round_that_is_slower_than_the_polls_still_ends(tmp_path):
    rig = Rig(tmp_path, '[influxdb]\nurl = "http://127.0.0.1:9"\nbucket = "pumps"\n')  # Never contacted.
    recorder = SimpleNamespace(waiting=NONE_WAITING, clock_just_stepped=False)
    sent = []

    def poll():
        rig.advance(1.0)
        frames.append(rig.db, [rig.status.frame])
        recorder.newest = rig.now

    async def send_now(lines):
        sent.append(lines)
        if len(sent) < 5:
            poll()
        return True

    poll()
    store = StoreWorker(tmp_path / "state", "test")
    points = LivePoints(rig.config, 1000, recorder, SimpleNamespace(send_now=send_now), store, rig.status)
    await points._catch_up(next_frame_in=None)
    await store.close()
    assert [len(lines) for lines in sent] == [1]
