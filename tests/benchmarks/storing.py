"""What storing costs the real agent at 1 Hz: bytes written per day, CPU, memory, and how late polls start.

Run: python -m tests.benchmarks.storing [--pumps 10] [--write-interval "10 s"] [--history-days 0] [--seconds 120]
With history, the start's analysis of every pump falls inside the measurement. The folder must be on a real disk.
"""

import argparse
import asyncio
import re
import tempfile
import time
from collections import defaultdict
from contextlib import AsyncExitStack, closing
from pathlib import Path

import numpy as np
import psutil

from slurrywatch.agent.importing import store_history
from slurrywatch.condition.samples import DAY, Samples
from slurrywatch.store import frames
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.spec import PumpSpec
from tests.peers.faulty_modbus import FaultyModbus
from tests.peers.influxd import running_influxd
from tests.peers.processes import eventually, running
from tests.plants import COMMAND, config_from, simulate

PUMPS_PER_SERVER = 50


def fleet_config(plant, signals, urls, pumps):
    template = config_text(plant)
    template = template[template.index("[pumps.") :]
    text = '[web]\nlisten = "127.0.0.1:0"\n' + "".join(f'[sources.s{n}]\nurl = "{url}"\n' for n, url in enumerate(urls))
    for number in range(pumps):
        own, (source, unit) = template.replace("P-101", f"P-{number}"), divmod(number, PUMPS_PER_SERVER)
        for position, signal in enumerate(signals):
            place = f'source = "s{source}", device_id = {unit + 1}, table = "input", address = {2 * position}, '
            place += 'type = "float32", '
            own = re.sub(rf"^{signal} = {{ (?=column)", rf"\g<0>{place}", own, flags=re.M)
        text += own
    return text


async def measure(folder, influxd, options):
    plant, _, readings = simulate(PumpSpec(stops_per_week=0), max(options.history_days, 1))
    words = np.column_stack(list(readings.values.values())).astype(">f4").view(">u2")[:1440].tolist()
    starts = defaultdict(list)

    def answering(server):
        def registers(request):
            if request.unit == 1:
                starts[server].append(time.time())
            return words[(int(request.time) + 25 * request.unit + 3 * server) % len(words)]

        return registers

    async with AsyncExitStack() as stack:
        count = -(-options.pumps // PUMPS_PER_SERVER)
        urls = [(await stack.enter_async_context(FaultyModbus(answering(n)))).url for n in range(count)]
        text = fleet_config(plant, readings.values, urls, options.pumps) + influxd.config_table(options.write_interval)
        config = config_from(folder, text)
        db = stack.enter_context(closing(open_store(config.site.state_dir)))
        if options.history_days:
            history = Samples(
                readings.time - readings.time[-1] + int(time.time()) // 86400 * DAY - DAY, readings.values
            )
            for pump in config.monitored.values():
                store_history(db, pump, [history])
        launched = time.time()
        agent = psutil.Process(stack.enter_context(running([*COMMAND, "run", folder / "plant.toml"])).pid)
        await eventually(lambda: len(starts[0]) > 3, "the first polls")
        cpu, written, first = sum(agent.cpu_times()[:2]), agent.io_counters().write_bytes, frames.count(db)
        began, memory = time.time(), 0
        while time.time() < began + options.seconds:
            await asyncio.sleep(0.5)
            memory = max(memory, agent.memory_info().rss)
        seconds, stored = time.time() - began, frames.count(db) - first
        cpu, written = sum(agent.cpu_times()[:2]) - cpu, agent.io_counters().write_bytes - written
        analysed = db.execute("SELECT count(*) FROM checkpoints").fetchone()[0]
        sent = read_counters(db, 0).channel("influxdb")
    late = max(moment % 1 for moments in starts.values() for moment in moments if moment > began and moment % 1 < 0.99)
    print(f"{options.pumps} pumps of {len(readings.values)} signals, a point every {options.write_interval}")
    print(f"First poll {starts[0][0] - launched:.1f} s after the start; {stored} polls stored in {seconds:.0f} s")
    print(f"Written: {written / seconds * 86400 / 1e9:.2f} GB a day")
    print(
        f"CPU {100 * cpu / seconds:.1f} % of a core; memory {memory / 2**20:.0f} MiB; latest poll {1000 * late:.0f} ms"
    )
    print(f"{analysed} pumps analysed; {sent.delivered:,} points delivered, {sent.backlog_items:,} waiting")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pumps", type=int, default=10)
    parser.add_argument("--write-interval", default="10 s")
    parser.add_argument("--history-days", type=int, default=0)
    parser.add_argument("--seconds", type=int, default=120)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, running_influxd(Path(folder) / "influxd") as influxd:
        asyncio.run(measure(Path(folder), influxd, options))


if __name__ == "__main__":
    main()
