"""Finds a lasting rise over a point's normal: in vibration, bearing temperature or gland flow."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.mechanical.limits import event_kind, shown
from slurrywatch.analysis.mechanical.normal import Duty, NormalReading
from slurrywatch.model.events import Event
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import TimeMs
from slurrywatch.physics.base import Array

_RISE = math.log(1.3)  # Of vibration or gland flow.
_LEAST_VIBRATION_RISE = 0.5e-3  # m/s
_RISE_OVER_PEERS_K = 8.0
_RISE_OVER_RECENT_K = 15.0  # More than a spell of hot weather and a month of spring bring.
_RISE_OVER_FIRST_K = 35.0  # More than lies between winter and summer.
# A point whose normal is near its limit has less room, and needs only this share of it, down to the least rise.
_SHARE_OF_ROOM = {Signal.VIBRATION: 0.5, Signal.BEARING_TEMPERATURE: 0.3}
_LEAST_RISE = math.log(1.2)
_LEAST_RISE_OVER_RECENT_K = 10.0
_RECENT_DAYS = 45  # The judged days that give a bearing temperature's recent normal,
_TOO_RECENT_DAYS = 7  # but for the latest, which may hold the rise.
_SCORE_TO_RAISE_AT_ONCE = 1.25  # After a day that was on its way. A lesser rise must last two days.
_DAYS_TO_END = 3
_SHARE_TO_END = 0.5
_DAYS_OF_FALL = 7  # A point that stays well under its normal for so long has been worked on.
_DEEPEST_FALL = 4 * _RISE
_TREND_DAYS = 10
_DAYS_KEPT = 180


def is_rise(message: Message) -> bool:
    """Tells the message of a lasting rise from that of a fixed limit, which has the same kind and signal."""
    return message.code == "lasting_rise"


def _is_lasting(yesterday: float, today: float) -> bool:
    return min(yesterday, today) >= 1 or (yesterday >= _SHARE_TO_END and today >= _SCORE_TO_RAISE_AT_ONCE)


class PointDay(NamedTuple):
    """One day of one point. `level` is its median and `normal` what was expected, in SI units; NaN is unknown."""

    date: date
    level: float
    normal: float


class RiseWatch:
    """Follows one point. Temperatures are compared by their difference, and the others by their ratio."""

    def __init__(self, pump: Pump, signal: Signal) -> None:
        self._pump = pump
        self.signal = signal
        self.is_temperature = signal.family is Signal.BEARING_TEMPERATURE
        self.days: deque[PointDay] = deque(maxlen=_DAYS_KEPT)
        self.open: Event | None = None
        self._forget()

    def _forget(self) -> None:
        self._normal = NormalReading()
        self._rises: deque[float] = deque(maxlen=_RECENT_DAYS)  # Of the judged days.
        self._scores: deque[float] = deque(maxlen=_DAYS_TO_END)  # Likewise; 1 is a rise that counts.
        self._excesses: deque[tuple[int, float]] = deque(maxlen=_TREND_DAYS)  # By the day's number, in SI units.
        self._recent = 0.0  # A bearing temperature's recent normal, over the first one.
        self.rise = math.nan  # Of the last day, over the normal as it was first learnt.

    def learn_again(self, time: TimeMs) -> list[Event]:
        """Forgets the normal, and ends an open event at that time."""
        self._forget()
        return self._end(time)

    def measure(self, day: date, duty: Duty, values: Array) -> None:
        """Works out a day's `rise`. Values are NaN where they do not count."""
        level = robust.median(values)
        compared = values if self.is_temperature else np.log(np.where(values > 0, values, np.nan))
        self.rise = self._normal.rise(duty, compared)
        if self.is_temperature and not self.open and (earlier := list(self._rises)[:-_TOO_RECENT_DAYS]):
            self._recent = robust.median(np.array(earlier))
        if math.isfinite(level):
            normal = level - self.rise + self._recent if self.is_temperature else level / math.exp(self.rise)
            self.days.append(PointDay(day, level, normal))

    def judge(self, now: TimeMs, peers: Sequence[float]) -> list[Event]:
        """Raises, updates or ends the event after `measure`. `peers` are the rises of the other bearings."""
        if math.isnan(self.rise):
            return []
        self._rises.append(self.rise)
        day, level, normal = self.days[-1]
        weather = robust.median(np.array(peers)) if peers else 0.0
        self._excesses.append((day.toordinal(), self.rise - weather if self.is_temperature else level - normal))
        self._scores.append(self._temperature_score(peers) if self.is_temperature else self._ratio_score())
        scores = list(self._scores)
        if self.open and max(scores) < _SHARE_TO_END:
            return self._end(now)
        if self.open and scores[-1] >= _SHARE_TO_END:
            self.open = replace(self.open, message=self._message(peers))
            return [self.open]
        if not self.open and len(scores) > 1 and _is_lasting(*scores[-2:]):
            self.open = Event(event_kind(self.signal), now, None, self._message(peers), self.signal)
            return [self.open]
        if not self.is_temperature and self._has_fallen():
            self._forget()
        return []

    def _has_fallen(self) -> bool:
        """Tells whether the point has stayed well under its normal. A far deeper fall is a sensor that has come off."""
        lately = list(self._rises)[-_DAYS_OF_FALL:]
        return len(lately) == _DAYS_OF_FALL and all(-_DEEPEST_FALL < rise < -_RISE for rise in lately)

    def _ratio_score(self) -> float:
        _, level, normal = self.days[-1]
        if self.signal.family is Signal.VIBRATION:
            room = math.log(self._pump.bearings.vibration.limit / normal)
            needed = min(max(_SHARE_OF_ROOM[Signal.VIBRATION] * room, _LEAST_RISE), _RISE)
            return min(self.rise / needed, (level - normal) / _LEAST_VIBRATION_RISE)
        return self.rise / _RISE

    def _temperature_score(self, peers: Sequence[float]) -> float:
        """Scores a bearing's rise. The weather warms all alike, so a rise over another bearing counts sooner."""
        room = self._pump.bearings.temperature.limit - self.days[-1].normal
        needed = _SHARE_OF_ROOM[Signal.BEARING_TEMPERATURE] * room
        needed = min(max(needed, _LEAST_RISE_OVER_RECENT_K), _RISE_OVER_RECENT_K)
        alone = max((self.rise - self._recent) / needed, self.rise / _RISE_OVER_FIRST_K)
        if not peers:
            return alone
        over_peers = (self.rise - robust.median(np.array(peers))) / _RISE_OVER_PEERS_K
        has_warmed = (self.rise - self._recent) / (_RISE_OVER_PEERS_K / 2)  # It is not just that the other has cooled.
        return max(alone, over_peers if self.open else min(over_peers, has_warmed))

    def _end(self, time: TimeMs) -> list[Event]:
        ended, self.open = self.open, None
        return [replace(ended, end=max(time, ended.start))] if ended else []

    def _message(self, peers: Sequence[float]) -> Message:
        signal = self.signal
        _, level, normal = self.days[-1]
        if self.is_temperature:  # The normal by which it has risen most.
            normal = level - self.rise + min(self._recent, robust.median(np.array(peers)) if peers else 0.0)
        rise = Message(
            f"rise_{signal.family}",
            pump=self._pump.id,
            signal=signal,
            value=shown(signal, level),
            normal=shown(signal, normal),
        )
        return Message("lasting_rise", rise=sentences(rise, *self._trend()), advice=Message(f"advice_{signal.family}"))

    def _trend(self) -> list[Message]:
        """Words the slope of the last days' excess, if it is clear of their scatter, and when it meets the limit."""
        if len(self._excesses) < _TREND_DAYS // 2:
            return []
        days, excesses = np.array(self._excesses).T
        (slope, _), covariance = np.polyfit(days - days[-1], excesses, 1, cov=True)
        error = 2.3 * math.sqrt(covariance[0, 0])  # Student's t for 95 % of ten days.
        if slope <= error:
            return [Message("rise_has_no_trend")]
        signal = self.signal
        trend = [Message(f"trend_{signal.family}", per_week=shown(signal, 7 * slope) - shown(signal, 0.0))]
        if signal.spec.has_points:
            limit = self._pump.bearings.of(signal).limit
            if (room := limit - self.days[-1].level) > 0:
                soonest, latest = math.floor(room / (slope + error)), math.ceil(room / (slope - error))
                trend.append(Message("trend_meets_limit", soonest=soonest, latest=latest))
        return trend
