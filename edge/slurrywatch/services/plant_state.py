"""Reads the present state of the plant from the store, for the page, its JSON and `status`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from slurrywatch.alerts.alarm import Alarm
from slurrywatch.analysis.live import RUNNING
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.frames import Frame
from slurrywatch.model.time import local_date
from slurrywatch.services.live_values import PumpNow, pump_now
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus, stored_status, worst_first
from slurrywatch.store import alarms, results
from slurrywatch.store.database import Database

_SHOWN = timedelta(730)
_LATE_SECONDS = 15
_ACTIVITIES = {
    RUNNING: "Running",
    "stopped": "Stopped",
    "missing": "Readings missing",
    "out_of_range": "Reading out of range",
    "gas": "Running, with gas",
    "poor_sonar_quality": "Running, poor flow signal",
}


def activity(now: PumpNow | None) -> str:
    state = str(now.values["state"]) if now else "no live readings"
    return _ACTIVITIES.get(state, state.replace("_", " ").capitalize())


@dataclass(frozen=True)
class PlantState:
    """For one request, on a store's thread. `pause` is called between steps, so that polls go first."""

    db: Database
    config: Config
    frame: Frame | None
    time: int
    pause: Callable[[], None] = lambda: None

    @cached_property
    def polling(self) -> bool:
        """An old frame must not pass for the present."""
        slowest = max((source.poll_interval for source in self.config.sources.values()), default=0.0)
        return self.frame is not None and abs(self.time - self.frame.time) / 1000 <= 3 * slowest + _LATE_SECONDS

    @cached_property
    def alarms(self) -> list[Alarm]:
        return alarms.open_alarms(self.db)

    def live(self, pump: MonitoredPump) -> PumpNow | None:
        self.pause()
        polled = self.frame is not None and self.polling and pump.id in self.frame.layout.columns
        return pump_now(pump, self.frame) if self.frame and polled else None

    def standing(self, pump: MonitoredPump) -> PumpStatus:
        self.pause()
        return stored_status(self.db, pump, self.time)

    def fleet(self) -> list[PumpStatus]:
        return worst_first(map(self.standing, self.config.monitored.values()))

    def record(self, pump: MonitoredPump) -> PumpRecord:
        """The last two years of it."""
        self.pause()
        last = results.last_date(self.db, pump.id)
        days = results.days(self.db, pump.id, last - _SHOWN) if last else []
        self.pause()
        zone, first = self.config.site.zone, days[0].date if days else date.min
        events = [e for e in results.events(self.db, pump.id) if e.end is None or local_date(e.end, zone) >= first]
        return PumpRecord(days, events, results.evidence(self.db, pump.id))
