"""Thins fast readings to one row per interval, so that every later step sees at most one row a minute."""

from collections.abc import Iterable, Iterator

import numpy as np

from slurrywatch.analysis.screening.swing import swing_by_minute
from slurrywatch.model.samples import Samples, run_starts
from slurrywatch.model.signals import SWING
from slurrywatch.model.time import MINUTE_MS, DurationMs, Times
from slurrywatch.physics.base import Array, ratio

_OUTLIER_SPREADS = 8.0  # Median absolute deviations: 5.4 standard deviations of normal noise.
_OUTLIER_SHARE = 0.02  # A coarsely rounded signal has no spread, yet its steps are no outliers.
_ROWS_AT_ONCE = 100_000


def interval_means(time: Times, values: Array, interval: DurationMs) -> tuple[Times, Array]:
    """Averages each column over each clock interval, without NaN and spikes. Each row gets its interval's start."""
    starts = run_starts(time // interval)
    stamps = time[starts] // interval * interval
    if len(starts) == len(time):
        return stamps, values
    counts = np.diff(starts, append=len(time))
    means = np.empty((len(starts), values.shape[1]))
    for count in np.unique(counts):
        groups = counts == count
        means[groups] = _mean_without_spikes(values[starts[groups, None] + np.arange(count)])
    return stamps, means


def _mean_without_spikes(groups: Array) -> Array:
    """Averages an array of shape (intervals, readings, columns) over its readings."""
    middle = _median(groups)
    offset = groups - middle
    allowed = np.maximum(_OUTLIER_SPREADS * _median(np.abs(offset)), _OUTLIER_SHARE * np.abs(middle))
    kept = np.abs(offset) <= allowed
    # Summing offsets returns a constant signal bit for bit, which the frozen filter relies on.
    return np.asarray(middle[:, 0] + ratio(np.where(kept, offset, 0).sum(axis=1), kept.sum(axis=1)))


def _median(groups: Array) -> Array:
    """Gives the lower median along axis 1, ignoring NaN, which is always one of the readings."""
    middle = np.maximum(np.isfinite(groups).sum(axis=1, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(groups, axis=1), middle, axis=1)


def by_minute(chunks: Iterable[Samples]) -> Iterator[Samples]:
    """Gives one row per minute from chunks of any size and rate; the same rows however they are cut."""
    held: Samples | None = None
    for chunk in chunks:
        for first in range(0, len(chunk), _ROWS_AT_ONCE):
            part = chunk[first : first + _ROWS_AT_ONCE]
            rows = part if held is None else Samples.join([held, part])
            last_minute = int(np.searchsorted(rows.time, rows.time[-1] // MINUTE_MS * MINUTE_MS))
            held = rows[last_minute:]
            if last_minute:
                yield _minute_means(rows[:last_minute])
    if held is not None:
        yield _minute_means(held)


def _minute_means(samples: Samples) -> Samples:
    table = np.column_stack(list(samples.values.values())).astype(np.float64, copy=False)
    time, means = interval_means(samples.time, table, MINUTE_MS)
    values = dict(zip(samples.values, np.ascontiguousarray(means.T), strict=True))
    if (swing := swing_by_minute(samples, time)) is not None:
        values[SWING] = swing
    return Samples(time, values)
