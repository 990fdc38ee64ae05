"""The real agent and commands, with a real SMTP server and a webhook."""

import asyncio
import json
import time
from contextlib import closing

from slurrywatch.agent.service import run_agent
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import verbatim
from slurrywatch.store import alarms, outbox
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.live import Ports, serving_plant
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.peers.inboxes import Mailbox, Webhook
from tests.peers.processes import eventually, free_port, running, wait_for
from tests.plants import COMMAND, config_from, slurrywatch, write_config

SECRET = "Zk3vQ9xWm2Lp7RtYb5Nc"


def plant_text(plant, ports, urls, alerts='offline_delay = "4 s"'):
    tables = "".join(f'[[notify]]\nurl = "{url}"\n' for url in urls)
    web = f'[web]\nlisten = "127.0.0.1:{free_port()}"\n'
    return f'{config_text(plant, ports)}{web}{tables}[alerts]\nlow_disk = "0 MB"\n{alerts}\n'


def waiting(db):
    return [outbox.backlog(db, channel).items for channel in ("notify:mailto", "notify:json")]


async def test_each_notice_arrives_once_across_a_channel_outage_and_restarts(tmp_path):
    plant, ports = Plant([PumpSpec(), PumpSpec(id="P-102")], time.time()), Ports(free_port(), free_port())
    with (
        Mailbox() as mailbox,
        Webhook() as hook,
        closing(open_store(tmp_path / "state")) as db,
        (tmp_path / "log").open("w") as log,
    ):
        config = write_config(tmp_path, plant_text(plant, ports, [mailbox.url(), f"{hook.url()}/{SECRET}"]))
        mailbox.stop()
        with running([*COMMAND, "run", config], stderr=log) as agent:  # The PLC is dead from the start.
            wait_for(lambda: hook.received and waiting(db) == [1, 0], "the webhook to get ahead of the mail")
            agent.kill()
        mailbox.start()
        hook.stop()
        with running([*COMMAND, "run", config], stderr=log):
            wait_for(lambda: mailbox.received, "the mail that was held")
            slurrywatch("alerts", "acknowledge", config, 1, "--by", "Day planner")
            async with serving_plant(plant, ports):
                await eventually(lambda: len(mailbox.received) > 1 and waiting(db) == [0, 1], "the clearing")
                hook.start()
                await eventually(lambda: waiting(db) == [0, 0], "the webhook to catch up")
    title = "Source offline (dcs, field)"
    assert mailbox.subjects == [f"Simulated concentrator: {prefix}{title}" for prefix in ("", "Cleared: ")]
    assert "Readings of P-101 and P-102 are being lost" in mailbox.received[0].get_body(("plain",)).get_content()
    assert hook.events == [("raised", "source_offline"), ("cleared", "source_offline")]
    (listed,) = json.loads(slurrywatch("alerts", "list", config, "--cleared", "--json").stdout)["alerts"]
    assert (listed["state"], listed["acknowledged_by"]) == ("cleared", "Day planner")
    assert {body["event_id"] for body in hook.received} == {listed["event_id"]}
    kept = [path for path in (tmp_path / "log", *(tmp_path / "state").iterdir()) if path.is_file()]
    assert not any(SECRET.encode() in path.read_bytes() for path in kept)


async def test_a_store_that_refuses_writes_stops_no_notice(tmp_path):
    status, stop = AgentStatus(), asyncio.Event()
    with Webhook() as hook, closing(open_store(tmp_path / "state")) as db:
        text = plant_text(
            Plant([PumpSpec()], 0), Ports(free_port(), free_port()), [hook.url()], 'offline_delay = "1 h"'
        )
        for table in ("alarms", "outbox"):
            db.execute(f"CREATE TRIGGER no_{table} BEFORE INSERT ON {table} BEGIN SELECT RAISE(ABORT, 'full'); END")
        agent = asyncio.create_task(run_agent(config_from(tmp_path, text), stop, status))
        try:
            status.faults["first"] = verbatim("The first trouble.")
            await eventually(lambda: hook.received, "a notice sent directly")
            assert alarms.open_alarms(db) == []
            db.executescript("DROP TRIGGER no_alarms; DROP TRIGGER no_outbox")
            await eventually(lambda: alarms.open_alarms(db), "the state to be stored")
            status.faults["second"] = verbatim("The second trouble.")
            await eventually(lambda: len(hook.received) > 1, "a notice through the outbox")
        finally:
            stop.set()
            await agent
    assert [body["subject"] for body in hook.received] == ["first", "second"]
