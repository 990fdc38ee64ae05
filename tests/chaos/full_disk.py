"""The agent on a small file system that another writer keeps full: python -m tests.chaos.full_disk FOLDER.

It mounts that file system itself, so it is run under `PRIVATE_MOUNTS`.
"""

import asyncio
import itertools
import subprocess
import sys
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path

from slurrywatch.store import maintenance_entries, outbox
from slurrywatch.store.database import FILE_NAME, half_salvaged
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import salvage
from tests.chaos.agent import Agent
from tests.chaos.plant import Ledger, now, plant_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.inboxes import Webhook
from tests.peers.influxd import running_influxd
from tests.peers.processes import eventually
from tests.plants import slurrywatch, write_config

PRIVATE_MOUNTS = ("unshare", "--map-root-user", "--mount")
_PUMPS = ("calm", "other")


@asynccontextmanager
async def kept_full(folder, *, inodes=False):
    """Whatever room the agent gives up is taken too, as by a runaway log, or by endless empty files."""
    names = (folder / f"filler{number}" for number in itertools.count())

    def fill():
        with suppress(OSError), (folder / "filler").open("ab", buffering=0) as file:
            while True:
                next(names).touch() if inodes else file.write(bytes(4096))

    async def keep_filling():
        while True:
            await asyncio.sleep(0.1)
            fill()

    fill()
    task = asyncio.create_task(keep_filling())
    try:
        yield
    finally:
        task.cancel()
        for filler in folder.glob("filler*"):
            filler.unlink()


class Trial:
    async def set_up(self, stack, folder):
        self.ledger = Ledger()
        servers = {
            pump: await stack.enter_async_context(FaultyModbus(self.ledger.registers(*_PUMPS))) for pump in _PUMPS
        }
        self.other, self.hook = servers["other"], stack.enter_context(Webhook())
        self.influxd = stack.enter_context(running_influxd(folder / "influxd"))
        text = plant_config({pump: server.url for pump, server in servers.items()}, self.influxd.url)
        text += f'[[notify]]\nurl = "{self.hook.url()}"\n[alerts]\noffline_delay = "1 s"\nlow_disk = "0 MB"\n'
        self.agent = stack.enter_context(Agent(write_config(folder, text)))
        stack.callback(lambda: print("".join(self.agent.log)))
        await self.agent.store_old_polls(100_000)  # Over 4 MB, which is more than the reserve of this disk.
        self.ledger.served.clear()
        self.began = now()

    async def notice(self, subject):
        """One that comes from now on."""
        since = len(self.hook.received)
        await eventually(lambda: any(body["subject"] == subject for body in self.hook.received[since:]), subject)

    async def stop(self):
        assert await asyncio.to_thread(self.agent.stop) == 0

    async def filled_while_running(self):
        agent = self.agent
        agent.start()
        await agent.stored_past(now())
        await eventually(lambda: (agent.state / f"{FILE_NAME}-wal").stat().st_size > 5e6, "the log to get its room")
        async with kept_full(agent.state):
            await self.notice("disk_full")
            await agent.stored_past(now())
            await asyncio.to_thread(slurrywatch, "maintenance", "log", agent.config, "--pump=calm", "--kind=clearance")
            await self.other.stop()
            await self.notice("other")
            await agent.stored_past(now())
        await self.stop()

    async def started_on_a_full_disk(self, *, damaged=False, inodes=False):
        agent, since = self.agent, len(self.agent.log)
        if damaged:
            with (agent.state / FILE_NAME).open("r+b") as file:
                file.write(bytes(512))
        async with kept_full(agent.state, inodes=inodes):
            agent.start()
            await asyncio.gather(*map(self.notice, ("disk_full", "recording", "other")))
            await agent.logs("Polling and alerts start without it", since)
        if damaged:
            await agent.logs("has been salvaged. No record was lost", since)
        await eventually(self.all_delivered(now()), "the waiting polls")
        await self.stop()

    async def first_started_without_inodes(self):
        agent, since = self.agent, len(self.agent.log)
        for file in agent.state.glob(f"{FILE_NAME}*"):
            file.unlink()
        async with kept_full(agent.state, inodes=True):
            agent.start()
            await self.notice("disk_full")
            await agent.logs("no inodes left. Polling and alerts start without it", since)
        await eventually(lambda: (agent.state / FILE_NAME).exists(), "a new store")
        await self.stop()

    def all_delivered(self, until):
        def delivered(db):
            return frames.latest(db).time > until and (outbox.backlog(db, "influxdb").oldest or now()) > until

        return lambda: not half_salvaged(self.agent.state) and self.agent.read(delivered)

    def audit(self):
        """Every flow that was served is in InfluxDB once, unless its poll ran late and was stored as a gap."""
        query = f"SELECT state, flow_m3_h FROM pump_sample WHERE pump = 'calm' AND time >= {self.began}ms"
        flows = [point["flow_m3_h"] for point in self.influxd.query(query)]
        served = set(self.ledger.served["calm", "flow"])
        arrived = [round(flow * 64) / 64 for flow in flows if flow is not None]  # Undoes the two decimals.
        assert len(set(arrived)) == len(arrived) > 0
        assert set(arrived) <= served
        assert len(served) - len(arrived) <= flows.count(None)
        assert len(self.agent.read(maintenance_entries.entries)) == 1
        notified = {body["subject"] for body in self.hook.received}
        assert notified <= {"disk_full", "recording", "other", "job:Salvaging", salvage.INCIDENT}, notified
        print(f"{len(arrived)} of {len(served)} flows arrived.")


async def main(folder):
    async with AsyncExitStack() as stack:
        await (trial := Trial()).set_up(stack, folder)
        await trial.filled_while_running()
        await trial.started_on_a_full_disk()
        await trial.started_on_a_full_disk(inodes=True)
        await trial.started_on_a_full_disk(damaged=True)
        trial.audit()
        await trial.first_started_without_inodes()


if __name__ == "__main__":
    state = Path(sys.argv[1]) / "state"
    state.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=24m,nr_inodes=100", "tmpfs", state], check=True)
    asyncio.run(main(state.parent))
