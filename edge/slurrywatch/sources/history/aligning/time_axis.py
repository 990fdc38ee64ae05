"""Puts a pump's tags on one time axis, a window at a time, so that memory stays bounded."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from slurrywatch.analysis.screening.averaging import interval_means
from slurrywatch.config.history import HistoryConfig
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS, DurationMs, TimeMs, Times
from slurrywatch.physics.base import Array
from slurrywatch.sources.history.aligning.holding import NEVER_HELD, HoldRule, hold_rule
from slurrywatch.sources.history.aligning.merging import MergedReadings
from slurrywatch.sources.history.aligning.spill import Piece

READINGS_PER_WINDOW = 500_000
_LONGEST_WINDOW_MS = 200 * DAY_MS
_FULL_SHARE = 0.9  # Of a table's rows, which a column must fill to count as logged in every row.


class _Window:
    """A tag's readings in one window of time, and what it holds between them."""

    def __init__(self, readings: MergedReadings, rule: HoldRule, record_end: TimeMs) -> None:
        """Loads the readings from `start` to `end`, and works out until when each holds."""
        self._readings = readings
        self._rule = rule
        self._record_end = record_end
        self.time: Times = np.empty(0, dtype=np.int64)
        self.values: Array = np.empty(0)
        # Those readings with the last earlier one in front, and the time until which each holds.
        self._held_from: Times = self.time
        self._held_values: Array = self.values
        self._held_until: Array = np.empty(0)

    def move(self, start: TimeMs, end: TimeMs) -> None:
        """Loads the readings from `start` to `end`, and works out until when each holds."""
        self.time, self.values = self._readings.between(start, end)
        rule = self._rule
        if rule == NEVER_HELD:
            return
        time = np.concatenate([self._held_from[-1:], self.time])
        values = np.concatenate([self._held_values[-1:], self.values])
        following = self._readings.next_time(end)
        gap_ends = np.append(time[1:], following or self._record_end + 1)[: len(time)]
        allowed_ms = np.full(len(time), float(rule.gap_ms))
        if following is None:
            allowed_ms[-1:] = rule.last_gap_ms
        allowed_ms[values == 0] = np.maximum(allowed_ms[values == 0], rule.zero_gap_ms)
        self._held_from, self._held_values = time, values
        self._held_until = np.where(gap_ends - time <= allowed_ms, gap_ends, time + rule.cover_ms)

    def held_at(self, time: Times) -> Array:
        """Gives the reading that holds at each time, or NaN."""
        if not len(self._held_until):
            return np.full(len(time), np.nan)
        last = np.searchsorted(self._held_from, time, side="right") - 1
        return np.where((last >= 0) & (time < self._held_until[last]), self._held_values[last], np.nan)

    def unchanged_steps(self, start: TimeMs, end: TimeMs, step_ms: DurationMs) -> NDArray[np.int64]:
        """Gives the steps, counted from 1970, in which the tag's silence says that nothing changed."""
        last = min(end - 1, self._record_end)
        steps = np.arange(start // step_ms, last // step_ms + 1)
        held = self.held_at(steps * step_ms)
        return steps[np.isfinite(held) if self._rule.on_change else held == 0]


class Aligner:
    """Gives one pump a row per step of its quickest tag: a step is whole minutes, and at most an hour.

    Tags of the bearings and the gland only fill the rows that the others make, so they cannot move a wear figure.
    """

    def __init__(self, tags: Mapping[Signal, MergedReadings], settings: HistoryConfig) -> None:
        self._tags = tags
        self._lead = Signal.FLOW if Signal.FLOW in tags else next(iter(tags))
        self._row_makers = [signal for signal in tags if not signal.is_mechanical] or list(tags)
        full = self._full_columns()
        self.rules = {
            signal: NEVER_HELD if signal in full else hold_rule(signal, *readings.sample(), settings)
            for signal, readings in tags.items()
        }
        quickest_ms = min(HOUR_MS, *(self.rules[signal].step_ms for signal in self._row_makers))
        self._step_ms = max(round(quickest_ms / MINUTE_MS), 1) * MINUTE_MS
        self.held_rows = dict.fromkeys(tags, 0)  # Counted as `chunks` goes.

    def chunks(self) -> Iterator[Samples]:
        """Gives the pump's rows in time order."""
        pieces = sorted((piece for tag in self._tags.values() for piece in tag.pieces), key=lambda piece: piece.first)
        record_end = max((piece.last for one in self._row_makers for piece in self._tags[one].pieces), default=None)
        if record_end is None:
            return
        pieces = [piece for piece in pieces if piece.first <= record_end]
        windows = {signal: _Window(tag, self.rules[signal], record_end) for signal, tag in self._tags.items()}
        for start, end in pairwise(self._window_edges(pieces, record_end)):
            for window in windows.values():
                window.move(start, end)
            if len(samples := self._on_one_axis(windows, start, end)):
                yield samples

    def _full_columns(self) -> list[Signal]:
        """Gives the tags that fill one table with the flow. A blank there is a missing reading, not "no change"."""
        lead = self._tags[self._lead]
        full = []
        for signal, tag in self._tags.items():
            same_table = (tag.timed_rows, tag.first_time) == (lead.timed_rows, lead.first_time)
            if same_table and tag.rows >= _FULL_SHARE * tag.timed_rows:
                full.append(signal)
        return full if len(set(full) & set(self._row_makers)) > 1 and self._lead in full else []

    def _window_edges(self, pieces: list[Piece], record_end: TimeMs) -> list[TimeMs]:
        """Cuts the record at whole steps, wherever a window has enough readings or has grown long."""
        window_numbers = np.cumsum([piece.rows for piece in pieces]) // READINGS_PER_WINDOW
        cuts = [pieces[index + 1].first for index in np.flatnonzero(np.diff(window_numbers))]
        cuts += [*range(pieces[0].first, record_end + 1, _LONGEST_WINDOW_MS), record_end + self._step_ms]
        return sorted({cut // self._step_ms * self._step_ms for cut in cuts})

    def _on_one_axis(self, windows: dict[Signal, _Window], start: TimeMs, end: TimeMs) -> Samples:
        """Gives a row per step in which any tag was logged, with each tag's mean there, or else what it holds."""
        lead = windows[self._lead]
        step_ms = self._step_ms
        none_held = all(rule == NEVER_HELD for rule in self.rules.values())
        if none_held and all(np.array_equal(window.time, lead.time) for window in windows.values()):
            return Samples(lead.time, {signal: window.values for signal, window in windows.items()})
        minutes = np.unique(np.concatenate([windows[one].time // MINUTE_MS for one in self._row_makers])) * MINUTE_MS
        logged_steps, first_minutes = np.unique(minutes // step_ms, return_index=True)
        steps = np.union1d(logged_steps, lead.unchanged_steps(start, end, step_ms))
        time = steps * step_ms
        if not self.rules[self._lead].on_change:  # Rows keep the minute at which they were logged.
            time[np.searchsorted(steps, logged_steps)] = minutes[first_minutes]
        values = {}
        for signal, window in windows.items():
            mean_times, means = interval_means(window.time, window.values[:, None], step_ms)
            has_row = np.isin(mean_times // step_ms, steps)
            logged_rows = np.searchsorted(steps, mean_times[has_row] // step_ms)
            column = window.held_at(time)
            column[logged_rows] = np.nan  # So that only held rows are counted.
            self.held_rows[signal] += int(np.isfinite(column).sum())
            column[logged_rows] = means[has_row, 0]
            values[signal] = column
        return Samples(time, values)
