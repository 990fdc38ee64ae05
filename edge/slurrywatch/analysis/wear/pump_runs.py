"""Cuts one pump's days into runs, learns its curves from them, and summarises each for the filter."""

from collections import deque
from collections.abc import Sequence
from datetime import date

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.shape import Shape
from slurrywatch.analysis.wear.curves.terms import CURVES, EFFICIENCY, FLOW, HEAD, Terms
from slurrywatch.analysis.wear.runs import Blocks, Run, RunCutter
from slurrywatch.analysis.wear.summaries import RunSummary, summarise
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import DAY_MS
from slurrywatch.physics.base import Array, Mask


class PumpRuns:
    """Takes one pump's days in order. `shape` and `first_run` are None until the pump has run."""

    def __init__(self, pump: Pump, entries: Sequence[MaintenanceEntry]) -> None:
        self.pump = pump
        self.entries = tuple(entries)
        self.cutter = RunCutter(pump, entries)
        self.shape: Shape | None = None
        self.first_run: Run | None = None
        self.days = 0  # With data.
        self.power_days = 0
        self.baseline_dates: list[date] = []  # The first days with data, before figures begin.
        # The lowest and highest offset of each run.
        self.flows_seen: deque[tuple[float, float]] = deque(maxlen=tuning.FLOW_RANGE_RUNS)
        self.today: list[tuple[Array, Mask]] = []  # The rows of each of the day's runs, and its usual blocks.
        self._days_in_first_shape = 0
        self._first_runs: list[tuple[Run, Blocks]] | None = []  # Kept until the usual duty is settled.

    @property
    def is_settled(self) -> bool:
        """Whether the usual duty, from which the curves are measured, is fixed for good."""
        return self._first_runs is None

    @property
    def is_declared_new(self) -> bool:
        """Whether the log shows new parts just before the record began, or while the pump stood at its start."""
        if self.first_run is None:
            return False
        earliest = self.cutter.first_time - tuning.DECLARED_NEW_DAYS * DAY_MS
        return any(entry.kind.fits_impeller and entry.time >= earliest for entry in self.first_run.entries)

    def summarise_day(self, day: ScreenedDay) -> list[RunSummary]:
        """Cuts a day into runs, and gives their summaries."""
        runs = self.cutter.cut(day)
        self.today = []
        if not runs:
            return []
        self.days += 1
        if self.days <= self.pump.wear.baseline_days:
            self.baseline_dates.append(day.date)
        if self._first_runs is not None:
            self._first_runs += runs
        if self.shape is None:
            self.first_run, _ = runs[0]
            self.shape = self._first_shape(runs)
        summaries = [self._summarise(run, blocks, self.shape) for run, blocks in runs]
        self.power_days += any(summary.has_power for summary in summaries)
        return summaries

    def settle(self) -> list[RunSummary]:
        """Takes the duty of all days so far as the usual one, and gives all their runs summarised afresh."""
        runs = self._first_runs or []
        self._first_runs = None
        self.flows_seen.clear()
        self.shape = self._first_shape(runs)
        runs_today = len(self.today)
        self.today = []
        summaries = [self._summarise(run, blocks, self.shape) for run, blocks in runs]
        self.today = self.today[len(runs) - runs_today :]
        return summaries

    def learn_curves(self, head_loss: float, efficiency_loss: float) -> None:
        """Learns the curves' shape from the day's runs, which must be free of faults. Losses are logarithms."""
        if self.days == self._days_in_first_shape:  # It was made with today's runs.
            return
        losses = np.zeros(CURVES)
        losses[[HEAD, EFFICIENCY]] = head_loss, efficiency_loss
        for rows, usual in self.today:
            if self.shape:
                self._learn(self.shape, rows, usual, losses)

    def _first_shape(self, runs: Sequence[tuple[Run, Blocks]]) -> Shape:
        readings = Samples.join([blocks.readings for _, blocks in runs])
        last_run, _ = runs[-1]
        self._days_in_first_shape = self.days
        shape = Shape(Terms.around(self.pump, readings, last_run.trim))
        for run, blocks in runs:
            rows = shape.terms.rows(blocks.readings, run.trim)
            self._learn(shape, rows, shape.usual_blocks(rows), np.zeros(CURVES))
        return shape

    def _summarise(self, run: Run, blocks: Blocks, shape: Shape) -> RunSummary:
        rows = shape.terms.rows(blocks.readings, run.trim)
        usual = shape.usual_blocks(rows)
        self.today.append((rows, usual))
        return summarise(run, blocks, rows, usual, shape)

    def _learn(self, shape: Shape, rows: Array, usual: Mask, losses: Array) -> None:
        offsets = rows[usual, HEAD, 1 + FLOW]
        if np.isfinite(offsets).any():
            self.flows_seen.append((float(np.nanmin(offsets)), float(np.nanmax(offsets))))
            shape.learn(rows, usual, losses)
