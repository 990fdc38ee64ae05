"""Takes each run into the trend, or holds a surprising one back until later days have explained it."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slurrywatch.analysis.wear.baseline import Baseline
from slurrywatch.analysis.wear.causes import Cause, Explanation, Situation, families
from slurrywatch.analysis.wear.diagnosis import HARMLESS, Diagnosis, diagnose, distance
from slurrywatch.analysis.wear.instruments import Instruments
from slurrywatch.analysis.wear.logbook import biggest_repair
from slurrywatch.analysis.wear.losses import UNSEEN_DRIFT
from slurrywatch.analysis.wear.reader import Reader, Reading
from slurrywatch.analysis.wear.restarts import Restarts
from slurrywatch.analysis.wear.runs import Run, Stop
from slurrywatch.analysis.wear.terms import CHANNELS, HEAD, SYSTEM, Terms
from slurrywatch.analysis.wear.track import Track
from slurrywatch.analysis.wear.trend import JUMP, Estimate, Surprise, Upset
from slurrywatch.model.events import Event
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS
from slurrywatch.physics.base import Array, or_zero

_LEAST_RUNS_TO_JUDGE = 4
_WORTH_A_LOOK = 2.0  # Standard deviations, as are the next two.
_FAR = 4.0
_CLEARLY_ABOVE = 3.0
_HARMLESS = 0.85  # Chances.
_NOT_HARMLESS = 0.03
_HARDLY_HARMLESS = 0.08
_LIKELY_REPAIR = 0.7
_SURE = 0.8
_POSSIBLE = 0.15
_MOST_DAYS_WAITING = 4
_FRESH_RUNS = 4
_PUMP = np.arange(CHANNELS) != SYSTEM
LOSS_DAYS = 10  # For which a sudden loss may still pass by itself.


@dataclass(frozen=True)
class Step:
    """A sudden change in the pump itself. `run` is the first after it."""

    cause: Cause
    time: int
    run: Run
    before: Estimate
    stop: Stop | None = None
    work: MaintenanceEntry | None = None
    rivals: Sequence[Explanation] = ()


class Tracker:
    def __init__(self, terms: Terms, first_runs: Sequence[Run]) -> None:
        self.reader = Reader(terms)
        for run in first_runs:
            reading = self.reader.read(run)
            self.reader.shape.learn(reading.rows, reading.usual, np.zeros(CHANNELS))
        self._learnt_until = first_runs[-1].end
        first = self.reader.read(first_runs[0])
        self.track = Track(first.seen, self.reader.shape)
        self.instruments = Instruments(self.reader, self.track)
        self.baseline = Baseline(terms.pump.wear.baseline_days)
        self.flows_seen: deque[tuple[float, float]] = deque(maxlen=60)
        self.in_doubt = False  # The waiting runs may show a large change in the pump.
        self._restarts = Restarts()
        self._waiting: list[Run] = []
        self._last, self._last_rows = first_runs[0], first.rows
        self._upset = Upset()
        self._fresh_runs = self._lost_at = 0
        self._steps: list[Step] = []

    @property
    def settled(self) -> bool:
        return not self._waiting

    def estimate(self, wear_clock: float) -> Estimate:
        return self.track.trend.estimate(wear_clock, self.reader.shape)

    def rows(self, run: Run) -> Array:
        return self._last_rows if run is self._last else self.reader.read(run).rows

    def take(self, run: Run, work: Sequence[MaintenanceEntry]) -> tuple[list[Step], list[Event]]:
        """What came to light. `work` was done before the run."""
        for entry in work:
            if entry.kind is MaintenanceKind.RECALIBRATION and entry.signal in self.reader.terms.pump.measured:
                self._upset += self.instruments.recalibrated(Signal(entry.signal), entry.time)
        self._waiting.append(run)
        if repair := biggest_repair(work):
            self._take_logged(repair)
        while self._waiting and self._settle():
            self.in_doubt = False
        steps, self._steps = self._steps, []
        return steps, self.instruments.take_events()

    def end_day(self) -> list[Event]:
        self._upset += self.instruments.count_day()
        return self.instruments.take_events()

    def _settle(self) -> bool:
        """Deals with the first waiting run, or all of them; False if that needs another day."""
        readings = [self.reader.read(run) for run in self._waiting]
        surprise = self._surprise(readings)
        too_early = self.track.trend.runs.max() < _LEAST_RUNS_TO_JUDGE
        if too_early or (len(readings) == 1 and distance(surprise) < _WORTH_A_LOOK):
            self._take_usual(readings[0], surprise, learn=True)
            return True
        diagnosis, days = self._diagnose(surprise, self._situation()), len({run.date for run in self._waiting})
        out_of_time = days >= _MOST_DAYS_WAITING
        likely = diagnosis.harmless < _HARDLY_HARMLESS or diagnosis.chance(Cause.GAIN) > _LIKELY_REPAIR
        clear = diagnosis.harmless < _NOT_HARMLESS and days > (1 if max(diagnosis.chances.values()) > _SURE else 2)
        if clear or (out_of_time and likely):
            self._act(diagnosis, surprise)
        elif diagnosis.harmless > _HARMLESS and (days > 1 or distance(surprise) < _FAR):
            if diagnosis.chance(Cause.SYSTEM) > 0.5:
                self._upset += Upset(level=JUMP * ~_PUMP)
            self._take_usual(readings[0], surprise, learn=False)
        elif out_of_time:
            # Too small to name, but the level may have moved, and that must not pass for a change of rate.
            self._upset += Upset(level=diagnosis.chance(Cause.GAIN) * np.nan_to_num(surprise.residuals[:, -1]) ** 2)
            while self._waiting:
                reading = self.reader.read(self._waiting[0])
                self._take_usual(reading, self._surprise([reading]), learn=False)
        else:
            self.in_doubt = diagnosis.chance(Cause.GAIN, Cause.LOSS) > _POSSIBLE and distance(surprise) > _FAR
            return False
        return True

    def _take_usual(self, reading: Reading, surprise: Surprise, *, learn: bool) -> None:
        slow = self.track.slow_surprise([reading.seen])
        if slow and distance(slow) > _FAR:
            diagnosis = self._diagnose(slow, replace(self._situation(), slow=True, stop=None))
            if diagnosis.harmless < _NOT_HARMLESS and diagnosis.chance(Cause.INSTRUMENT) > _SURE:
                self._blame_instrument(diagnosis, slow, self._waiting[:1])
                self._accept_waiting()
                return
        run = self._waiting.pop(0)
        if self.reader.corrections.distrusted.any():
            self.instruments.follow(run)
        else:
            self.track.note_errors(surprise)
        self._accept(run, reading, learn=learn)

    def _act(self, diagnosis: Diagnosis, surprise: Surprise) -> None:
        best = next(one for one in diagnosis.ranked() if one not in HARMLESS)
        step, stop = surprise.residuals[:, -1], self._restarts.stop_before(self._waiting[0])
        if stop and best.signal and 2 * diagnosis.chances[Explanation(Cause.GAIN)] > diagnosis.chances[best]:
            best = Explanation(Cause.GAIN)  # A wrong correction would last; a wrong repair does less harm.
        before = self.estimate(self._waiting[0].wear_clock)
        if best.ends_faults:
            self._upset += self.instruments.end_all(self._onset(step), surprise)
        if best.cause is Cause.GAIN:
            fouling = stop and not self._lately_lost and self._restarts.fouling(stop, before, step)
            if not fouling:
                time = stop.end if stop else self._onset(step)
                self._jump(Step(best.cause, time, self._waiting[0], before, stop, None, diagnosis.rivals(best)))
        elif best.cause is Cause.LOSS and diagnosis.chance(Cause.LOSS) > 4 * diagnosis.chance(Cause.INSTRUMENT):
            self._lost_at = self._onset(step)
            self._jump(Step(best.cause, self._lost_at, self._waiting[0], before, rivals=diagnosis.rivals(best)))
        elif not best.ends_faults:
            self._blame_instrument(diagnosis, surprise, self._waiting)
        self._accept_waiting()

    def _blame_instrument(self, diagnosis: Diagnosis, surprise: Surprise, runs: list[Run]) -> None:
        self._upset += self.instruments.blame(diagnosis, surprise, runs, self._onset(surprise.residuals[:, -1]))

    def _take_logged(self, work: MaintenanceEntry) -> None:
        """Any waiting run may lie on either side of the repair, so only the last is kept."""
        run = self._waiting[-1]
        stops = (self._restarts.last_stop, *(waiting.stop for waiting in self._waiting))
        near = [stop for stop in stops if stop and stop.end > work.time - 2 * DAY_MS]
        stop = max(near, key=lambda stop: stop.end - stop.start, default=None)
        self._waiting, self.in_doubt = [run], False
        if self.reader.corrections.faults:
            surprise = self._surprise([self.reader.read(run)])
            if self._diagnose(surprise, replace(self._situation(), logged_repair=True)).ranked()[0].ends_faults:
                self._upset += self.instruments.end_all(run.start, surprise)
        self._jump(Step(Cause.GAIN, stop.end if stop else work.time, run, self.estimate(run.wear_clock), stop, work))
        if work.kind is MaintenanceKind.OVERHAUL:
            self._restart_baseline(run)
        self._accept_waiting()

    def _jump(self, step: Step) -> None:
        # New parts may wear at another rate, so the old one becomes only a first guess.
        rate = (0.6 * np.nan_to_num(step.before.rate)) ** 2 + 1e-4**2
        self._upset += self.instruments.trust_all() + Upset(np.full(CHANNELS, JUMP), rate * _PUMP)
        self._steps.append(step)
        if step.cause is Cause.GAIN:
            self._fresh_runs, self._lost_at = _FRESH_RUNS if step.stop or step.work else 0, 0
            if self.baseline.learning(step.run.date):
                self._restart_baseline(step.run)

    def _restart_baseline(self, run: Run) -> None:
        self.baseline = Baseline(self.baseline.days_needed, self.baseline.first and self.baseline.learning(run.date))
        self._fresh_runs = 0
        self.reader.shape.loosen()

    def _accept_waiting(self) -> None:
        """After a change. The first run may straddle it, and then the later ones speak alone."""
        runs, self._waiting = self._waiting, []
        straddles = len(runs) > 1 and not (runs[0].stop and runs[0].stop.end <= runs[0].start)
        for run in runs[straddles:]:
            self._accept(run, self.reader.read(run), learn=False)

    def _accept(self, run: Run, reading: Reading, *, learn: bool) -> None:
        shape, distrusted = self.reader.shape, self.reader.corrections.distrusted
        before = self.estimate(run.wear_clock)
        if self._fresh_runs:
            self._fresh_runs -= 1
            if self._clearly_above_baseline(reading, before):
                self._restart_baseline(run)
        self.track.add(reading.seen, self._upset, self.baseline.claim(run.date), distrusted)
        self._restarts.note(run, shape.corrected(reading.rows), repaired=self._upset.level[HEAD] >= JUMP)
        self._upset, self._last, self._last_rows = Upset(), run, reading.rows
        offsets = reading.rows[reading.usual, HEAD, 1]
        if not distrusted.any() and np.isfinite(offsets).any():
            self.flows_seen.append((float(np.nanmin(offsets)), float(np.nanmax(offsets))))
            if learn and run.start > self._learnt_until:
                shape.learn(reading.rows, reading.usual, or_zero(-before.change) * _PUMP)

    def _clearly_above_baseline(self, reading: Reading, before: Estimate) -> bool:
        surprise = self._surprise([reading])
        # Even a pump that began new stood above the baseline's mean on its first day.
        first_day = np.abs(before.rate) * self.baseline.days_needed / 2
        doubt = np.sqrt(before.change_variance + surprise.variances[:, 0] + UNSEEN_DRIFT**2)
        above = (before.change + surprise.residuals[:, 0] - first_day) / doubt
        return bool(above[HEAD] > 1 and (above[_PUMP] > _CLEARLY_ABOVE).any())

    @property
    def _lately_lost(self) -> bool:
        return self._waiting[0].start - self._lost_at < LOSS_DAYS * DAY_MS

    def _surprise(self, readings: Sequence[Reading]) -> Surprise:
        return self.track.trend.surprise([reading.seen for reading in readings], self.reader.shape)

    def _onset(self, step: Array) -> int:
        return self.reader.onset([self._last, *self._waiting], self.estimate(self._last.wear_clock).level, step)

    def _situation(self) -> Situation:
        first, last = self._waiting[0], self._waiting[-1]
        return Situation(
            signatures=self.reader.signatures(last),
            head_loss=float(np.nan_to_num(-self.estimate(first.wear_clock).change[HEAD])),
            stop=self._restarts.stop_before(first),
            lately_lost=self._lately_lost,
            unsettled=self.instruments.unsettled,
            fault_ending=self.reader.fault_ending(last),
        )

    def _diagnose(self, surprise: Surprise, now: Situation) -> Diagnosis:
        return diagnose(surprise, self.track.correlation, families(now), float(self.track.trend.runs.max()))
