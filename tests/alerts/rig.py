"""The real alert steps and store in virtual time, fed with frames of a simulated plant."""

from datetime import date, timedelta

import numpy as np

from slurrywatch.agent.alerting.alerter import Alerter
from slurrywatch.model.agent_status import AgentStatus, SourceHealth
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import verbatim
from slurrywatch.model.results import Results
from slurrywatch.model.signals import Quality
from slurrywatch.model.time import DAY_MS
from slurrywatch.sources.endpoints import endpoints, frame_layout
from slurrywatch.store import alarms, results
from slurrywatch.store.database import open_store
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.live import Ports
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from

HOOK = '[[notify]]\nurl = "json://127.0.0.1:9/hook"\n'  # Never contacted: the rig has no delivery.
MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86400
STOPPED = {"speed": 0.0, "flow": 0.0, "current": 0.0, "discharge_pressure": 0.0}


class Rig:
    """`forced` readings and `qualities` go by (pump, signal); `offline` holds source names."""

    def __init__(self, folder, extra=HOOK, pumps=("P-101",), system="cyclones", **more):
        specs = [PumpSpec(pump, system, noise=0, feed_swing=0, wear_rate=0, stops_per_week=0, **more) for pump in pumps]
        plant = Plant(specs, START)
        self.folder, self.text = folder, config_text(plant, Ports(9, 9))
        self.usual = plant.run(1, 1)[1]
        self.seconds, self.random = 0.0, np.random.default_rng(0)
        self.forced, self.qualities, self.offline = {}, {}, set()
        self.db = open_store(folder / "state")
        self.restart(extra)

    @property
    def now(self):
        return round(1000 * (START + self.seconds))

    def restart(self, extra=None):
        self.extra = self.extra if extra is None else extra
        self.config, self.status = config_from(self.folder, self.text + self.extra), AgentStatus()
        connections, first = endpoints(self.config), 0
        self.layout = frame_layout(self.config, connections)
        for endpoint in connections:
            self.status.sources.append(SourceHealth(endpoint.name, range(first, first + len(endpoint.points))))
            first += len(endpoint.points)
        self.alerter = Alerter(self.config, self.status)

    def force(self, pump="P-101", **readings):
        self.forced |= {(pump, signal): value for signal, value in readings.items()}

    def run(self, seconds, step=30.0):
        """The (channel, notice) pairs of that time."""
        found = []
        for _ in range(round(seconds / step)):
            self.advance(step)
            found += self.look()
        return found

    def advance(self, seconds):
        self.seconds += seconds
        self.status.frame = self._frame()

    def look(self):
        self.alerter.begin(self.now, self.seconds)
        self.alerter.read(self.db)
        notices = self.alerter.check()
        if self.alerter.has_unsaved:
            self.alerter.save(self.db, [])  # As if each notice had been delivered at once.
        return notices

    def heard(self, seconds, step=30.0):
        return [(notice.event, notice.kind) for _, notice in self.run(seconds, step)]

    def open(self):
        return alarms.open_alarms(self.db)

    def open_sentences(self):
        return [sentence(alarm.message, Locale()) for alarm in self.open()]

    def store(self, events=(), days=(), pump="P-101"):
        """As a full recomputation would."""
        found = Results(list(days) or [Day.from_row(np.datetime64("2025-02-01").item(), {"samples": 1})])
        found.add_events(events)
        results.save(self.db, pump, found, {}, found.days[0].date, replayed=True)

    def _frame(self):
        keys = [(pump, signal) for pump, signal, _ in self.layout.signals]
        readings = np.array([self._reading(key) for key in keys])
        qualities = np.array([self.qualities.get(key, Quality.GOOD) for key in keys], np.uint8)
        for health in self.status.sources:
            health.online, health.poll_seconds = health.name not in self.offline, self.random.uniform(0.01, 0.02)
            health.detail = "" if health.online else "connection refused"
            if not health.online:
                qualities[health.positions] = Quality.OFFLINE
        return Frame(self.now, self.layout, np.where(qualities, np.nan, readings), qualities)

    def _reading(self, key):
        """A forced number stands still; a forced function of time gets the usual slight noise."""
        value = self.forced.get(key, lambda _: self.usual[key[0]][key[1]][0])
        return value(self.seconds) * self.random.normal(1, 1e-4) if callable(value) else value


def wear(rig, kind=EventKind.WEAR_WARNING, message="P-101 has lost 7.4 % of head."):
    return Event(kind, rig.now - 5 * DAY_MS, None, verbatim(message))


def days_with(rig, **columns):
    first = date(2025, 3, 1) + timedelta(days=rig.seconds // DAY_S - len(next(iter(columns.values()))))
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return [
        Day.from_row(first + timedelta(days=number), {"flow_m3_h": 2000.0, **row}) for number, row in enumerate(rows)
    ]
