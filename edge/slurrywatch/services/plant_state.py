"""Reads the current state of the plant from the store, for the page, its JSON and `status`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

from slurrywatch import clock
from slurrywatch.alerts.alarm import Alarm
from slurrywatch.analysis.signal_trends import MOST_READINGS, signal_trends
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.frames import Frame
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import HOUR_MS, MINUTE_MS, SECOND_MS, Seconds, TimeMs, day_end, local_date
from slurrywatch.services.fleet_status import worst_first
from slurrywatch.services.live_values import PumpNow, pump_now
from slurrywatch.services.plan import FleetPlan, fleet_plan
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.services.stored_status import stored_status, with_dates_to_book
from slurrywatch.store import alarms, results, shutdown_edits
from slurrywatch.store.database import Database
from slurrywatch.store.maintenance_entries import entries, fitted_pump
from slurrywatch.store.readings import frames, minutes
from slurrywatch.yielding import pause

_RECORD_SPAN = timedelta(days=730)
# A frame is current for this many intervals of the slowest source, and this much longer.
_CURRENT_POLLS = 3
_CURRENT_MARGIN: Seconds = 15


@dataclass(frozen=True)
class PlantState:
    """The plant at one moment. It serves one request or command, on the thread that owns `db`."""

    db: Database
    config: Config
    frame: Frame | None  # The latest poll, however old.
    time: TimeMs

    @classmethod
    def from_store(cls, db: Database, config: Config) -> "PlantState":
        """Gives the state now, with the last poll that is on the disk. The agent may be running or not."""
        return cls(db, config, frames.latest(db), clock.now())

    @cached_property
    def polling(self) -> bool:
        """Says whether the latest poll is recent enough to show as live."""
        if self.frame is None:
            return False
        slowest: Seconds = max((source.poll_interval for source in self.config.sources.values()), default=0.0)
        age: Seconds = abs(self.time - self.frame.time) / SECOND_MS
        return age <= _CURRENT_POLLS * slowest + _CURRENT_MARGIN

    @cached_property
    def alarms(self) -> list[Alarm]:
        """Gives every open alarm, worst first."""
        return with_dates_to_book(self.db, self.config.monitored, alarms.open_alarms(self.db), self.time)

    def live(self, pump: MonitoredPump) -> PumpNow | None:
        """Gives a pump's live readings and results, or None if it is not being polled."""
        pause()
        if self.frame is not None and self.polling and pump.id in self.frame.layout.columns:
            return pump_now(pump, self.frame, fitted_pump(self.db, pump.model, self.frame.time))
        return None

    def status(self, pump: MonitoredPump) -> PumpStatus:
        """Gives one pump's status."""
        return stored_status(self.db, pump, self.time)

    def fleet(self) -> list[PumpStatus]:
        """Gives the status of every monitored pump, worst first."""
        return worst_first(self.status(pump) for pump in self.config.monitored.values())

    @property
    def today(self) -> date:
        """Gives the site's date."""
        return local_date(self.time, self.config.site.zone)

    def plan(self, fleet: Iterable[PumpStatus]) -> FleetPlan:
        """Gives the plan of these pumps, with the calendar as people have edited it."""
        return fleet_plan(fleet, shutdown_edits.calendar(self.db, self.config.calendar), self.today)

    def record(self, pump: MonitoredPump) -> PumpRecord:
        """Gives the last two years of a pump's results."""
        last_date = results.last_date(self.db, pump.id)
        days = results.days(self.db, pump.id, last_date - _RECORD_SPAN) if last_date else []
        first_date = days[0].date if days else date.min
        events = [
            event
            for event in results.events(self.db, pump.id)
            if event.end is None or local_date(event.end, self.config.site.zone) >= first_date
        ]
        log = [stored.entry for stored in entries(self.db, pump.id)]
        return PumpRecord(days, events, results.evidence(self.db, pump.id), log)

    def record_with_signals(
        self, pump: MonitoredPump, days: int = _RECORD_SPAN.days, until: date | None = None
    ) -> PumpRecord:
        """Gives the record, with the signals of so many days up to a local day, or else up to the last reading."""
        zone = self.config.site.zone
        end = day_end(until, zone) if until else minutes.last_time(self.db, pump.id) + MINUTE_MS
        parts = list(minutes.read_spread(self.db, pump, end - days * 24 * HOUR_MS, end, MOST_READINGS))
        signals = signal_trends(Samples.join(parts), pump.model.measured, zone) if parts else None
        return replace(self.record(pump), signals=signals)
