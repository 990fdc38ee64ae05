"""The filters that need a sample's neighbours: starts, flushing, frozen signals, spikes and unsteady running."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.performance import derive
from slurrywatch.analysis.screening import ranges
from slurrywatch.analysis.screening.filters import Reason, Screening, any_essential, screen_instant
from slurrywatch.analysis.screening.frozen import FrozenWatch
from slurrywatch.analysis.screening.stuck_flow import StuckFlowWatch
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples, next_to
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import HOUR_MS, MINUTE_MS, Times
from slurrywatch.physics.base import Array, Mask

_SPIKE_SPREADS = 6.0  # A spike is this many standard deviations from its neighbours,
_SPIKE_SHARE = 0.03  # and this share of their value.
_STOPPING_MS = 5 * MINUTE_MS
_FLUSH_MS = 45 * MINUTE_MS
_LEAST_SOLIDS_TO_FLUSH = 0.05  # By volume. In a thinner slurry, flush water cannot be told from noise.
_THIN_NEAR_STOP = 0.85  # Shares of the day's usual solids below which a sample is flush water.
_THIN_ELSEWHERE = 0.5
_STEADY_STEP = {Signal.SPEED: 0.03, Signal.FLOW: 0.10}  # Per minute.
_STEP_GROWTH = 0.35  # A steady plant wanders further between slow samples, by their spacing to this power.
_JUMP_SPREADS = 5  # A jump is also this many standard deviations of the day's steps.


class DayFilter:
    """Applies every filter, to one day at a time. It may look ahead within the day, never past it."""

    def __init__(self, pump: Pump, log: Sequence[MaintenanceEntry] = ()) -> None:
        self._pump = pump
        self._log = tuple(log)
        self._flow_watch = StuckFlowWatch()
        watched = (signal for signal in pump.measured if signal.spec.movement.can_freeze)
        self._watches = {signal: FrozenWatch.for_signal(signal) for signal in watched}
        self._last_stop_ms = -np.inf
        self._ended_stopped = False

    def screen(self, samples: Samples) -> Screening:
        """Screens one day's samples. Days must come in order, since stops and frozen signals cross midnight."""
        pump, other_impeller = self._fitted(samples)
        time = samples.time
        instant = screen_instant(pump, samples, self._flow_watch)
        samples = instant.samples
        pumping = instant.running & ~instant.operation.blocked
        frozen = {
            signal: watch.scan(time, samples.column(signal), pumping, pump.limits.frozen_time)
            for signal, watch in self._watches.items()
        }
        starting = self._starting(time, instant.reasons[Reason.STOPPED], instant.performance.volume_fraction)
        starting |= other_impeller
        settled = pumping & ~starting
        spiky = (signal for signal in pump.measured if signal in self._watches or signal is Signal.SPEED)
        spikes = {signal: _spikes(samples.column(signal), settled) for signal in spiky}
        samples = ranges.blanked(ranges.blanked(samples, frozen), spikes)
        reasons = {
            **instant.reasons,
            Reason.STARTING: starting,
            Reason.FROZEN: any_essential(pump, frozen, len(time)),
            Reason.SPIKE: any_essential(pump, spikes, len(time)),
            Reason.UNSTEADY: _unsteady(samples, settled),
        }
        faults = {**instant.signal_faults, Reason.FROZEN: frozen, Reason.SPIKE: spikes}
        return Screening(pump, samples, derive(pump, samples), instant.operation, reasons, faults)

    def _fitted(self, samples: Samples) -> tuple[Pump, Mask]:
        """Gives the pump as it last ran on this day, and marks the samples from before that impeller was fitted."""
        time = samples.time
        pump = self._pump.fitted_at(int(time[0]), self._log)
        changes = [entry.time for entry in self._log if entry.impeller_diameter and time[0] < entry.time <= time[-1]]
        fitted = 0
        if changes:
            last_run = time[screen_instant(pump, samples).running].max(initial=0)
            fitted = max((change for change in changes if change <= last_run), default=0)
        if fitted:
            pump = self._pump.fitted_at(fitted, self._log)
        return pump, time < fitted

    def _starting(self, time: Times, stopped: Mask, solids: Array) -> Mask:
        """Marks the samples that are next to a stop, or far thinner than the day's slurry."""
        since_stop = time - np.maximum.accumulate(np.where(stopped, time, self._last_stop_ms))
        until_stop = np.minimum.accumulate(np.where(stopped, time, np.inf)[::-1])[::-1] - time
        # With slow sampling, the sample beside a stop may average over both states.
        beside = next_to(stopped)
        beside[0] |= self._ended_stopped
        self._last_stop_ms = float(time[-1] - since_stop[-1])
        self._ended_stopped = bool(stopped[-1])
        starting = beside | (since_stop <= self._pump.limits.settle_time) | (until_stop <= _STOPPING_MS)
        usual = robust.median(solids[~stopped])
        if usual > _LEAST_SOLIDS_TO_FLUSH:
            near_stop = np.minimum(since_stop, until_stop) <= _FLUSH_MS
            thin = solids < usual * np.where(near_stop, _THIN_NEAR_STOP, _THIN_ELSEWHERE)
            # One thin sample on its own is a spike.
            starting |= thin & next_to(thin)
        return np.asarray(starting & ~stopped)


def _spikes(values: Array, settled: Mask) -> Mask:
    """Marks spikes by Hampel's test against the running median, with the day's own noise as the scale."""
    spikes = np.zeros(len(values), dtype=bool)
    rows = np.flatnonzero(settled & np.isfinite(values))
    if len(rows) >= 5:
        known = values[rows]
        middle = robust.median_of_five(known)
        noise = robust.spread(np.diff(known)) / np.sqrt(2)
        spikes[rows] = np.abs(known - middle) > np.maximum(_SPIKE_SPREADS * noise, _SPIKE_SHARE * np.abs(middle))
    return spikes


def _unsteady(samples: Samples, settled: Mask) -> Mask:
    """Marks both samples around a jump in speed or flow, or a cyclone opening: the meters lag by different times."""
    step = np.diff(samples.time)
    jump = np.abs(np.diff(samples.column(Signal.CYCLONES_OPEN))) > 0.1
    slack = (step / MINUTE_MS) ** _STEP_GROWTH
    for signal, allowed in _STEADY_STEP.items():
        change = np.diff(np.log(np.where(settled & (samples.column(signal) > 0), samples.column(signal), np.nan)))
        jump |= np.abs(change) > np.fmax(allowed * slack, _JUMP_SPREADS * robust.spread(change))
    jump &= step <= HOUR_MS
    return np.asarray(np.append(jump, False) | np.concatenate([[False], jump]))
