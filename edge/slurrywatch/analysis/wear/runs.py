"""Cuts each day's steady running into runs of averaged blocks, and notes the stops between them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.screening.day import GAP_STEPS, ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.flush_water import flush_water_density
from slurrywatch.analysis.wear.running_share import RunningShare
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples, run_starts
from slurrywatch.model.time import DAY_MS, HOUR_MS, TimeMs
from slurrywatch.physics.base import Array, Mask, or_zero, ratio

_MOST_UNCLAIMED = 50


class Odometer(NamedTuple):
    """Running hours and tonnes of dry solids since the record began."""

    hours: float = 0.0
    tonnes: float = 0.0


@dataclass(frozen=True)
class Stop:
    """A time in which the pump could have been worked on. `seen` is False for a gap in the record."""

    start: TimeMs
    end: TimeMs
    seen: bool

    @property
    def hours(self) -> float:
        """How long it lasted."""
        return (self.end - self.start) / HOUR_MS


@dataclass(frozen=True)
class Run:
    """One day's running, or the part of it on one side of the day's longest stop."""

    pump: str
    date: date
    start: TimeMs
    middle: TimeMs
    end: TimeMs
    wear_days: float  # At its middle: days since the record began, less those on which the pump was seen to stand.
    odometer: Odometer  # At its start.
    stop: Stop | None  # The longest just before or within it.
    days_since_stop: float  # From the stop before that one: the time for which work has had to wait.
    freshness: float  # 1 just after a restart, falling to 0 as fouling would come back.
    water_density: float  # In kg/m³, as read on flush water since the last run; NaN if there was none.
    trim: float  # The diameter of the impeller that is fitted, over the one in the config.
    entries: tuple[MaintenanceEntry, ...]  # The logged work that takes effect with it.


class Blocks(NamedTuple):
    """A run's readings, averaged over about 20 minutes, and the hours that each mean stands for."""

    readings: Samples
    hours: Array


class _Counters(NamedTuple):
    """The fields of `Run` that have the same names, at each sample of a day."""

    wear_days: Array
    odometers: Array  # [sample, hours or tonnes]
    freshness: Array


