"""Cuts each day's steady running into runs of averaged blocks, and notes the stops between them."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.samples import Samples, run_starts
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS
from slurrywatch.physics.base import Array, Mask, or_zero, ratio

_BLOCK = 20 * MINUTE_MS  # Meter noise sits on both axes, and flattens curves fitted to single samples.
_SHORTEST_STOP = 20 * MINUTE_MS
_SHORTEST_GAP = 2 * HOUR_MS
_LEAST_RUN_HOURS = 0.25
_USE_MEMORY_DAYS = 60.0


class Odometer(NamedTuple):
    """Totals since the record began."""

    hours: float = 0.0
    tonnes: float = 0.0


@dataclass(frozen=True)
class Stop:
    """A time in which the pump could have been worked on."""

    start: int
    end: int
    seen: bool  # False for a gap in the record.
    days_since_last: float


@dataclass(frozen=True)
class Run:
    """One day's running, or the part of it on one side of the day's longest stop."""

    date: date
    blocks: Samples
    hours: Array  # Of each block.
    wear_clock: float  # Days since 1970, less the time for which the pump was seen to stand.
    odometer: Odometer  # At its start.
    stop: Stop | None  # The longest just before or within it.

    @property
    def start(self) -> int:
        return int(self.blocks.time[0])

    @property
    def end(self) -> int:
        return int(self.blocks.time[-1])

    @property
    def middle(self) -> float:
        """Days since 1970."""
        return float(np.average(self.blocks.time, weights=self.hours)) / DAY_MS


class RunCutter:
    def __init__(self) -> None:
        self.odometer = Odometer()
        self.standing = False  # Seen stopped since it last ran.
        self._last_running: int | None = None
        self._last_restart = 0
        self._unclaimed: list[Stop] = []
        self._days_stood = 0.0
        self._recent_hours = np.zeros(2)  # Stood, and recorded.

    @property
    def share_running(self) -> float:
        """Of recent calendar time."""
        stood, recorded = self._recent_hours
        return max(1 - float(stood / recorded), 0.02) if recorded else 1.0

    def cut(self, day: ScreenedDay) -> list[Run]:
        stops = self._stops(day)
        stood = np.cumsum(day.hours * day.stopped)
        clock = day.time / DAY_MS - self._days_stood - stood / 24
        tonnes = day.running_hours * or_zero(day.performance.solids_rate * 3.6)
        driven = np.array(self.odometer) + np.cumsum(np.column_stack([day.running_hours, tonnes]), axis=0)
        runs = []
        self._unclaimed += stops
        for rows in _sides(day, stops) if day.has_data else ():
            odometer = Odometer(*driven[np.argmax(rows)].tolist())
            middle = float(np.average(clock[rows], weights=day.hours[rows]))
            blocks, hours = _blocks(day, rows)
            runs.append(Run(day.date, blocks, hours, middle, odometer, self._claim(int(day.time[rows][-1]))))
        self._unclaimed = [max(self._unclaimed, key=_length)] if self._unclaimed else []
        self.odometer = Odometer(*driven[-1].tolist())
        self._days_stood += float(stood[-1]) / 24
        self._recent_hours = self._recent_hours * (1 - 1 / _USE_MEMORY_DAYS) + [stood[-1], day.hours.sum()]
        return runs

    def _claim(self, until: int) -> Stop | None:
        before = [stop for stop in self._unclaimed if stop.end <= until]
        self._unclaimed = self._unclaimed[len(before) :]
        return max(before, key=_length, default=None)

    def _stops(self, day: ScreenedDay) -> list[Stop]:
        """Those that ended today."""
        rows = np.flatnonzero(day.screening.running)
        stopped_so_far = np.cumsum(day.stopped)
        if not len(rows):
            self.standing |= bool(stopped_so_far[-1])
            return []
        ends = day.time[rows]
        starts = np.concatenate([[self._last_running or ends[0]], ends[:-1]])
        seen = np.diff(stopped_so_far[rows], prepend=-int(self.standing)) > 0
        gap = np.maximum(_SHORTEST_GAP, 2.5 * day.hours[rows] * HOUR_MS)
        stops = []
        for row in np.flatnonzero(ends - starts >= np.where(seen, _SHORTEST_STOP, gap)):
            start, end = int(starts[row]), int(ends[row])
            stops.append(Stop(start, end, bool(seen[row]), (end - self._last_restart) / DAY_MS))
            self._last_restart = end
        self._last_running, self.standing = int(ends[-1]), bool(stopped_so_far[-1] > stopped_so_far[rows[-1]])
        return stops


def _length(stop: Stop) -> int:
    return stop.end - stop.start


def _sides(day: ScreenedDay, stops: list[Stop]) -> list[Mask]:
    used_times = day.time[day.used]
    inside = [stop for stop in stops if used_times[0] < stop.end <= used_times[-1]]
    if not inside:
        return [day.used]
    after = day.time >= max(inside, key=_length).end
    sides = day.used & ~after, day.used & after
    return [rows for rows in sides if day.hours[rows].sum() >= _LEAST_RUN_HOURS - 1e-9]


def _blocks(day: ScreenedDay, rows: Mask) -> tuple[Samples, Array]:
    """A jump in the duty also ends a block, since the mean of two points on a curve lies off it."""
    samples, hours = day.screening.samples[rows], day.hours[rows]
    jumps = np.cumsum(day.screening.reasons[Reason.UNSTEADY])[rows]
    starts = run_starts((samples.time - samples.time[0]) // _BLOCK + jumps)
    table = np.array(list(samples.values.values()))
    known = np.isfinite(table)
    sums, counts = (np.add.reduceat(part, starts, axis=1) for part in (np.where(known, table, 0.0), known * 1.0))
    means = np.asarray(ratio(sums, counts))
    return Samples(samples.time[starts], dict(zip(samples.values, means, strict=True))), np.add.reduceat(hours, starts)
