"""What the page costs the real agent, and the report `analyze`: python -m tests.benchmarks.page [--pumps 10]

Every pump is given one simulated pump's results. The agent is measured with nobody looking, with the overview and a
pump's page open, and with every address asked for without a break.
"""

import argparse
import asyncio
import itertools
import tempfile
import time
import tracemalloc
from collections import defaultdict
from contextlib import AsyncExitStack, closing
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import aiohttp
import numpy as np
import psutil

from slurrywatch.condition.engine import Engine
from slurrywatch.condition.results import Results
from slurrywatch.store import results
from slurrywatch.store.database import open_store, transaction
from slurrywatch_sim.spec import PumpSpec
from tests.benchmarks.storing import PUMPS_PER_SERVER, fleet_config
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.processes import eventually, free_port, running
from tests.plants import COMMAND, config_from, simulate

EVERYTHING = ["/", "/pumps/P-0", "/api/fleet", "/api/pumps/P-0", "/pumps/P-0/daily.csv", "/static/plotly.min.js"]


def lengthened(found, count):
    """The same days over and over, up to today."""
    dates = [date.today() - timedelta(age) for age in range(count, 0, -1)]
    return Results([replace(day, date=when) for when, day in zip(dates, itertools.cycle(found.days))])


def measure_report(config, found, evidence, folder):
    began = time.process_time()
    from slurrywatch.web.report import write_report

    for count in (238, 2380):
        arguments = folder / "report.html", config, {"P-0": lengthened(found, count)}, {"P-0": evidence}, []
        write_report(*arguments)
        seconds = time.process_time() - began
        tracemalloc.start()
        write_report(*arguments)
        peak, size = tracemalloc.get_traced_memory()[1], arguments[0].stat().st_size
        tracemalloc.stop()
        first = ", with imports and templates" * (count == 238)
        print(f"Report on {count} days: {seconds:.2f} s of CPU{first}; {peak / 2**20:.0f} MiB; {size / 1e6:.1f} MB")
        began = time.process_time()


async def visit(client, paths, every, took):
    while True:
        for path in paths:
            began = time.time()
            async with client.get(path, raise_for_status=True) as response:
                await response.read()
            took[path].append(time.time() - began)
        await asyncio.sleep(every)


async def watch(label, agent, polls, seconds, visits):
    began, cpu, memory, took = time.time(), sum(agent.cpu_times()[:2]), 0, defaultdict(list)
    tasks = [asyncio.create_task(visit(*arguments, took)) for arguments in visits]
    while time.time() < began + seconds:
        await asyncio.sleep(0.5)
        memory = max(memory, agent.memory_info().rss)
    for task in tasks:
        assert task.cancel(), task.result()
    share = 100 * (sum(agent.cpu_times()[:2]) - cpu) / (time.time() - began)
    late = max(moment % 1 for moment in polls if moment > began and moment % 1 < 0.99)
    print(f"{label}: CPU {share:.1f} % of a core; memory {memory / 2**20:.0f} MiB; latest poll {1000 * late:.0f} ms")
    for path, times in took.items():
        print(f"  {path}: median {1000 * np.median(times):.0f} ms")


async def measure(folder, options):
    plant, pump, readings = simulate(PumpSpec(wear_rate=0.001), 60, step=600)
    engine, polls, port = Engine(pump.model, "UTC"), [], free_port()
    found = engine.feed(pump.to_si(readings))
    words = np.column_stack(list(readings.values.values())).astype(">f4").view(">u2")[:100].tolist()

    def registers(request):
        if request.unit == 1:
            polls.append(time.time())
        return words[int(request.time) % len(words)]

    async with AsyncExitStack() as stack:
        count = -(-options.pumps // PUMPS_PER_SERVER)
        urls = [(await stack.enter_async_context(FaultyModbus(registers))).url for _ in range(count)]
        text = fleet_config(plant, readings.values, urls, options.pumps).replace('1:0"', f'1:{port}"')
        config = config_from(folder, text)
        measure_report(config, found, engine.evidence(), folder)
        db = stack.enter_context(closing(open_store(config.site.state_dir)))
        agent = psutil.Process(stack.enter_context(running([*COMMAND, "run", folder / "plant.toml"])).pid)
        analysed = "SELECT count(*) FROM checkpoints"
        await eventually(lambda: db.execute(analysed).fetchone()[0] == options.pumps, "the first analysis")
        shown, history = engine.evidence(), lengthened(found, options.days)
        for pump_id in config.monitored:
            with transaction(db):
                results.save(db, pump_id, history, shown, None, date.min)
            await asyncio.sleep(0.01)
        client = await stack.enter_async_context(aiohttp.ClientSession(f"http://127.0.0.1:{port}"))
        await asyncio.sleep(5)
        print(f"{options.pumps} pumps with {options.days} days of results each")
        await watch("Nobody looking", agent, polls, options.seconds, [])
        await watch("No break", agent, polls, options.seconds, [(client, EVERYTHING, 0)])
        tabs = [(client, ["/"], 5 if options.pumps <= 50 else 30), (client, ["/pumps/P-0?brief"], 5)]
        await watch("Two pages open", agent, polls, options.seconds, tabs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pumps", type=int, default=10)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--seconds", type=int, default=60)
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(measure(Path(folder), parser.parse_args()))


if __name__ == "__main__":
    main()
