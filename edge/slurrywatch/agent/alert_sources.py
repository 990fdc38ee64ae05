"""Tells from the latest frames which sources, and which devices behind them, have fallen silent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.alerts.book import Book
from slurrywatch.alerts.sources import Silence, SourceWatch
from slurrywatch.condition.signals import Quality
from slurrywatch.config.root import Config
from slurrywatch.config.sources import OPC_UA
from slurrywatch.physics.base import Mask
from slurrywatch.redaction import redact
from slurrywatch.store.frames import Frame
from slurrywatch.store.layouts import Channel, Layout
from slurrywatch.store.status import SourceHealth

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

    def look(self, book: Book, frame: Frame, frozen: Mask, stopped: Mask, moving: Mask) -> Mask:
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
    if config.sources[health.name].scheme != OPC_UA:
        for position in health.channels:
            name = f"{health.name} device {_device_id(config, layout.channels[position])}"
            devices.setdefault(name, []).append(position)
    return devices if len(devices) > 1 else {}


def _device_id(config: Config, channel: Channel) -> int:
    entry = getattr(config.pumps[channel.pump].signals, channel.signal)
    return int(config.sources[entry.source].device_id if entry.device_id is None else entry.device_id)
