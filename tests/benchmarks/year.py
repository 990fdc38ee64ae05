"""A simulated year through the agent's own recorder, aggregation, analysis, cap and delivery, into a real influxd.

InfluxDB is away for 30 days, and the cap is small enough that old minutes go. Exits 1 if memory or disk grows,
a point is missing, or the baseline moves. Run: python -m tests.benchmarks.year
"""

import asyncio
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil

from slurrywatch.agent.delivery.courier import Courier
from slurrywatch.agent.recording.aggregation import aggregate, readers
from slurrywatch.agent.recording.recorder import Recorder
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.outputs.influx.client import InfluxSink
from slurrywatch.outputs.sink import RetryLaterError
from slurrywatch.services.refresh import refresh
from slurrywatch.store import results
from slurrywatch.store.counters import read_counters
from slurrywatch.store.upkeep import finalised, retention, space
from slurrywatch.store.worker import StoreWorker
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec, Repair
from tests.peers.influxd import running_influxd
from tests.plants import START, config_from
from tests.stores import layout_of, polls

DAYS, OUTAGE, TICK, ROUNDS_A_DAY, CAP = 365, range(200, 230), 30_000, 4, 80e6
SPECS = [PumpSpec(wear_rate=0.0003), PumpSpec(id="P-102", wear_rate=0.0005, repairs=(Repair(150.3, "overhaul"),))]
MEMORY_SLACK = 10e6


def upkeep(db, config, courier, now):
    """What the agent's jobs do between them."""
    assert not aggregate(db, config, TICK)
    for pump in config.monitored.values():
        refresh(db, config, pump, now)
    retention.trim(db, config, TICK, readers(config))
    space.hold_log_room(db)
    with suppress(RetryLaterError):
        while courier.send_batch(db):
            pass
    return read_counters(db, now)


def baseline_shifts(db, config, now):
    """How far a full replay of what is left moves each pump's last head loss."""
    shifts = {}
    for pump in config.monitored.values():
        before = results.days(db, pump.id)
        db.execute("DELETE FROM checkpoints")
        refresh(db, config, pump, now)
        after = results.days(db, pump.id)
        assert finalised.until(db, pump.id) and len(after) == len(before) == DAYS
        shifts[pump.id] = after[-2].wear.head_loss_pct.value - before[-2].wear.head_loss_pct.value
    return shifts


async def year(folder, influxd):
    plant = Plant(SPECS, START)
    config = config_from(
        folder, f'{config_text(plant)}{influxd.config_table("1 min")}[storage]\nmax_size = "{CAP / 1e6} MB"\n'
    )
    store, layout, memory, disk = StoreWorker(config.site.state_dir, "year", synced=False), layout_of(config), [], []
    recorder = Recorder(store, AgentStatus(), TICK)
    print("  day  memory MB  store MB   backlog")
    with closing(InfluxSink(config.influxdb)) as sink:
        courier = Courier(sink)
        for day in range(DAYS):
            if day in (OUTAGE.start, OUTAGE.stop):
                (influxd.stop if day in OUTAGE else influxd.start)()
            for _ in range(ROUNDS_A_DAY):
                for frame in polls(plant, layout, 86_400_000 // ROUNDS_A_DAY // TICK, TICK / 1000):
                    recorder.add(frame, 0)
                await recorder.flush()
                counters = await store.call(upkeep, config, courier, recorder.newest)
                disk.append(counters.store_bytes)
            memory.append(psutil.Process().memory_info().rss)
            if day % 30 == 19 or day == DAYS - 1:
                backlog = counters.channel("influxdb").backlog_items
                print(f"{day + 1:5} {memory[-1] / 1e6:10.1f} {disk[-1] / 1e6:9.1f} {backlog:9,}", flush=True)
    shifts = await store.call(baseline_shifts, config, recorder.newest)
    await store.close()
    return memory, disk, counters, shifts


def main():
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as folder, running_influxd(Path(folder) / "influxd") as influxd:
        memory, disk, counters, shifts = asyncio.run(year(Path(folder), influxd))
        points = influxd.query("SELECT count(state) FROM pump_sample")[0]["count"]
    growth, wanted, sent = (
        max(memory[-30:]) - max(memory[60:90]),
        DAYS * 1440 * len(SPECS),
        counters.channel("influxdb"),
    )
    checks = {
        f"Memory grew by {growth / 1e6:.1f} MB from the third month to the last": growth < MEMORY_SLACK,
        f"The store peaked at {max(disk) / 1e6:.1f} MB under a cap of {CAP / 1e6:.0f} MB": max(disk) <= CAP,
        f"InfluxDB has {points:,} of {wanted:,} sample points; {sent.dropped} were dropped": points == wanted,
        **{f"A replay moved the head loss of {pump} by {by:.2f} points": abs(by) <= 0.5 for pump, by in shifts.items()},
    }
    for text, passed in checks.items():
        print(f"{'ok    ' if passed else 'FAILED'} {text}")
    print(f"{time.monotonic() - started:.0f} s")
    sys.exit(not all(checks.values()))


if __name__ == "__main__":
    main()
