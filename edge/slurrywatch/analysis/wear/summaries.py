"""Reduces each run to the few numbers that the filter needs, and that are kept for hindsight."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.shape import Shape, mean_rows
from slurrywatch.analysis.wear.curves.terms import EFFICIENCY, PUMP_CURVES
from slurrywatch.analysis.wear.runs import Blocks, Run
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import TimeMs
from slurrywatch.physics.base import Array, Mask, or_zero, ratio


@dataclass(frozen=True)
class RunSummary:
    """One run's means, over the blocks that agree with most of it."""

    run: Run
    row: Array  # [curve, its value and then its terms]
    blocks: Array  # How many went into each curve's mean.
    readings: dict[Signal, float]  # In SI units.
    step_time: TimeMs | None  # Of a clear step within the run.

    @property
    def has_power(self) -> bool:
        """Whether the run shows the efficiency."""
        return bool(np.isfinite(self.row[EFFICIENCY, 0]))


def summarise(run: Run, blocks: Blocks, rows: Array, usual: Mask, shape: Shape) -> RunSummary:
    """Averages the usual blocks of a run. `rows` are its blocks' `Terms.rows`."""
    hours = blocks.hours[usual]
    table = np.array(list(blocks.readings.values.values()))[:, usual]
    means = np.asarray(ratio(or_zero(table) @ hours, np.isfinite(table) @ hours))
    return RunSummary(
        run,
        row=mean_rows(rows[usual], hours),
        blocks=np.isfinite(rows[usual, :, 0]).sum(axis=0),
        readings=dict(zip(blocks.readings.values, means.tolist(), strict=True)),
        step_time=_step_time(blocks, shape.corrected(rows)[:, PUMP_CURVES] / shape.block_noise[PUMP_CURVES]),
    )


def onset(summary: RunSummary, previous: RunSummary | None) -> TimeMs:
    """Gives the likeliest time of a change that this run is the first to show."""
    if summary.run.stop and summary.run.stop.end <= summary.run.start:
        return summary.run.stop.end
    if summary.step_time and summary.step_time <= summary.run.middle:
        return summary.step_time
    if previous and previous.step_time and not summary.run.stop:
        return previous.step_time
    return summary.step_time or summary.run.start


def _step_time(blocks: Blocks, values: Array) -> TimeMs | None:
    """Finds the block at which head or efficiency most clearly steps. `values` are in units of a block's noise."""
    count = len(values)
    if count < 4:
        return None
    known = np.isfinite(values)
    centred = or_zero(values - or_zero(values).sum(axis=0) / np.maximum(known.sum(axis=0), 1))
    before = np.arange(1, count)
    # The difference between the means after and before each block, over its standard error.
    clearness = np.abs(np.cumsum(centred, axis=0)[:-1]).max(axis=1) / np.sqrt(before * (count - before) / count)
    clearness /= np.sqrt(tuning.BLOCKS_PER_FREE_ERROR)
    best = int(np.argmax(clearness))
    return int(blocks.readings.time[best + 1]) if clearness[best] > tuning.STEP_IN_RUN_SDS else None
