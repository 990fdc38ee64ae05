"""What the dashboards' points cost for one pump with a year of days: python -m tests.benchmarks.publishing"""

import tempfile
import time
from contextlib import closing
from pathlib import Path

from slurrywatch.agent import backfill
from slurrywatch.agent.analysis import refresh
from slurrywatch.agent.importing import store_history
from slurrywatch.agent.publishing import publish
from slurrywatch.condition.samples import DAY
from slurrywatch.store import outbox, results
from slurrywatch.store.database import open_store, transaction
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.spec import PumpSpec
from tests.plants import config_from, simulate


def measure(db, name, work):
    items, size, started = outbox.backlog(db, "influxdb").items, outbox.held_bytes(db), time.process_time()
    with transaction(db):
        work()
    spent, items = time.process_time() - started, outbox.backlog(db, "influxdb").items - items
    print(
        f"{name}: {1000 * spent:.1f} ms of CPU, {items} points, {(outbox.held_bytes(db) - size) / 1000:.1f} kB queued"
    )


def main(folder):
    plant, _, readings = simulate(PumpSpec(wear_rate=0.00022, stops_per_week=0), 365, 300)
    config = config_from(folder, config_text(plant) + '[influxdb]\nurl = "http://127.0.0.1:9"\nbucket = "pumps"\n')
    pump, now = config.monitored["P-101"], int(readings.time[-1])
    with closing(open_store(folder / "state")) as db:
        store_history(db, pump, [readings])
        refresh(db, config, pump, now)
        days, shown = results.days(db, pump.id), results.evidence(db, pump.id)
        today, everything = (results.Changes(some, [], [], [], []) for some in (days[-1:], days))

        def send_history():
            while spans := backfill.unsent(db, backfill.settings_marks(config)):
                backfill.queue_portion(db, pump, spans[0], now)

        measure(db, "Each quarter hour", lambda: publish(db, pump, today, shown, now, replayed=False))
        measure(db, "Once a day", lambda: publish(db, pump, today, shown, now + DAY, replayed=False))
        measure(db, "After a replay", lambda: publish(db, pump, everything, shown, now + DAY, replayed=True))
        measure(db, "The imported samples", send_history)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