class RunCutter:
    """Takes one pump's days in order, and keeps count of its running."""

    def __init__(self, pump: Pump, entries: Sequence[MaintenanceEntry]) -> None:
        self._pump = pump
        self.odometer = Odometer()
        self._entries = sorted(entries, key=lambda entry: entry.time)
        self._standing = False  # Seen stopped since it last ran.
        self._last_running: TimeMs | None = None
        self.first_time: TimeMs = 0  # Of the record.
        self.running_share = RunningShare()
        self._last_restart: TimeMs = 0
        self._last_claimed: TimeMs = 0  # The end of the last stop that was long enough for a rebuild.
        self._unclaimed: list[Stop] = []  # Those that no run has followed yet.
        self._days_stood = 0.0
        self._water_density = math.nan

    def cut(self, day: ScreenedDay) -> list[tuple[Run, Blocks]]:
        """Gives the day's runs: none, one or two."""
        if not self.first_time:
            self.first_time = self._last_restart = self._last_claimed = int(day.time[0])
        stops = self._stops(day)
        self._unclaimed += stops
        if math.isfinite(water_density := flush_water_density(self._pump, day)):
            self._water_density = water_density
        counters = self._count(day, stops)
        sides = _sides(day, stops) if day.has_data else []
        runs = []
        for rows in sides:
            stop_follows = rows is not sides[-1] or self._standing
            runs.append((self._run(day, rows, counters, stop_follows), _blocks(day, rows)))
            self._water_density = math.nan
        self._unclaimed = self._unclaimed[-_MOST_UNCLAIMED:]
        return runs

    def _count(self, day: ScreenedDay, stops: Sequence[Stop]) -> _Counters:
        """Moves the counters on to the end of the day, and gives them at each of its samples."""
        hours_stood = np.cumsum(day.hours * day.stopped)
        wear_days = (day.time - self.first_time) / DAY_MS - self._days_stood - hours_stood / 24
        self._days_stood += float(hours_stood[-1]) / 24
        self.running_share.add_day(float(hours_stood[-1]), float(day.hours.sum()))

        tonnes = day.running_hours * or_zero(day.performance.solids_rate * 3.6)  # From kg/s to t/h.
        odometers = np.array(self.odometer) + np.cumsum(np.column_stack([day.running_hours, tonnes]), axis=0)
        self.odometer = Odometer(*odometers[-1].tolist())

        restarts = np.array([self._last_restart, *(stop.end for stop in stops if stop.seen)])
        since_restart = day.time - restarts[np.searchsorted(restarts, day.time, side="right") - 1]
        self._last_restart = int(restarts[-1])
        return _Counters(wear_days, odometers, freshness=np.exp(-since_restart / DAY_MS / tuning.FOULING_DAYS))

    def _run(self, day: ScreenedDay, rows: Mask, counters: _Counters, stop_follows: bool) -> Run:
        times, hours = day.time[rows], day.hours[rows]
        start, end = int(times[0]), int(times[-1])
        stop, days_since_stop = self._claim_stop(start, end)
        return Run(
            pump=self._pump.id,
            date=day.date,
            start=start,
            middle=round(np.average(times, weights=hours)),
            end=end,
            wear_days=float(np.average(counters.wear_days[rows], weights=hours)),
            odometer=Odometer(*counters.odometers[np.argmax(rows)].tolist()),
            stop=stop,
            days_since_stop=days_since_stop,
            freshness=float(np.average(counters.freshness[rows], weights=hours)),
            water_density=self._water_density,
            trim=day.pump.impeller_diameter / self._pump.impeller_diameter,
            entries=self._claim_entries(end, stop, stop_follows),
        )

    def _claim_stop(self, start: TimeMs, until: TimeMs) -> tuple[Stop | None, float]:
        """Takes the stops that ended by a run's end. Gives the longest, and the days that work had waited for it."""
        before = [stop for stop in self._unclaimed if stop.end <= until]
        if not before:
            return None, 0.0
        stop = max(_joined(before, start), key=lambda stop: stop.hours)
        days_waited = (stop.end - self._last_claimed) / DAY_MS
        self._unclaimed = self._unclaimed[len(before) :]
        if stop.seen and until - stop.end < tuning.SETTLING_MS:
            # So little running may not show the work, and the next run counts as following the stop too.
            self._unclaimed.insert(0, stop)
        elif stop.hours >= tuning.REBUILD_HOURS:
            self._last_claimed = stop.end
        return stop, days_waited

    def _claim_entries(self, end: TimeMs, stop: Stop | None, stop_follows: bool) -> tuple[MaintenanceEntry, ...]:
        """Takes the logged work that is due with a run.

        Logged times are rough, often just a date, so a repair waits for a stop that comes later that day.
        """

        def is_due(entry: MaintenanceEntry) -> bool:
            if stop and stop.end >= entry.time:
                return True
            return entry.time <= end and (entry.kind is MaintenanceKind.RECALIBRATION or not stop_follows)

        due = tuple(filter(is_due, self._entries))
        self._entries = [entry for entry in self._entries if entry not in due]
        return due

    def _stops(self, day: ScreenedDay) -> list[Stop]:
        """Gives the stops that ended today."""
        rows = np.flatnonzero(day.screening.running)
        stopped_so_far = np.cumsum(day.stopped)
        if not len(rows):
            self._standing |= bool(stopped_so_far[-1])
            return []
        ends = day.time[rows]
        starts = np.concatenate([[self._last_running or ends[0]], ends[:-1]])
        seen = np.diff(stopped_so_far[rows], prepend=-int(self._standing)) > 0
        shortest_gap = np.maximum(tuning.SHORTEST_GAP_MS, GAP_STEPS * day.hours[rows] * HOUR_MS)
        long_enough = ends - starts >= np.where(seen, tuning.SHORTEST_STOP_MS, shortest_gap)
        self._last_running = int(ends[-1])
        self._standing = bool(stopped_so_far[-1] > stopped_so_far[rows[-1]])
        return [Stop(int(starts[row]), int(ends[row]), bool(seen[row])) for row in np.flatnonzero(long_enough)]


def _joined(stops: list[Stop], start: TimeMs) -> list[Stop]:
    """Joins the stops before a run that only a little running parts, such as a bump test or a lost speed signal."""
    joined = stops[:1]
    for stop in stops[1:]:
        if stop.end <= start and stop.start - joined[-1].end < tuning.SETTLING_MS:
            joined[-1] = Stop(joined[-1].start, stop.end, joined[-1].seen or stop.seen)
        else:
            joined.append(stop)
    return joined


def _sides(day: ScreenedDay, stops: list[Stop]) -> list[Mask]:
    """Splits the day's steady running at its longest stop."""
    used_times = day.time[day.used]
    inside = [stop for stop in stops if used_times[0] < stop.end <= used_times[-1]]
    if not inside:
        return [day.used]
    after = day.time >= max(inside, key=lambda stop: stop.hours).end
    sides = day.used & ~after, day.used & after
    return [rows for rows in sides if day.hours[rows].sum() >= tuning.SHORTEST_RUN_HOURS - 1e-9]


def _blocks(day: ScreenedDay, rows: Mask) -> Blocks:
    """Averages a run. A jump in the duty also ends a block, since the mean of two points on a curve lies off it."""
    samples = day.screening.samples[rows]
    jumps = np.cumsum(day.screening.reasons[Reason.UNSTEADY])[rows]
    starts = run_starts((samples.time - samples.time[0]) // tuning.BLOCK_MS + jumps)
    table = np.array(list(samples.values.values()))
    known = np.isfinite(table)
    sums = np.add.reduceat(np.where(known, table, 0.0), starts, axis=1)
    means = np.asarray(ratio(sums, np.add.reduceat(known * 1.0, starts, axis=1)))
    readings = Samples(samples.time[starts], dict(zip(samples.values, means, strict=True)))
    return Blocks(readings, np.add.reduceat(day.hours[rows], starts))
