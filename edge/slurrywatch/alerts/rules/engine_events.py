"""Alarms from the engine's finished days: wear, lying instruments, repairs and the speed reserve."""

import math
from collections.abc import Sequence

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Timing
from slurrywatch.alerts.rules.process_limits import Band
from slurrywatch.alerts.states import MEMORY, AlarmStates
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.time import DAY_MS

NEWS_FOR = MEMORY // 2  # A repair found later than this is history.
_DRIFT = 3 * DAY_MS  # A recomputation can move an event's start this far.
_LEAST_EXTRA_SPEED = 1.0  # %; a pump that is simply run flat out has lost no reserve to wear.
_FOLLOWED = (Kind.WEAR_WARNING, Kind.WEAR_LIMIT, Kind.INSTRUMENT_FAULT, Kind.SUDDEN_LOSS)


def follow_events(book: AlarmStates, pump: str, events: Sequence[Event], *, lost_signals: bool) -> None:
    """Keeps one alarm open per open event. They are matched by kind and signal, never by start.

    A live pump's lost signals are left out, as the live rules know of them sooner.
    """
    kinds = (*_FOLLOWED, Kind.SIGNAL_LOST) if lost_signals else _FOLLOWED
    found = {Key(Kind(e.kind), pump, e.signal): e for e in events if e.end is None and str(e.kind) in kinds}
    if Key(Kind.WEAR_LIMIT, pump) in found:
        found.pop(Key(Kind.WEAR_WARNING, pump), None)
        book.clear(Key(Kind.WEAR_WARNING, pump), quietly=True)
    for key in dict.fromkeys([*(key for key in book.open if key.pump == pump and key.kind in kinds), *found]):
        _follow(book, key, found.get(key))


def _follow(book: AlarmStates, key: Key, event: Event | None) -> None:
    alarm = book.open.get(key)
    if alarm and (event is None or event.start > alarm.raised + _DRIFT):
        book.clear(key)
    if event and key in book.open:
        book.reword(key, event.message)
    elif event:
        book.raise_alarm(key, event.message, event.start)


def note_repairs(book: AlarmStates, pump: str, events: Sequence[Event], watching_since: int) -> None:
    """A repair is news, not a state: it is raised and cleared at once. Those in imported history are not news."""
    key = Key(Kind.MAINTENANCE, pump)
    for event in events:
        news = event.kind is EventKind.MAINTENANCE and event.start >= watching_since
        news = news and (event.end or event.start) > book.now - NEWS_FOR
        if news and all(abs(known.start - event.start) > _DRIFT for known in book.past(key)):
            book.raise_alarm(key, event.message, event.start)
            book.clear(key)


def days_needed(band: Band) -> int:
    return max(math.ceil(band.delay / 86400), 1)


def judge_speed_reserve(book: AlarmStates, pump: str, days: Sequence[Day], band: Band) -> None:
    """`days` are the latest finished ones, oldest first. All of the last few must agree."""
    key = Key(Kind.SPEED_RESERVE, pump)
    last = [day for day in days if "speed_left_pct" in day.values][-days_needed(band) :]
    already = key in book.open
    used_up = {
        bool(band.breached(day.number("speed_left_pct"), already))
        and day.number("extra_speed_pct") >= (_LEAST_EXTRA_SPEED / 2 if already else _LEAST_EXTRA_SPEED)
        for day in last
    }
    if len(last) == days_needed(band) and len(used_up) == 1:
        book.judge(key, used_up.pop(), Timing(), lambda: _reserve_message(pump, last[-1]))


def _reserve_message(pump: str, day: Day) -> Message:
    return verbatim(
        f"{pump} has {max(day.number('speed_left_pct'), 0):.1f} % of its top speed left, and wear takes"
        f" {day.number('extra_speed_pct'):.1f} % extra speed. With more wear it cannot hold its flow."
        " Plan a clearance adjustment or a wet-end rebuild."
    )
