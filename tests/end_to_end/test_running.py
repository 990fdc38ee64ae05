"""The real command on a small disk, on a newer store, and across a change of config."""

import asyncio
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from slurrywatch.store import outbox
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import FILE_NAME, open_store
from slurrywatch.store.readings import frames
from tests.chaos.agent import Agent
from tests.chaos.full_disk import PRIVATE_MOUNTS
from tests.chaos.plant import Ledger, now, plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.influx_stub import influx_stub
from tests.peers.processes import eventually, running
from tests.plants import COMMAND, slurrywatch, write_config
from tests.stores import rows


@pytest.fixture
async def urls():
    async with FaultyModbus(Ledger().registers("calm")) as server:
        yield {"calm": server.url}


async def test_a_store_that_may_not_grow_goes_on_in_the_room_of_its_raw_polls(tmp_path, urls):
    with influx_stub() as stub, Agent(write_config(tmp_path, plant_config(urls, stub.url))) as agent:
        await agent.store_old_polls(60_000)
        size = (agent.state / FILE_NAME).stat().st_size
        agent.start()
        agent.limit_files(size + 200_000)
        await agent.logs("Alert: The disk of the store is full")
        await agent.stored_past(since := now())
        await eventually(
            lambda: any(line.startswith("pump_sample") and int(line.split()[-1]) > since for line in stub.accepted),
            "a live point",
        )
        assert await asyncio.to_thread(agent.stop) == 0
        assert agent.read(frames.count) < 60_000
        assert (agent.read(read_counters, 0).lost_polls, "Traceback" in "".join(agent.log)) == (0, False)
        assert any("disk_full" in row for row in agent.read(rows, "alarms"))


@pytest.mark.privileged
def test_a_disk_that_is_really_full_stops_no_poll_and_no_alert(tmp_path):
    if subprocess.run([*PRIVATE_MOUNTS, "mount", "-t", "tmpfs", "tmpfs", tmp_path], check=False).returncode:
        pytest.skip("This system allows no private mounts.")
    command = [*PRIVATE_MOUNTS, sys.executable, "-m", "tests.chaos.full_disk", tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


async def test_what_a_hung_server_left_waiting_follows_a_changed_config(tmp_path, urls):
    with socket.create_server(("127.0.0.1", 0)) as deaf:
        config = write_config(tmp_path, plant_config(urls, f"http://127.0.0.1:{deaf.getsockname()[1]}"))
        await asyncio.to_thread(slurrywatch, "run", config, "--duration", "2 s")
    with closing(open_store(tmp_path / "state")) as db, influx_stub() as stub:
        waiting = outbox.peek(db, "influxdb", 5000).items
        assert len([line for line in waiting if line.startswith("pump_sample")]) == frames.count(db) > 0
        write_config(tmp_path, plant_config({"renamed": urls["calm"]}, stub.url))
        with running([*COMMAND, "run", config]):
            await eventually(lambda: {*waiting} <= {*stub.accepted}, "the backlog")
        assert [stub.accepted.count(line) for line in waiting] == [1] * len(waiting)


def test_a_newer_store_that_crashed_is_left_as_it_is(tmp_path):
    config = write_config(tmp_path, plant_config({"calm": "modbus+tcp://127.0.0.1:9"}, "http://127.0.0.1:9"))
    with closing(sqlite3.connect(tmp_path / "newer.db")) as newer:
        newer.execute("PRAGMA journal_mode = WAL")
        newer.execute("PRAGMA user_version = 99")
        files = {
            tmp_path / "state" / f"{FILE_NAME}{end}": (tmp_path / f"newer.db{end}").read_bytes() for end in ("", "-wal")
        }
    (tmp_path / "state").mkdir()
    for path, content in files.items():
        path.write_bytes(content)
    for command in (["run", config], ["backup", config, tmp_path]):
        assert "newer slurrywatch" in slurrywatch(*command, status=2).stderr
    assert {path: path.read_bytes() for path in files} == files
