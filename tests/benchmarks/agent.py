"""Runs `slurrywatch run`, and watches it from outside."""

import asyncio
import time
from contextlib import asynccontextmanager, closing, suppress
from typing import NamedTuple

import psutil

from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import open_store
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.waiting import WaitingFile
from tests.peers.processes import end, running
from tests.plants import COMMAND

_PATIENCE = 4000


def cpu_seconds(process):
    """With its children, ended or not."""
    total = 0
    for each in (process, *process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += sum(each.cpu_times()[:4])
    return total


class Span(NamedTuple):
    start: float
    end: float
    cpu: float

    @property
    def seconds(self):
        return self.end - self.start

    @property
    def percent(self):
        return 100 * self.cpu / self.seconds


async def span_of(process, waiting):
    start, cpu = time.time(), cpu_seconds(process)
    await waiting
    return Span(start, time.time(), cpu_seconds(process) - cpu)


class Agent:
    def __init__(self, process, config, db, started):
        self.process, self.config, self.db, self.started = psutil.Process(process.pid), config, db, started
        self.first_poll = self.mebibytes = 0
        self._popen = process

    async def until(self, condition, every=0.25):
        """Meanwhile keeps the peak of its resident memory, with that of its children."""
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            assert self._popen.poll() is None and time.monotonic() < deadline, "the agent has ended or hangs"
            with suppress(psutil.NoSuchProcess):
                family = (self.process, *self.process.children(recursive=True))
                self.mebibytes = max(self.mebibytes, sum(each.memory_info().rss for each in family) / 2**20)
            await asyncio.sleep(every)

    def _waiting(self):
        """The polls that are on disk but not yet in the store. Read these first, since a commit overwrites them."""
        return WaitingFile(self.config.site.state_dir).recover(after=0)

    async def polling(self):
        """Until every signal has been read and stored."""

        def stored():
            newest = (*self._waiting(), frames.latest(self.db))
            return any(frame and frame.time > 1000 * self.started and not frame.qualities.any() for frame in newest)

        await self.until(stored, 0.02)
        self.first_poll = time.time() - self.started

    async def analysing(self):
        """The round over every pump that follows a start, and comes again each quarter of an hour."""
        query, pumps = "SELECT count(*) FROM progress WHERE claim", len(self.config.monitored)
        return await span_of(self.process, self.until(lambda: self.db.execute(query).fetchone()[0] == pumps))

    async def running_for(self, seconds):
        deadline = time.monotonic() + seconds
        return await span_of(self.process, self.until(lambda: time.monotonic() >= deadline))

    async def stop(self):
        """Checks that nothing has failed and that every point was delivered."""
        await asyncio.to_thread(end, self._popen)
        sent = read_counters(self.db, 0).channel("influxdb")
        assert self._popen.returncode == 0 and not sent.backlog_items + sent.rejected + sent.dropped, sent
        assert sent.delivered or not self.config.influxdb

    def missed_polls(self, start, stop):
        """Whole seconds in that time for which the store lacks a good reading of some signal."""
        polls = (*self._waiting(), *frames.after(self.db, int(1000 * start)))
        good = {frame.time for frame in polls if not frame.qualities.any()}
        return sum(1000 * second not in good for second in range(int(start) + 2, int(stop)))


@asynccontextmanager
async def running_agent(folder, config):
    """Gives it once it polls."""
    with closing(open_store(config.site.state_dir)) as db, (folder / "agent.log").open("w+") as log:
        db.execute("DELETE FROM progress")
        started = time.time()
        with running([*COMMAND, "run", folder / "plant.toml"], stderr=log) as process:
            agent = Agent(process, config, db, started)
            try:
                await agent.polling()
                yield agent
                await agent.stop()
                assert "Traceback" not in (folder / "agent.log").read_text()
            except AssertionError as error:
                error.add_note((folder / "agent.log").read_text()[-4000:])
                raise
