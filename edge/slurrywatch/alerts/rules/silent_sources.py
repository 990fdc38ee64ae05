"""Finds the sources, and the devices behind them, that give nothing of use. `offline_alarms.py` raises the alarm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slurrywatch.alerts.delays import Presence
from slurrywatch.alerts.settings import SourceSettings
from slurrywatch.model.agent_status import SourceHealth
from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.signals import Quality
from slurrywatch.model.time import Seconds
from slurrywatch.physics.base import Mask
from slurrywatch.redaction import redact

_UNANSWERED = (Quality.STALE, Quality.OFFLINE, Quality.TIMEOUT)
_UNUSABLE = (*_UNANSWERED, Quality.REFUSED, Quality.BAD)
_LONGEST_POLL_S = 8.0  # Unless this source is known to be slower.
_TIMES_LAST_POLL = 3
_NO_ANSWER = Message("offline_no_answer")


class Silence(NamedTuple):
    """Whether one source or device is silent, and if so why."""

    present: Presence
    reason: Message | None = None


_ANSWERS = Silence(False)
_CANNOT_TELL = Silence(None)


@dataclass
class _Source:
    health: SourceHealth
    poll_interval: Seconds
    devices: list[str]  # Empty unless there are several.
    last_poll_took: Seconds = -1.0
    last_poll_seen: Seconds = 0.0  # On the monotonic clock.

    def hangs(self, monotonic: Seconds) -> bool:
        """Says whether a poll is overdue. No two polls take equally long, so a new duration shows a new poll."""
        if self.health.poll_seconds != self.last_poll_took:
            self.last_poll_took = self.health.poll_seconds
            self.last_poll_seen = monotonic
        longest_poll = max(_LONGEST_POLL_S, _TIMES_LAST_POLL * self.last_poll_took)
        return monotonic - self.last_poll_seen > self.poll_interval + longest_poll


class _Signals:
    """The positions of the signals that are of no use in one frame. They are few, so sets are quicker than masks."""

    def __init__(self, frame: Frame, frozen: Mask, moving: Mask) -> None:
        self._unanswered = _positions(np.isin(frame.qualities, _UNANSWERED))
        self._unusable = _positions(np.isin(frame.qualities, _UNUSABLE))
        self._frozen = _positions(frozen)
        self._moving = moving

    def why_silent(self, positions: frozenset[int]) -> Message | None:
        """Says why none of these signals is of use; None if one is. A lone bad signal is no fault of the source."""
        if positions <= self._unanswered:
            return _NO_ANSWER
        if positions <= self._unusable and len(positions) > 1:
            return Message("offline_all_bad")
        if len(positions & self._frozen) > 1 and not self._moving[list(positions)].any():
            return Message("offline_all_frozen")
        return None


def _positions(mask: Mask) -> set[int]:
    return set(np.flatnonzero(mask).tolist())


class SilentSources:
    """Watches each source as a whole, and each of its devices if it has several. Masks are by position in the frame."""

    def __init__(self, settings: Mapping[str, SourceSettings], layout: Layout, sources: Sequence[SourceHealth]) -> None:
        self._signal_count = len(layout.signals)
        self._sources: list[_Source] = []
        self._positions: dict[str, frozenset[int]] = {}  # By the name of a source or device.
        for health in sources:
            devices = _device_positions(settings[health.name], layout, health.positions)
            self._sources.append(_Source(health, settings[health.name].poll_interval, list(devices)))
            self._positions |= {
                name: frozenset(own) for name, own in {health.name: health.positions, **devices}.items()
            }
        self.pumps = {
            name: frozenset(layout.signals[position].pump for position in positions)
            for name, positions in self._positions.items()
        }

    def find(
        self, frame: Frame, monotonic: Seconds, *, frozen: Mask, moving: Mask, stopped: Mask
    ) -> dict[str, Silence]:
        """Says of every source and device, by name, whether it is silent in this frame."""
        signals = _Signals(frame, frozen, moving)
        silences = {}
        for source in self._sources:
            health = source.health
            reason: Message | None
            if source.hangs(monotonic) or not health.online:
                reason = verbatim(redact(health.detail).rstrip(".")) if health.detail else _NO_ANSWER
            else:
                reason = signals.why_silent(self._positions[health.name])
            silences[health.name] = Silence(reason is not None, reason)
            for device in source.devices:
                positions = self._positions[device]
                if reason is not None:
                    silences[device] = _CANNOT_TELL
                elif own_reason := signals.why_silent(positions):
                    maybe_switched_off = stopped[list(positions)].all()  # A drive often is, with its pump.
                    silences[device] = _CANNOT_TELL if maybe_switched_off else Silence(True, own_reason)
                else:
                    silences[device] = _ANSWERS
        return silences

    def affected_signals(self, silences: Mapping[str, Silence]) -> Mask:
        """Gives the signals whose source or device is or may be silent. They need no alarm of their own."""
        affected = np.zeros(self._signal_count, dtype=bool)
        for name, silence in silences.items():
            if silence.present is not False:
                affected[list(self._positions[name])] = True
        return affected


def _device_positions(source: SourceSettings, layout: Layout, positions: range) -> dict[str, list[int]]:
    devices: dict[str, list[int]] = {}
    for position in positions:
        pump, signal, _ = layout.signals[position]
        if device := source.devices.get((pump, signal)):
            devices.setdefault(device, []).append(position)
    return devices if len(devices) > 1 else {}
