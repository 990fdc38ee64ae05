"""Thins a pump's readings, of any period, to as many points as a chart can show."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

from slurrywatch.model.samples import Samples, run_starts
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, MINUTE_MS, SECOND_MS, DurationMs, TimeMs
from slurrywatch.physics.base import Array

MOST_READINGS = 4000  # Rows that are kept of a period, evenly spread.
_MOST_POINTS = 400
_STEPS = tuple(minutes * MINUTE_MS for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720))
_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class SignalTrends:
    """Each signal's median in steps of the site's clock, in SI units. A step with no good reading is NaN."""

    start: datetime  # Of the first step, on the site's clock.
    step: DurationMs
    medians: Mapping[Signal, Array]


class Thinner:
    """Keeps evenly spread rows of a history that passes through it, however long that turns out to be."""

    def __init__(self) -> None:
        self.kept = Samples(np.empty(0, np.int64), {})
        self._stride = MINUTE_MS

    def watch(self, chunks: Iterable[Samples]) -> Iterator[Samples]:
        """Passes the chunks on unchanged."""
        for chunk in chunks:
            self.kept = self._thinned(Samples.join([self.kept, chunk]))
            while len(self.kept) > MOST_READINGS:
                self._stride *= 2
                self.kept = self._thinned(self.kept)
            yield chunk

    def _thinned(self, samples: Samples) -> Samples:
        is_first = np.zeros(len(samples), bool)
        is_first[run_starts(samples.time // self._stride)] = True
        return samples[is_first]


def signal_trends(samples: Samples, signals: Sequence[Signal], zone: tzinfo) -> SignalTrends | None:
    """Gives the medians of those signals that have a reading. It gives None for fewer than two rows."""
    if len(samples) < 2:
        return None
    spacing = int(np.median(np.diff(samples.time)))
    step = _round_step(max(int(samples.time[-1] - samples.time[0]) // _MOST_POINTS, spacing))
    steps = np.array([_on_the_clock(time, zone) for time in samples.time.tolist()]) // step
    first = int(steps.min())
    medians = {
        signal: _medians(steps - first, samples.column(signal))
        for signal in signals
        if np.isfinite(samples.column(signal)).any()
    }
    return SignalTrends(_EPOCH + timedelta(milliseconds=first * step), step, medians)


def _round_step(least: DurationMs) -> DurationMs:
    whole_days = math.ceil(least / DAY_MS) * DAY_MS
    return next((step for step in _STEPS if step >= least), whole_days)


def _on_the_clock(time: TimeMs, zone: tzinfo) -> int:
    """Gives the milliseconds from 1970 to what the site's clock showed."""
    clock = datetime.fromtimestamp(time // SECOND_MS, zone).replace(tzinfo=None)
    return (clock - _EPOCH) // timedelta(milliseconds=1)


def _medians(steps: NDArray[np.int64], values: Array) -> Array:
    """Gives each step's upper median. That is a real reading, and never halfway between stopped and running."""
    medians = np.full(steps.max() + 1, np.nan)
    good = np.isfinite(values)
    order = np.lexsort((values[good], steps[good]))
    present, starts, counts = np.unique(steps[good][order], return_index=True, return_counts=True)
    medians[present] = values[good][order][starts + counts // 2]
    return medians
