"""Takes the runs of a group of pumps through the model, one at a time and in order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.shape import Shape
from slurrywatch.analysis.wear.filter.beam import Beam, Fit, History
from slurrywatch.analysis.wear.filter.change import Change
from slurrywatch.analysis.wear.filter.meter_changes import meter_options
from slurrywatch.analysis.wear.filter.motion import Elapsed, add_own_noise, motion
from slurrywatch.analysis.wear.filter.noise import Noise
from slurrywatch.analysis.wear.filter.observations import SOUND, Observation, observe
from slurrywatch.analysis.wear.filter.pump_changes import pump_options, start_options
from slurrywatch.analysis.wear.filter.search import Option, weigh_run
from slurrywatch.analysis.wear.filter.situation import Situation
from slurrywatch.analysis.wear.filter.states import PROCESS_SIGNALS, Channel, Quantity, States
from slurrywatch.analysis.wear.summaries import RunSummary, onset
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.physics.base import Array

_JUST_SHOWN_DAYS = 0.1  # A shared meter that another pump's run showed this lately is not counted twice.


@dataclass(frozen=True)
class Model:
    """What the filter is given: the states, and what has been learnt of each pump's curves and noise."""

    states: States
    shapes: Mapping[str, Shape]
    noise: Noise
    declared_new: frozenset[str]


@dataclass
class GroupFilter:
    """The histories, and where in the record they stand."""

    beam: Beam
    steps: int = 0
    time: TimeMs | None = None
    last_runs: dict[str, RunSummary] = field(default_factory=dict)  # By pump.
    meter_times: dict[str, TimeMs] = field(default_factory=dict)  # By tag: when it was last used.
    logged: dict[str, tuple[MaintenanceEntry, ...]] = field(default_factory=dict)  # By pump: the latest entries.

    @classmethod
    def at_start(cls, states: States) -> "GroupFilter":
        """Gives the filter before the first run."""
        return cls(Beam.starting_from(*states.prior(), len(states.meters)))

    def copy(self) -> "GroupFilter":
        """Gives a filter that can go on without changing this one."""
        return replace(
            self, last_runs=dict(self.last_runs), meter_times=dict(self.meter_times), logged=dict(self.logged)
        )

    def take(self, summary: RunSummary, model: Model) -> None:
        """Weighs what may have changed before a run, and takes the run in."""
        run = summary.run
        previous = self.last_runs.get(run.pump)
        elapsed = self.elapsed(summary)
        seen, _ = self.move_to(summary, model)
        near = [entry for entry in self.logged.get(run.pump, ()) if run.start - entry.time <= tuning.SAME_WORK_MS]
        logged = self.logged[run.pump] = (*near, *run.entries) if previous else ()
        time = onset(summary, previous)

        def options(beam: Beam, fit: Fit) -> list[Option]:
            now = Situation(model.states, beam, fit, seen, run, self.steps, time, elapsed, not previous, logged)
            has_no_change_yet = beam is self.beam
            if previous is None and has_no_change_yet:
                return list(start_options(now, run.pump in model.declared_new))
            return [*pump_options(now), *meter_options(now)]

        self.beam = weigh_run(self.beam, seen, options, run.middle)
        _keep_rate_positive(self.beam, model.states[Quantity.RATE, run.pump, Channel.HEAD])

    def forget_until(self, step: int, keep: Sequence[Change]) -> None:
        """Drops the changes up to this run from every history, except those like `keep`."""

        def is_kept(change: Change) -> bool:
            return change.step > step or any(map(change.is_like, keep))

        histories = [History(tuple(filter(is_kept, history.past)), history.recent) for history in self.beam.histories]
        self.beam = replace(self.beam, histories=histories)

    def move_to(self, summary: RunSummary, model: Model) -> tuple[Observation, Array]:
        """Moves every history on to a run. Gives that run's observation, and the matrix of the move."""
        run, states, elapsed = summary.run, model.states, self.elapsed(summary)
        step = motion(states, model.noise, run.pump, elapsed)
        means, covariances = step.apply(self.beam.means, self.beam.covariances)
        add_own_noise(covariances, means, self.beam.gains != SOUND, states, run.pump, elapsed)
        self.beam = replace(self.beam, means=means, covariances=covariances)
        pump = states.pumps[run.pump]
        just_shown = [
            channel
            for channel, signal in PROCESS_SIGNALS.items()
            if elapsed.meter_days.get(pump.tag(signal), math.inf) < _JUST_SHOWN_DAYS
        ]
        self.steps += 1
        self.time = max(self.time or 0, run.middle)
        self.last_runs[run.pump] = summary
        self.meter_times.update({meter.tag: run.middle for meter in states.meters if run.pump in meter.signals})
        return observe(summary, model.shapes[run.pump], model.noise, states, just_shown), step.matrix

    def elapsed(self, summary: RunSummary) -> Elapsed:
        """Gives the time from where the filter stands to a run."""
        run = summary.run
        days = math.inf if self.time is None else max(run.middle - self.time, 0) / DAY_MS
        meter_days = {tag: abs(run.middle - time) / DAY_MS for tag, time in self.meter_times.items()}
        previous = self.last_runs.get(run.pump, summary).run
        own_days = (run.middle - previous.middle) / DAY_MS
        days_run = max(run.wear_days - previous.wear_days, 0)
        return Elapsed(days, own_days, meter_days, days_run, run.wear_days)


def _keep_rate_positive(beam: Beam, rate: int) -> None:
    """Moves each history whose rate is below zero to its likeliest state with a rate of zero: wear does not heal."""
    variance = np.maximum(beam.covariances[:, rate, rate], 1e-20)
    beam.means[:] -= beam.covariances[:, :, rate] * (np.minimum(beam.means[:, rate], 0) / variance)[:, None]
