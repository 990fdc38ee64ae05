"""The engine's daily step for one pump's bearings, gland water and upsets."""

import math
from collections import deque
from collections.abc import Sequence
from functools import partial

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.mechanical.limits import FixedLimits, event_kind, gland_margin, shown
from slurrywatch.analysis.mechanical.normal import Duty
from slurrywatch.analysis.mechanical.rises import RiseWatch
from slurrywatch.analysis.mechanical.spells import Spells
from slurrywatch.analysis.mechanical.upsets import UPSET_KINDS, UpsetFinder, upset_message
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.days import MechanicalFigures
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json
from slurrywatch.model.samples import next_to
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import HOUR_MS
from slurrywatch.physics.base import Array, Mask, Value, ratio

_WARM_UP_MS = HOUR_MS
_BEARING_HOURS_TO_END = 24.0  # A reading near its limit crosses it with every change of speed, and every afternoon.
_HOURS_TO_END = 0.5


class MechanicalTracker:
    """Gives each day's figures and events. Only the upsets are looked for on a pump without such signals."""

    def __init__(self, pump: Pump, log: Sequence[MaintenanceEntry]) -> None:
        self._pump = pump
        self._log = deque(sorted(log, key=lambda entry: entry.time))
        self._limits = FixedLimits(pump)
        self._breaches = {signal: _breaches(pump, signal) for signal in self._limits.signals}
        self._watches = [RiseWatch(pump, one) for one in self._limits.signals if one is not Signal.GLAND_PRESSURE]
        self._finder = UpsetFinder(pump)
        self._upsets = {
            kind: Spells(kind, "", pump.upsets.delay, _HOURS_TO_END, least_samples=4) for kind in UPSET_KINDS
        }
        self._last_stop_ms = -math.inf

    def close_day(self, day: ScreenedDay) -> tuple[MechanicalFigures, list[Event]]:
        """Gives the day's figures, and the events that began, changed or ended. Days must come in order."""
        settled = day.screening.running & ~day.screening.reasons[Reason.STARTING]
        figures, events = self._follow_upsets(day, settled)
        if self._limits.signals:
            for check in self._limits.check(day.screening):
                message = partial(check.message, self._pump.id)
                events += self._breaches[check.signal].close_day(
                    day, check.excess > 0, ~np.isnan(check.values), message
                )
            events += self._follow_rises(day, settled)
            figures |= self._point_figures(day)
            figures["gland_margin_kpa"] = robust.median(gland_margin(self._pump, day.screening)[settled]) / 1000
        if not day.has_data:
            return MechanicalFigures(), events
        return MechanicalFigures(**figures), events

    def evidence(self) -> Json:
        """Gives each point's latest days, in the unit of its live column."""
        points = {
            str(watch.signal): {
                "dates": [day.date.isoformat() for day in watch.days],
                "level": [shown(watch.signal, day.level) for day in watch.days],
                "normal": [shown(watch.signal, day.normal) for day in watch.days],
            }
            for watch in self._watches
        }
        return {"points": points} if points else {}

    def _follow_upsets(self, day: ScreenedDay, settled: Mask) -> tuple[dict[str, float], list[Event]]:
        """Gives the hours of each upset that was found or could mostly be judged, and their events."""
        hours = {}
        events = []
        for kind, (present, judged) in self._finder.find(day.screening, settled).items():
            found = float(day.hours[present & next_to(present)].sum())  # One sample alone may be a spike.
            if found or day.hours[judged].sum() > 0.5 * day.hours[settled].sum():
                hours[f"{kind}_hours"] = found
            if self._pump.upsets.alert:
                message = partial(self._upset_message, kind)
                events += self._upsets[kind].close_day(day, present, settled, message)
        return hours, events

    def _upset_message(self, kind: EventKind, _row: int) -> Message:
        return upset_message(self._pump, kind)

    def _follow_rises(self, day: ScreenedDay, settled: Mask) -> list[Event]:
        now = int(day.time[-1])
        last_stop = np.maximum.accumulate(np.where(day.stopped, day.time, self._last_stop_ms))
        self._last_stop_ms = float(last_stop[-1])
        warm = settled & (day.time - last_stop > _WARM_UP_MS)
        work = []
        while self._log and self._log[0].time <= now:
            work.append(self._log.popleft())
        duty = Duty.of(day)
        events = []
        for watch in self._watches:
            counted = warm if watch.is_temperature else settled
            for entry in work:
                if _renews(entry, watch):
                    events += watch.learn_again(entry.time)
                    counted = np.zeros_like(counted)  # An entry's time may be only its date.
            watch.measure(day.date, duty, np.where(counted, day.screening.samples.column(watch.signal), np.nan))
        bearings = [watch for watch in self._watches if watch.is_temperature and math.isfinite(watch.rise)]
        for watch in self._watches:
            events += watch.judge(now, [other.rise for other in bearings if other is not watch])
        return events

    def _point_figures(self, day: ScreenedDay) -> dict[str, float]:
        def today(family: Signal) -> tuple[Array, Array]:
            watches = (watch for watch in self._watches if watch.signal.family is family and watch.days)
            days = [watch.days[-1] for watch in watches if watch.days[-1].date == day.date]
            return np.array([one.level for one in days]), np.array([one.normal for one in days])

        vibration, normal_vibration = today(Signal.VIBRATION)
        temperature, normal_temperature = today(Signal.BEARING_TEMPERATURE)
        flow, normal_flow = today(Signal.GLAND_FLOW)
        return {
            "vibration_mm_s": shown(Signal.VIBRATION, _highest(vibration)),
            "vibration_rise_pct": 100 * (_highest(ratio(vibration, normal_vibration)) - 1),
            "bearing_temperature_c": shown(Signal.BEARING_TEMPERATURE, _highest(temperature)),
            "bearing_temperature_rise_c": _highest(temperature - normal_temperature),
            "gland_flow_l_min": shown(Signal.GLAND_FLOW, _highest(flow)),
            "gland_flow_rise_pct": 100 * (_highest(ratio(flow, normal_flow)) - 1),
        }


def _breaches(pump: Pump, signal: Signal) -> Spells:
    if signal.spec.has_points:
        return Spells(event_kind(signal), signal, pump.bearings.delay, _BEARING_HOURS_TO_END)
    return Spells(event_kind(signal), signal, pump.gland.delay, _HOURS_TO_END)


def _renews(entry: MaintenanceEntry, watch: RiseWatch) -> bool:
    """Tells whether logged work gives a point a new normal. A new wet end does, unless that would hide a rise."""
    if entry.kind is MaintenanceKind.BEARING:
        return watch.signal.spec.has_points
    if entry.kind is MaintenanceKind.RECALIBRATION:
        return entry.signal == watch.signal
    return entry.kind in (MaintenanceKind.OVERHAUL, MaintenanceKind.IMPELLER) and not watch.open


def _highest(values: Value) -> float:
    return float(np.fmax.reduce(np.append(values, np.nan)))
