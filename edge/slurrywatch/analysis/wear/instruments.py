"""Opens, follows and closes instrument faults."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.analysis.wear.causes import Cause
from slurrywatch.analysis.wear.diagnosis import Diagnosis
from slurrywatch.analysis.wear.faults import Fault, drift_ended, reads_true
from slurrywatch.analysis.wear.reader import Reader
from slurrywatch.analysis.wear.runs import Run
from slurrywatch.analysis.wear.terms import SYSTEM
from slurrywatch.analysis.wear.track import Track
from slurrywatch.analysis.wear.trend import JUMP, Surprise, Upset
from slurrywatch.model.events import Event
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS
from slurrywatch.physics.base import Array, Mask

_EXCUSED_DAYS = 4  # With data, after a logged recalibration, in which a step in that signal is expected.
_BAD_FIT = 3.5  # Standard deviations.


class Instruments:
    """Methods give the doubt that their change adds to the trend."""

    def __init__(self, reader: Reader, track: Track) -> None:
        self._reader, self._track = reader, track
        self._corrections, self._faults = reader.corrections, reader.corrections.faults
        self._excused: dict[Signal, int] = {}
        self._events: list[Event] = []

    @property
    def unsettled(self) -> frozenset[Signal]:
        return frozenset([*self._faults, *self._excused])

    def take_events(self) -> list[Event]:
        events, self._events = self._events, []
        return events

    def blame(self, diagnosis: Diagnosis, surprise: Surprise, runs: Sequence[Run], onset: int) -> Upset:
        culprit = diagnosis.ranked(Cause.INSTRUMENT)[0]
        signal = Signal(culprit.signal or "")
        fit = self._reader.fit_gain(runs[-1], signal, surprise)
        fault, before = self._faults.get(signal), self._track.trend.estimate(runs[0].wear_clock, self._reader.shape)
        if not (fault or self._corrections.log_gain(signal)) and _undoes_a_drift(before.change, fit.step):
            self._events.append(drift_ended(self._reader.terms.pump.id, signal, -fit.log_gain, onset))
            return Upset(level=np.where(_moved(fit.step, surprise), JUMP, 0.0), rate=before.rate**2)
        if signal in self._excused:
            self._corrections.bridge(signal, fit.log_gain)
            doubt = surprise.variances[:, -1] * _moved(fit.step, surprise)
            return Upset(level=doubt, baseline=doubt * bool(self._corrections.bridges[signal]))
        if fault and reads_true(fault.log_gain + fit.log_gain, fault.log_gain):
            return self._end(fault, onset, surprise)
        crept = self._track.creep_start([self._reader.read(run).seen for run in runs], fit.step)
        if crept is not None:
            self._track.retract(crept, _moved(fit.step, surprise))
            onset = round(crept * DAY_MS)
        fault = self._faults.setdefault(signal, Fault(signal, onset, diagnosis.rivals(culprit), step=fit.step))
        fault.gains_by_day, fault.days_held = [], 0
        self._refit(fault, runs[-1])
        return Upset()

    def follow(self, run: Run) -> None:
        """Keeps up with the bias of each instrument that is still held out."""
        for fault in [fault for fault in self._faults.values() if fault.held]:
            surprise = self._surprise(run)
            fit = self._reader.fit_gain(run, fault.signal, surprise)
            if reads_true(fault.log_gain + fit.log_gain, fault.log_gain) and not fault.misfit.any():
                self._end(fault, run.start, surprise)
            else:
                self._refit(fault, run)

    def count_day(self) -> Upset:
        self._excused = {signal: days - 1 for signal, days in self._excused.items() if days > 1}
        return self._trust([fault for fault in self._faults.values() if fault.held and fault.count_day()])

    def trust_all(self) -> Upset:
        """Before a step in the pump, after which the trend could no longer measure the biases."""
        return self._trust([fault for fault in self._faults.values() if fault.held])

    def end_all(self, time: int, surprise: Surprise) -> Upset:
        return sum((self._end(fault, time, surprise) for fault in list(self._faults.values())), Upset())

    def recalibrated(self, signal: Signal, time: int) -> Upset:
        self._excused[signal] = _EXCUSED_DAYS
        if (fault := self._faults.get(signal)) is None:
            return Upset()
        self._report(fault, max(time, fault.start))
        self._corrections.accept_as_right(signal)
        return Upset(baseline=fault.doubt * fault.distrusted)

    def _refit(self, fault: Fault, run: Run) -> None:
        surprise = self._surprise(run)
        fit = self._reader.fit_gain(run, fault.signal, surprise)
        fault.log_gain += fit.log_gain
        fault.doubt = surprise.variances[:, -1]
        misfit = np.nan_to_num(surprise.residuals[:, -1] - fit.step)
        if (np.abs(misfit) > _BAD_FIT * np.sqrt(fault.doubt) + 0.1 * np.abs(fit.step))[:SYSTEM].any():
            fault.misfit = fault.misfit + misfit
        whole = self._reader.fault_ending(run)
        fault.distrusted = fault.distrusted | _moved(fit.step if whole is None else whole, surprise)
        self._report(fault)

    def _trust(self, faults: Sequence[Fault]) -> Upset:
        upset = Upset()
        for fault in faults:
            upset += Upset(baseline=fault.doubt * fault.distrusted)
            fault.distrusted = np.zeros_like(fault.distrusted)
            self._report(fault)
        return upset

    def _end(self, fault: Fault, time: int, surprise: Surprise) -> Upset:
        self._report(self._faults.pop(fault.signal), max(time, fault.start))
        # A trusted correction was never exact, so the level moves a little as it goes.
        return Upset() if fault.held else Upset(level=4 * surprise.variances[:, -1])

    def _report(self, fault: Fault, end: int | None = None) -> None:
        self._events.append(fault.event(self._reader.terms.pump.id, end))

    def _surprise(self, run: Run) -> Surprise:
        return self._track.trend.surprise([self._reader.read(run).seen], self._reader.shape)


def _undoes_a_drift(change: Array, step: Array) -> bool:
    """The step makes the pump look better, and far more like the baseline pump with some wear than it did."""
    return bool(step[:SYSTEM].sum() > 0 and _unlike_wear(change) - _unlike_wear(change + step) > 9)


def _unlike_wear(change: Array) -> float:
    """A squared distance from what wear does: it costs head, and some more efficiency, and leaves the system be."""
    head, efficiency, system = change
    odd_efficiency = max(efficiency - 0.7 * min(head, 0), 4 * min(head, 0) - efficiency, 0)
    return float(np.nansum(np.square([max(head, 0) / 0.005, odd_efficiency / 0.01, system / 0.025])))


def _moved(step: Array, surprise: Surprise) -> Mask:
    return np.asarray(np.abs(step) > 0.5 * np.sqrt(surprise.variances[:, -1]))
