"""The rows that measure the running agent. This process serves Modbus; `influxd` and node-opcua have their own."""

import asyncio
import gc
import itertools
import os
import statistics
import subprocess
import sys
import time
from contextlib import AsyncExitStack, asynccontextmanager

import aiohttp
import psutil

from tests.benchmarks import bare, fleet
from tests.benchmarks.agent import running_agent, span_of
from tests.benchmarks.figures import Figure, times
from tests.peers.influxd import running_influxd
from tests.peers.processes import free_port, running
from tests.plants import config_from

_ANALYSIS_EVERY = 900  # Seconds.
_EARLY = 0.01  # Seconds by which a timer may wake early.


class Plant:
    """Its servers, and the config that reads them."""

    def __init__(self, folder):
        self.folder, self.gateways, self.pumps_by_url, self.port = folder, [], {}, free_port()
        self.influxd = self.config = None

    def configure(self, write_interval="10 s"):
        text = fleet.fleet_text(self.pumps_by_url) + f'[web]\nlisten = "127.0.0.1:{self.port}"\n'
        self.config = config_from(self.folder, text + self.influxd.config_table(write_interval))

    def agent(self):
        return running_agent(self.folder, self.config)

    def latest_poll(self, since):
        """In ms after its second, as the servers saw it. The agent's first poll is on no second."""
        starts = (start for each in self.gateways for start in [s for s in each.poll_starts if s > since][1:])
        return 1000 * max((start + _EARLY) % 1 - _EARLY for start in starts)


@asynccontextmanager
async def serving(folder, *, modbus=0, opcua=0, **stored):
    async with AsyncExitStack() as stack:
        plant = Plant(folder)
        plant.influxd = stack.enter_context(running_influxd(folder / "influxd"))
        if opcua:
            plant.pumps_by_url[stack.enter_context(fleet.opcua_server(folder, opcua)).url] = opcua
        for first in range(0, modbus, fleet.PUMPS_PER_SERVER):
            plant.gateways.append(await stack.enter_async_context(fleet.Gateway()))
            plant.pumps_by_url[plant.gateways[-1].url] = min(modbus - first, fleet.PUMPS_PER_SERVER)
        plant.configure()
        fleet.store_year(folder.parent, plant.config, **stored)
        os.sync()
        gc.freeze()  # A full collection here would make the servers see a poll as late.
        yield plant


@asynccontextmanager
async def bare_loop(protocol, pumps, urls):
    command = [sys.executable, bare.__file__, protocol, pumps, fleet.signal_count(), *urls]
    with running(command, stdout=subprocess.PIPE, env=os.environ | {"PYTHONSAFEPATH": "1"}) as loop, loop.stdout:
        assert await asyncio.to_thread(loop.stdout.readline) == b"polling\n"
        yield psutil.Process(loop.pid)
        assert loop.poll() is None


@asynccontextmanager
async def visiting(plant, paths, every):
    """Gives the seconds that each answer took."""
    took = []

    async def visit(client):
        for path in itertools.cycle(paths):
            started = time.monotonic()
            async with client.get(path, raise_for_status=True) as response:
                await response.read()
            took.append(time.monotonic() - started)
            await asyncio.sleep(every)

    async with aiohttp.ClientSession(f"http://127.0.0.1:{plant.port}", auto_decompress=False) as client:
        task = asyncio.create_task(visit(client))
        yield took
        assert task.cancel(), task.result()


def overall(steady, analysis):
    """Per cent of a core, with a round of analysis spread over the time until the next."""
    return steady.percent + max(analysis.percent - steady.percent, 0) * analysis.seconds / _ANALYSIS_EVERY


async def beside(agent, loop, seconds):
    """The CPU of both over the same time, and the polls that the agent missed since it started."""
    analysis = await agent.analysing()
    steady, baseline = await asyncio.gather(agent.running_for(seconds), span_of(loop, asyncio.sleep(seconds)))
    return overall(steady, analysis), baseline.percent, agent.missed_polls(analysis.start, steady.end)


