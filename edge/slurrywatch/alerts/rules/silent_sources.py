"""One alarm for sources and devices that fall silent together, however many pumps and signals they serve."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slurrywatch.alerts.alarm import Alarm, Key, Kind
from slurrywatch.alerts.delays import Timer, Timing, Verdict
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import SourceHealth
from slurrywatch.model.frames import Channel, Frame, Layout
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.signals import Quality
from slurrywatch.physics.base import Mask
from slurrywatch.redaction import redact
from slurrywatch.text.formats import listed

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

    def look(self, book: AlarmStates, silences: Mapping[str, Silence]) -> None:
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

    def _follow(self, book: AlarmStates, alarm: Alarm, silences: Mapping[str, Silence]) -> list[str]:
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

    def _message(self, names: list[str], silences: Mapping[str, Silence]) -> Message:
        pumps = sorted(frozenset().union(*(self._pumps[name] for name in names)))
        subject = f"Sources {listed(names)} are" if len(names) > 1 else f"Source {names[0]} is"
        return verbatim(
            f"{subject} offline: {silences[names[0]].reason.rstrip('.')}. Readings of {listed(pumps)} are being lost."
            " Check the device's power and network link."
        )


_UNANSWERED = (Quality.STALE, Quality.OFFLINE, Quality.TIMEOUT)
_UNUSABLE = (*_UNANSWERED, Quality.REFUSED, Quality.BAD)
_LONGEST_POLL = 8.0  # Seconds, unless this source is known to be slower.


@dataclass
class _Source:
    health: SourceHealth
    interval: float
    devices: dict[str, list[int]]  # Positions in a frame; empty unless there are several.
    last_poll: tuple[float, float] = (-1.0, 0.0)  # How long it took, and when that was first seen.

    def hangs(self, seconds: float) -> bool:
        if self.health.poll_seconds != self.last_poll[0]:
            self.last_poll = self.health.poll_seconds, seconds
        return seconds - self.last_poll[1] > self.interval + max(_LONGEST_POLL, 3 * self.last_poll[0])


class SourceAlerts:
    def __init__(self, config: Config, layout: Layout, sources: Sequence[SourceHealth]) -> None:
        self._sources = [
            _Source(health, config.sources[health.name].poll_interval, _devices(config, layout, health))
            for health in sources
        ]
        parts: dict[str, Sequence[int]] = {health.name: health.channels for health in sources}
        parts |= {name: own for source in self._sources for name, own in source.devices.items()}
        pumps = {name: frozenset(layout.channels[position].pump for position in own) for name, own in parts.items()}
        self.watch = SourceWatch(pumps, config.alerts.offline_delay)

    def look(self, book: AlarmStates, frame: Frame, frozen: Mask, stopped: Mask, moving: Mask) -> Mask:
        """Gives the signals that a silent source or device accounts for. All masks are by position in the frame."""
        faults = _Faults(np.isin(frame.qualities, _UNANSWERED), np.isin(frame.qualities, _UNUSABLE), frozen, moving)
        silences, covered = {}, np.zeros(len(frozen), dtype=bool)
        for source in self._sources:
            for name, own, silence in _silences(source, faults, stopped, book.seconds):
                silences[name] = silence
                covered[own] |= silence.verdict is not False
        self.watch.look(book, silences)
        return covered


@dataclass(frozen=True)
class _Faults:
    unanswered: Mask
    unusable: Mask
    frozen: Mask
    moving: Mask

    def reason(self, own: slice | list[int]) -> str:
        """Why none of these signals is of use; empty if one is. A lone bad signal is no fault of the source."""
        if self.unanswered[own].all():
            return "no answer"
        if (unusable := self.unusable[own]).all() and len(unusable) > 1:
            return "every value is refused or marked bad"
        if self.frozen[own].sum() > 1 and not self.moving[own].any():
            return "its values have stopped changing"
        return ""


def _silences(
    source: _Source, faults: _Faults, stopped: Mask, seconds: float
) -> Iterator[tuple[str, slice | list[int], Silence]]:
    health = source.health
    whole = slice(health.channels.start, health.channels.stop)
    if source.hangs(seconds) or not health.online:
        reason = redact(health.detail) or "no answer"
    else:
        reason = faults.reason(whole)
    yield health.name, whole, Silence(bool(reason), reason)
    for name, own in source.devices.items():
        own_reason = faults.reason(own)
        # A drive is often switched off with its pump.
        unknown = reason or (own_reason and stopped[own].all())
        yield name, own, Silence(None if unknown else bool(own_reason), own_reason)


def _devices(config: Config, layout: Layout, health: SourceHealth) -> dict[str, list[int]]:
    devices: dict[str, list[int]] = {}
    if config.sources[health.name].protocol.has_devices:
        for position in health.channels:
            name = f"{health.name} device {_device_id(config, layout.channels[position])}"
            devices.setdefault(name, []).append(position)
    return devices if len(devices) > 1 else {}


def _device_id(config: Config, channel: Channel) -> int:
    entry = getattr(config.pumps[channel.pump].signals, channel.signal)
    return config.sources[entry.source].device_of(entry)
