"""One alarm for sources and devices that fall silent together, however many pumps and signals they serve."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from slurrywatch.alerts.alarm import Alarm, Key, Kind
from slurrywatch.alerts.book import Book
from slurrywatch.alerts.timing import Timer, Timing, Verdict
from slurrywatch.alerts.words import listed

_SEPARATOR = ", "
_TOGETHER = 0.25  # Of the delay: sources notice one fault at different times.
_TIMING = Timing(clear_delay=15.0, longest_clear_delay=3600.0)
_PARTS_AFTER = 300.0  # Seconds of answering after which a source's next failure is news again.


class Silence(NamedTuple):
    verdict: Verdict
    reason: str = ""


class SourceWatch:
    def __init__(self, pumps: Mapping[str, frozenset[str]], delay: float) -> None:
        """`pumps` are those that each source or device serves, by its name."""
        self._pumps, self._delay = pumps, delay
        self._timers: dict[str, Timer] = defaultdict(Timer)
        self._silent_at: dict[tuple[str, str], float] = {}  # By alarm and member.

    def pumps_of(self, alarm: Alarm) -> frozenset[str]:
        return frozenset().union(*(self._pumps.get(name, ()) for name in alarm.subject.split(_SEPARATOR)))

    def look(self, book: Book, silences: Mapping[str, Silence]) -> None:
        alarms = [alarm for alarm in book.open.values() if alarm.kind is Kind.SOURCE_OFFLINE]
        ids = {alarm.event_id for alarm in alarms}
        self._silent_at = {key: time for key, time in self._silent_at.items() if key[0] in ids}
        covered = {name for alarm in alarms for name in self._follow(book, alarm, silences)}
        for name, silence in silences.items():
            if name in covered:
                self._timers.pop(name, None)
            else:
                self._timers[name].run(silence.verdict, book.seconds)
        held = {name: timer.held for name, timer in self._timers.items() if silences[name].verdict}
        if held and max(held.values()) >= self._delay:
            names = sorted(name for name, seconds in held.items() if seconds >= _TOGETHER * self._delay)
            key, start = Key(Kind.SOURCE_OFFLINE, "", _SEPARATOR.join(names)), book.now - 1000 * max(held.values())
            book.clear(key, quietly=True)
            book.raise_alarm(key, self._message(names, silences), round(start))

    def _follow(self, book: Book, alarm: Alarm, silences: Mapping[str, Silence]) -> list[str]:
        """Gives the members that the alarm still stands for."""
        names = [name for name in alarm.subject.split(_SEPARATOR) if name in silences]
        if not names:
            book.clear(alarm.key, quietly=True)
            return []
        last_silent = {name: self._silent_at.setdefault((alarm.event_id, name), book.seconds) for name in names}
        members = [name for name in names if last_silent[name] >= max(last_silent.values()) - _PARTS_AFTER]
        verdicts = {name: silences[name].verdict for name in members}
        self._silent_at |= {(alarm.event_id, name): book.seconds for name in members if verdicts[name] is not False}
        if len(members) < len(names) and all(verdicts.values()):
            book.reword(alarm.key, self._message(members, silences))
        verdict = any(verdicts.values()) or (None if None in verdicts.values() else False)
        book.judge(alarm.key, verdict, _TIMING, lambda: alarm.message)
        return members

    def _message(self, names: list[str], silences: Mapping[str, Silence]) -> str:
        pumps = sorted(frozenset().union(*(self._pumps[name] for name in names)))
        subject = f"Sources {listed(names)} are" if len(names) > 1 else f"Source {names[0]} is"
        return (
            f"{subject} offline: {silences[names[0]].reason.rstrip('.')}. Readings of {listed(pumps)} are being lost."
            " Check the device's power and network link."
        )