async def modbus(folder):
    """500 pumps on 10 Modbus TCP endpoints at 1 Hz, stored and written to influxd"""
    async with serving(folder, modbus=500) as plant, AsyncExitStack() as stack:
        urls = [(await stack.enter_async_context(fleet.Gateway())).url for _ in plant.gateways]
        loop = await stack.enter_async_context(bare_loop("modbus", 500, urls))
        for interval, most in (("10 s", 2), ("1 s", None)):
            plant.configure(interval)
            async with plant.agent() as agent:
                ours, baseline, missed = await beside(agent, loop, 60)
            yield times(f"CPU over pymodbus, point per {interval}", ours, baseline, "% of a core", most)
            yield Figure("Polls missed", missed, "", 0)
            yield Figure("Memory", agent.mebibytes, "MiB", 400)


async def opcua(folder):
    """100 pumps over OPC UA at 1 Hz, stored and written to influxd"""
    async with serving(folder, opcua=100) as plant, bare_loop("opcua", 100, plant.pumps_by_url) as loop:
        async with plant.agent() as agent:
            ours, baseline, missed = await beside(agent, loop, 60)
        yield times("CPU over asyncua", ours, baseline, "% of a core", 2)
        yield Figure("Polls missed", missed, "", 0)
        yield Figure("Memory", agent.mebibytes, "MiB")


async def small(folder):
    """10 pumps on both protocols, with the overview and a pump's page open"""
    async with serving(folder, modbus=5, opcua=5) as plant, plant.agent() as agent:
        analysis = await agent.analysing()
        async with visiting(plant, ["/", "/pumps/P-0", "/static/plotly.min.js"], 0) as took:
            await agent.until(lambda: len(took) >= 3)
        async with visiting(plant, ["/?brief=1", "/pumps/P-0?brief=1"], 2.5):
            steady = await agent.running_for(60)
    yield Figure("Memory", agent.mebibytes, "MiB", 133)
    yield Figure("CPU", overall(steady, analysis), "% of a core", 3)


async def restart(folder):
    """A restart with a year stored for 10 pumps on both protocols"""
    seconds = []
    async with serving(folder, modbus=5, opcua=5, whole=True) as plant:
        for _ in range(3):
            async with plant.agent() as agent:
                seconds.append(agent.first_poll)
    size = sum(file.stat().st_size for file in plant.config.site.state_dir.iterdir())
    yield Figure("Until a whole poll is stored", max(seconds), "s", 3, f"the slowest of 3; {size / 1e9:.1f} GB stored")


async def fits(folder):
    """The daily fits of 500 pumps, while pages are drawn"""
    paths = [path for pump in range(0, 500, 7) for path in ("/", f"/pumps/P-{pump}", "/api/fleet")]
    async with (
        serving(folder, modbus=500, fits_due=True) as plant,
        plant.agent() as agent,
        visiting(plant, paths, 1) as took,
    ):
        analysis = await agent.analysing()
        latest, missed = plant.latest_poll(agent.started), agent.missed_polls(analysis.start, analysis.end)
    yield Figure("Latest poll", latest, "ms", 100)
    yield Figure("Polls missed", missed, "", 0)
    yield Figure("Memory", agent.mebibytes, "MiB", 400)
    yield Figure("All fits done in", analysis.seconds, "s")
    yield Figure("A page", statistics.median(took), "s", detail=f"the median of {len(took)}")


async def writes(folder):
    """Bytes written to the disk, which TMPDIR must be on; an hour"""

    async def gigabytes_a_day(plant):
        async with plant.agent() as agent:
            await agent.analysing()
            before = agent.process.io_counters().write_bytes
            span = await agent.running_for(3600)  # Long enough for SQLite to fold its log into the store.
            return (agent.process.io_counters().write_bytes - before) / span.seconds * 86400 / 1e9

    async with serving(folder / "few", modbus=10) as few, serving(folder / "many", modbus=500) as many:
        written = await asyncio.gather(gigabytes_a_day(few), gigabytes_a_day(many))
    yield Figure("10 pumps", written[0], "GB a day", 0.4)
    yield Figure("500 pumps", written[1], "GB a day")
