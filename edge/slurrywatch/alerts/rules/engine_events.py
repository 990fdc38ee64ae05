"""Rules that turn the engine's events into alarms: wear, sudden losses, faulty instruments and repairs."""

from collections.abc import Sequence

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.settings import PumpSettings
from slurrywatch.alerts.states import REMEMBERED_MS, AlarmStates
from slurrywatch.analysis.mechanical.upsets import UPSET_KINDS
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.time import DAY_MS, TimeMs

NEWS_MS = REMEMBERED_MS // 2  # A repair found later than this is history.
_START_SHIFT_MS = 3 * DAY_MS  # A recomputation can move an event's start this far.
_FOLLOWED = (
    Kind.WEAR_WARNING,
    Kind.WEAR_LIMIT,
    Kind.INSTRUMENT_FAULT,
    Kind.SUDDEN_LOSS,
    Kind.REPAIR_FAILED,
    Kind.SETUP_DOUBT,
)
MECHANICAL_KINDS = (Kind.VIBRATION, Kind.BEARING_TEMPERATURE, Kind.GLAND_WATER)


def follow_events(states: AlarmStates, own: PumpSettings, events: Sequence[Event], *, lost_signals: bool) -> None:
    """Keeps one alarm open for each open event, and for a lost signal only if `lost_signals` is set.

    Events are matched to alarms by kind and signal, so one that a recomputation has moved tells nobody again.
    The fault of a shared instrument has one alarm, under whichever pump raised it first.
    """
    pump = own.model.id
    kinds = (*_FOLLOWED, Kind.SIGNAL_LOST) if lost_signals else _FOLLOWED

    def is_followed(kind: str, signal: str) -> bool:
        """The live rules have the upsets of a live pump, and its polled bearings and gland."""
        if kind in MECHANICAL_KINDS:
            return not (own.is_live and signal in own.signals)
        return kind in kinds or (kind in UPSET_KINDS and not own.is_live)

    open_events = {
        Key(Kind(event.kind), pump, event.signal): event
        for event in events
        if event.end is None and is_followed(event.kind, event.signal)
    }
    if Key(Kind.WEAR_LIMIT, pump) in open_events:  # The limit takes the warning's place.
        open_events.pop(Key(Kind.WEAR_WARNING, pump), None)
        states.clear(Key(Kind.WEAR_WARNING, pump), quietly=True)
    open_alarms = [key for key in states.open if key.pump == pump and is_followed(key.kind, key.subject)]
    for key in dict.fromkeys([*open_alarms, *open_events]):
        is_shared_fault = key.kind is Kind.INSTRUMENT_FAULT and key not in states.open
        if not (is_shared_fault and has_fault(states, own, key.subject)):
            _follow(states, key, open_events.get(key))


def has_fault(states: AlarmStates, own: PumpSettings, signal: str) -> bool:
    """Tells whether a pump's instrument has an open `instrument_fault`, under this pump or another that uses it."""
    users = own.users.get(signal, [(own.model.id, signal)])
    return any(Key(Kind.INSTRUMENT_FAULT, pump, name) in states.open for pump, name in users)


def announce_repairs(states: AlarmStates, pump: str, events: Sequence[Event], watching_since: TimeMs) -> None:
    """Raises and at once clears an alarm for each new repair. One from before `watching_since` is only history."""
    key = Key(Kind.MAINTENANCE, pump)
    for event in events:
        if event.kind is not EventKind.MAINTENANCE or event.start < watching_since:
            continue
        is_recent = (event.end or event.start) > states.now - NEWS_MS
        is_known = any(abs(known.start - event.start) <= _START_SHIFT_MS for known in states.cleared(key))
        if is_recent and not is_known:
            states.raise_alarm(key, event.message, event.start)
            states.clear(key)


def _follow(states: AlarmStates, key: Key, event: Event | None) -> None:
    if event is None:
        states.clear(key)
        return
    if key in states.open and event.start > states.open[key].raised + _START_SHIFT_MS:
        states.clear(key)  # That alarm was about an earlier event.
    if key in states.open:
        states.set_message(key, event.message)
    else:
        states.raise_alarm(key, event.message, event.start)
