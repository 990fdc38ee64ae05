"""The whole agent, in this process, on a store that needs salvaging."""

import asyncio
import threading
from contextlib import closing

import pytest

from slurrywatch.cli.storage import using_store
from slurrywatch.condition.results import Work, WorkKind
from slurrywatch.errors import RunError
from slurrywatch.store import alarms, frames, results, salvage, work
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import FILE_NAME, open_store
from tests.agent.running import agent, with_history
from tests.chaos.plant import plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.inboxes import Webhook
from tests.peers.processes import PATIENCE, eventually
from tests.plants import config_from, slurrywatch


def damaged(config, *, header=False):
    with_history(config)
    path = config.site.state_dir / FILE_NAME
    with closing(open_store(path.parent)) as db:
        work.add(db, "A", Work(5, WorkKind.OVERHAUL))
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
            await eventually(lambda: frames.newest_time(db) > salvaged_at and results.days(db, "B"), "new results")
            assert (len(work.entries(db)), read_counters(db, 0).lost_polls) == (1, 0)
        assert list(status.faults) == ["store_salvaged"]
    assert len(list(path.parent.glob("damaged-*"))) == 1


@pytest.mark.parametrize("header", [True, False], ids=["met at the start", "met while running"])
async def test_polls_and_alerts_go_on_during_a_long_salvage(tmp_path, stub, monkeypatch, header):
    begun, may_end, real = threading.Event(), threading.Event(), salvage.salvage
    monkeypatch.setattr(salvage, "salvage", lambda *given: (begun.set(), may_end.wait(PATIENCE), real(*given))[-1])
    async with FaultyModbus() as sound, FaultyModbus() as failing:
        with Webhook() as hook:
            text = plant_config({"A": sound.url, "B": failing.url}, stub.url)
            config = config_from(tmp_path, f'{text}[[notify]]\nurl = "{hook.url()}"\n[alerts]\noffline_delay = "1 s"\n')
            path = damaged(config, header=header)
            async with agent(config) as status:
                try:
                    await eventually(lambda: begun.is_set() and status.frame, "a poll during the salvage")
                    polled = status.frame.time
                    await failing.stop()
                    await eventually(lambda: any(body["subject"] == "B" for body in hook.received), "the notice")
                    with pytest.raises(RunError, match="yet to finish salvaging"), using_store(config):
                        pass
                    assert not list(path.parent.glob("damaged-*"))
                finally:
                    may_end.set()
                await eventually(lambda: "store_salvaged" in status.faults, "the salvage")
                with using_store(config) as db:
                    await eventually(lambda: any(one.subject == "B" for one in alarms.open_alarms(db)), "the alert")
                    await eventually(lambda: polled in [frame.time for frame in frames.after(db, 0)], "that poll")
    assert [body["subject"] for body in hook.received].count("B") == 1


async def test_a_salvage_waits_for_a_command_that_has_the_store_open(config, tmp_path, caplog):
    damaged(config)
    async with agent(config) as status:
        with using_store(config) as db:
            fault = await eventually(lambda: status.faults.get("job:Salvaging"), "the salvage to be put off")
            work.add(db, "B", Work(6, WorkKind.CLEARANCE, note="during the damage"))
        await eventually(lambda: "store_salvaged" in status.faults, "the salvage")
        listed = await asyncio.to_thread(slurrywatch, "maintenance", "list", tmp_path / "plant.toml")
    assert "during the damage" in listed.stdout
    assert "until another slurrywatch command has ended" in fault
    assert (caplog.text.count("Salvaging it"), "Traceback" in caplog.text) == (1, False)
