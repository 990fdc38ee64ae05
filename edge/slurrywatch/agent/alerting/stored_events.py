"""Reads the events that alerts follow, and finds out which pumps' have changed."""

import math
from collections.abc import Mapping

from slurrywatch.agent.alerting.early_doubts import EarlyDoubts
from slurrywatch.alerts.rules.engine_events import NEWS_MS
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.events import Event
from slurrywatch.model.frames import Frame
from slurrywatch.model.time import Seconds
from slurrywatch.services.stored_status import events_to_alert
from slurrywatch.store import maintenance_entries, results
from slurrywatch.store.database import Database

_REREAD_EVERY_S = 300.0  # Even with no new event or entry, since a new day can end the wait for data after a rebuild.


class StoredEvents:
    """Follows the engine's events, and a new pump's early doubts."""

    def __init__(self, pumps: Mapping[str, MonitoredPump], states: AlarmStates) -> None:
        self._pumps = pumps
        self._states = states
        self._early_doubts = {pump.id: EarlyDoubts(pump) for pump in pumps.values()}
        self._stored: dict[str, list[Event]] = {}  # By pump, as is the next.
        self._given: dict[str, list[Event]] = {}
        self._revision: object = None  # Of the events and the maintenance log, when they were last read.
        self._reread_at: Seconds = -math.inf

    def changed(self, db: Database, frame: Frame | None) -> dict[str, list[Event]]:
        """Gives all events of each pump whose events have changed since the last call."""
        self._read(db)
        events = dict(self._stored)
        for pump, early in self._early_doubts.items():
            doubts = early.events(db, frame, self._states)
            if doubts or (doubts is not None and pump in self._given):
                events[pump] = [*doubts, *events.get(pump, [])]  # The engine's come later, and so prevail.
        changed = {pump: own for pump, own in events.items() if own != self._given.get(pump)}
        self._given = events
        return changed

    def give_all_again(self) -> None:
        """Makes every pump's events count as changed."""
        self._given = {}

    def _read(self, db: Database) -> None:
        now, now_s = self._states.now, self._states.monotonic
        revision = results.events_revision(db, since=now - NEWS_MS), maintenance_entries.entries(db)
        if revision == self._revision and now_s < self._reread_at:
            return
        stored = results.current_events(db, self._pumps, since=now - NEWS_MS)
        self._stored = {pump: events_to_alert(db, self._pumps[pump], events, now) for pump, events in stored.items()}
        self._revision = revision
        self._reread_at = now_s + _REREAD_EVERY_S
