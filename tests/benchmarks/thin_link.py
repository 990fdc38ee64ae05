"""Drains a backlog of sample points into influxd at 64 kbit/s, with 600 ms of delay each way."""

import random
import tempfile
import time
from contextlib import closing
from pathlib import Path

from slurrywatch.agent.delivery.courier import Courier
from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.outputs.influx.client import InfluxSink
from slurrywatch.outputs.influx.points import CHANNEL, line
from slurrywatch.store import outbox
from slurrywatch.store.database import open_store
from tests.peers.influxd import running_influxd
from tests.peers.thin_link import thin_link

BITS_PER_SECOND = 64_000


def noisy_points(count):
    """Points with 25 fields of six random digits, which compress no better than a real pump's."""
    numbers = random.Random(1)
    fields = ({f"quantity_{n}": round(numbers.uniform(100, 999), 3) for n in range(25)} for _ in range(count))
    return [line("pump_sample", {"pump": "P-101"}, values, 10_000 * n) for n, values in enumerate(fields)]


def main(count=10_000):
    with (
        tempfile.TemporaryDirectory() as folder,
        running_influxd(Path(folder, "influxd")) as server,
        thin_link(server.port, BITS_PER_SECOND, 0.6) as link,
        closing(open_store(Path(folder))) as db,
        closing(InfluxSink(InfluxConfig(url=link.url, api="v1", bucket="pumps"))) as sink,
    ):
        outbox.put(db, CHANNEL, noisy_points(count), 0, samples=True)
        courier, started = Courier(sink), time.monotonic()
        while courier.send_batch(db):  # Any failed request ends the run.
            pass
        seconds = time.monotonic() - started
        arrived = server.query("SELECT count(quantity_0) FROM pump_sample")[0]["count"]
        used = 8 * link.bytes_carried / seconds / BITS_PER_SECOND
        print(f"{arrived} of {count} points in {seconds:.0f} s, using {used:.0%} of the link")


if __name__ == "__main__":
    main()
