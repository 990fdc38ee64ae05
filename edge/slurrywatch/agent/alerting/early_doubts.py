"""Doubts about a new pump's set-up, from its live readings, until the engine has finished days to judge."""

from slurrywatch.alerts.alarm import Kind
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.frames import Frame
from slurrywatch.model.time import MINUTE_MS, TimeMs
from slurrywatch.services.check import doubts_in_frame
from slurrywatch.services.stored_status import has_judged_setup
from slurrywatch.store.database import Database

_DELAY_MS = MINUTE_MS  # For which every poll that is looked at must agree, to begin a doubt or to end one.


class EarlyDoubts:
    """Gives such doubts as events, so that the engine's own take over their alarms without a second notice."""

    def __init__(self, pump: MonitoredPump) -> None:
        self._pump = pump
        self._open: dict[str, Event] | None = None  # By signal.
        self._differs_since: dict[str, TimeMs] = {}
        self._has_say = any(entry.source for entry in pump.settings.signals.entries().values())

    def events(self, db: Database, frame: Frame | None, states: AlarmStates) -> list[Event] | None:
        """Gives the open doubts after one more poll, or None if live readings have no say or nothing to say.

        The list is empty only as the last doubt ends, since it is taken to mean that the pump has no open event.
        """
        pump = self._pump
        self._has_say = self._has_say and not has_judged_setup(db, pump, states.now)
        if not self._has_say:
            return None
        if self._open is None:  # A restart keeps a doubt until the readings clear it.
            self._open = {
                key.subject: Event(EventKind.SETUP_DOUBT, alarm.start, None, alarm.message, key.subject)
                for key, alarm in states.open.items()
                if key.kind is Kind.SETUP_DOUBT and key.pump == pump.id
            }
        had_doubts = bool(self._open)
        if frame is not None:
            self._follow(frame, self._open)
        return list(self._open.values()) if self._open or had_doubts else None

    def _follow(self, frame: Frame, open_doubts: dict[str, Event]) -> None:
        doubts = doubts_in_frame(self._pump, frame)
        differing = set() if doubts is None else set(doubts) ^ set(open_doubts)
        self._differs_since = {signal: self._differs_since.get(signal, frame.time) for signal in differing}
        for signal, since in list(self._differs_since.items()):
            if frame.time - since < _DELAY_MS:
                continue
            del self._differs_since[signal]
            if doubts and signal in doubts:
                open_doubts[signal] = Event(EventKind.SETUP_DOUBT, since, None, doubts[signal].message, signal)
            else:
                del open_doubts[signal]
