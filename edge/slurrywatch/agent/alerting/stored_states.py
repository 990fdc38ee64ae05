"""Keeps the alarms in memory and those in the store in step, with the few times that alerting must remember."""

from collections.abc import Sequence
from datetime import tzinfo

from slurrywatch.alerts.routing import Route
from slurrywatch.alerts.rule_set import RuleSet
from slurrywatch.model.time import TimeMs
from slurrywatch.store import alarms, outbox
from slurrywatch.store.database import Database, transaction
from slurrywatch.text.notices import Notice

# The names under which the times are stored, so they never change.
_WATCHING_SINCE = "watching since"
_LAST_SUMMARY = "digest {channel}"


class StoredStates:
    """Loads and saves the alarms of a rule set. The rules go on in memory while the store is away."""

    def __init__(self, rules: RuleSet) -> None:
        self._rules = rules
        self._states = rules.states
        self._revision: int | None = None  # The store's when it was last read.
        self._times: dict[str, TimeMs] = {}
        self._saved_times: dict[str, TimeMs] = {}

    @property
    def watching_since(self) -> TimeMs:
        """Gives when an agent first ran on this store. It is known after the first `read`."""
        return self._times[_WATCHING_SINCE]

    @property
    def has_unsaved(self) -> bool:
        """Says whether anything has changed since the last `save`."""
        return bool(self._states.unsaved) or self._times != self._saved_times

    def read(self, db: Database) -> None:
        """Loads everything the first time, and after that what people have changed."""
        revision = alarms.revision(db)
        if self._revision is None:
            self._load(db)
        elif revision < self._revision:  # A new store has taken a damaged one's place.
            self._states.unsaved |= {alarm.event_id: alarm for alarm in self._states.open.values()}
            self._saved_times = {}
        elif revision > self._revision:
            self._states.merge(alarms.changed_since(db, self._revision))
        self._revision = revision

    def save(self, db: Database, notices: Sequence[tuple[str, Notice]]) -> None:
        """Stores the changes and queues their notices in one transaction, so a crash neither loses nor repeats one."""
        if self._revision is None:  # What people did to earlier alarms passes only to those not yet stored.
            self.read(db)
        with transaction(db):
            alarms.save(db, self._states.unsaved.values())
            alarms.save_times(db, self._times)
            for channel, notice in notices:
                outbox.put(db, channel, [notice.line], self._states.now)
        self._states.unsaved = {}
        self._saved_times = dict(self._times)

    def weekly_summary_is_due(self, route: Route, zone: tzinfo) -> bool:
        """Says whether its time has come round since the last one. A new channel counts from now."""
        if route.weekly_summary is None:
            return False
        last = self._times.setdefault(_LAST_SUMMARY.format(channel=route.channel), self._states.now)
        return last < route.weekly_summary.latest(self._states.now, zone)

    def note_weekly_summary(self, route: Route) -> None:
        """Remembers that the channel has been given its summary."""
        self._times[_LAST_SUMMARY.format(channel=route.channel)] = self._states.now

    def _load(self, db: Database) -> None:
        now = self._states.now
        cleared = alarms.recent(db, since=now - 2 * alarms.LONGEST_SHELF_MS, limit=-1)
        self._states.merge([*cleared, *alarms.open_alarms(db)])
        self._saved_times = alarms.saved_times(db)
        self._times = {_WATCHING_SINCE: now, **self._saved_times}
        self._rules.clear_unwatched()
