"""A plant of any size, made of copies of one simulated pump: its config, its servers and its stored year."""

import io
import pickle
import re
import time
import zlib
from contextlib import closing
from functools import cache

import numpy as np

from slurrywatch.model.samples import Samples
from slurrywatch.model.time import DAY_MS, MINUTE_MS, day_start, local_date
from slurrywatch.services.importing import store_history
from slurrywatch.services.refresh import fingerprint, refresh
from slurrywatch.store import checkpoints
from slurrywatch.store.database import FILE_NAME, open_store, sync_commits, transaction
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.layouts import layout_id
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.spec import PumpSpec
from tests.benchmarks.bare import NAMESPACE
from tests.peers import node_opcua
from tests.peers.faulty_modbus import FaultyModbus
from tests.plants import config_from, simulate
from tests.stores import layout_of

PUMPS_PER_SERVER = 50
_STORED_DAYS = 365
_NOW = int(time.time() * 1000) // MINUTE_MS * MINUTE_MS
# Where it is noon, so that every run finds half a day's minutes and none meets midnight.
_SITE = f'[site]\ntimezone = "Etc/GMT{time.gmtime().tm_hour - 12:+d}"\n'


@cache
def model():
    """The config of the simulated pump, and its readings up to now."""
    plant, _, readings = simulate(PumpSpec(wear_rate=0.0002, stops_per_week=0), _STORED_DAYS)
    text = config_text(plant)
    return text[text.index("[pumps.") :], Samples(readings.time - readings.time[-1] + _NOW - MINUTE_MS, readings.values)


def signal_count():
    return len(model()[1].values)


def _last_day():
    table = np.column_stack(list(model()[1].values.values()))[-1440:]
    return table[np.isfinite(table).all(axis=1)]


class Gateway(FaultyModbus):
    """Serves readings that move each second, one pump a unit, and notes when each poll begins."""

    def __init__(self):
        super().__init__(self._registers)
        self.poll_starts, self._words = [], _last_day().astype(">f4").view(">u2").tolist()

    def _registers(self, request):
        if request.unit == 1 and request.count == len(self._words[0]):  # The resync read at a start is no poll.
            self.poll_starts.append(time.time())
        words = self._words[(int(request.time) + 25 * request.unit + self.port) % len(self._words)]
        return words[request.address : request.address + request.count]


def opcua_server(folder, pumps):
    rows = _last_day().tolist()
    nodes = {f"P-{pump}.{n}": {"value": value} for pump in range(pumps) for n, value in enumerate(rows[pump])}
    return node_opcua.serving(folder, {NAMESPACE: nodes})


def fleet_text(pumps_by_url):
    """OPC UA servers come first, as their nodes are numbered from pump 0."""
    (template, readings), text, number = model(), _SITE, 0
    for source, (url, pumps) in enumerate(pumps_by_url.items()):
        text += f'[sources.s{source}]\nurl = "{url}"\n'
        for unit in range(1, pumps + 1):
            own = template.replace("P-101", f"P-{number}")
            for position, signal in enumerate(readings.values):
                place = f'device_id = {unit}, table = "input", address = {2 * position}, type = "float32"'
                if url.startswith("opc"):
                    place = f'node = "nsu={NAMESPACE};s=P-{number}.{position}"'
                own = re.sub(rf"^{signal} = {{ (?=column)", rf'\g<0>source = "s{source}", {place}, ', own, flags=re.M)
            text, number = text + own, number + 1
    return text


@cache
def _analysed_year(scratch):
    """Gives two stores of pump P-0: as last analysed yesterday, and just now."""
    unused = "127.0.0.1:9"
    (folder := scratch / "year").mkdir()
    text = fleet_text({f"modbus+tcp://{unused}": 1}) + f'[influxdb]\nurl = "http://{unused}"\nbucket = "pumps"\n'
    config = config_from(folder, text)
    with closing(open_store(config.site.state_dir)) as db:
        store_history(db, config.monitored["P-0"], [model()[1]])
        refresh(db, config, config.monitored["P-0"], _NOW - DAY_MS)
        db.execute("VACUUM INTO ?", (str(folder / "yesterday.db"),))
        refresh(db, config, config.monitored["P-0"], _NOW)
    return folder / "yesterday.db", config.site.state_dir / FILE_NAME


def store_year(scratch, config, *, fits_due=False, whole=False):
    """Gives each pump a year of results. Only a `whole` store has the minutes before yesterday, and the raw polls."""
    yesterday, today = _analysed_year(scratch)
    zone, layout = config.site.zone, layout_of(config)
    since = 0 if whole else day_start(local_date(_NOW - DAY_MS, zone), zone)
    copies = (
        "days SELECT :pump, date, json FROM one.days",
        "events SELECT :pump, start, kind, signal, end, message FROM one.events",
        "evidence SELECT :pump, json FROM one.evidence",
        "checkpoints SELECT :pump, :fingerprint, resume, :state FROM one.checkpoints",
        "minutes SELECT :pump, time, :layout, readings FROM one.minutes WHERE pump = 'P-0' AND time >= :since",
        "published_marks SELECT 'drawn:' || :pump, value FROM one.published_marks WHERE name = 'drawn:P-0'",
    )
    with closing(open_store(config.site.state_dir)) as db:
        sync_commits(db, False)
        db.execute("ATTACH ? AS one", (str(yesterday if fits_due else today),))
        engine = pickle.loads(zlib.decompress(db.execute("SELECT state FROM one.checkpoints").fetchone()[0]))
        for pump in config.monitored.values():
            own = {"pump": pump.id, "fingerprint": fingerprint(config, [pump], {pump.id: []}), "since": since}
            own["state"] = checkpoints.serialise(_renamed(engine, pump.id))
            with transaction(db):
                own["layout"] = layout_id(db, layout.by_pump[pump.id])
                for copy in copies:
                    db.execute(f"INSERT INTO {copy}", own)
        if whole:
            _store_polls(db, layout, round(config.storage.raw_retention))


def _renamed(engine, pump):
    """Copies P-0's engine, with the pump's id in place of that one, in its tags too."""

    class Writer(pickle.Pickler):
        def persistent_id(self, value):
            return value if type(value) is str and "P-0" in value else None

    class Reader(pickle.Unpickler):
        def persistent_load(self, value):
            return value.replace("P-0", pump)

    Writer(copy := io.BytesIO()).dump(engine)
    return Reader(io.BytesIO(copy.getvalue())).load()


def _store_polls(db, layout, count):
    """As an agent leaves them: dealt with."""
    rows, good = np.tile(_last_day(), len(layout.columns)), np.zeros(len(layout.signals), np.uint8)
    for first in range(0, count, 20_000):
        ages = range(count - first, max(count - first - 20_000, 0), -1)
        frames.append(db, [frames.Frame(_NOW - 1000 * age, layout, rows[age % len(rows)], good) for age in ages])
    db.executemany("INSERT INTO cursors VALUES (?, ?)", [("minutes", count), ("influxdb", count)])
