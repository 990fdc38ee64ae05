"""Puts a pump's tags on one time axis, a window at a time."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from slurrywatch.analysis.screening.averaging import interval_means
from slurrywatch.config.history import HistoryConfig
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS, Times
from slurrywatch.physics.base import Array
from slurrywatch.sources.history.aligning.holding import Rhythm, rhythm_of
from slurrywatch.sources.history.aligning.merging import Merged

READINGS_PER_WINDOW = 500_000
_LONGEST_WINDOW = 200 * DAY_MS
_FULL = 0.9


class _Window:
    """A tag's readings in one window, after the last one before it, each with the time until which it holds."""

    def __init__(self, tag: Merged, rhythm: Rhythm, record_end: int) -> None:
        self._tag, self._rhythm, self._record_end = tag, rhythm, record_end
        self.time: Times = np.empty(0, dtype=np.int64)
        self.values: Array = np.empty(0)
        self._all_time, self._all_values = self.time, self.values
        self._until = self.values

    def move(self, start: int, end: int) -> None:
        self.time, self.values = self._tag.between(start, end)
        rhythm = self._rhythm
        if rhythm == Rhythm():
            return
        time = self._all_time = np.concatenate([self._all_time[-1:], self.time])
        values = self._all_values = np.concatenate([self._all_values[-1:], self.values])
        following = self._tag.next_time(end)
        ends = np.append(time[1:], following or self._record_end + 1)[: len(time)]
        allowed = np.full(len(time), float(rhythm.gap))
        if following is None:
            allowed[-1:] = rhythm.last_gap
        allowed[values == 0] = np.maximum(allowed[values == 0], rhythm.zero_gap)
        self._until = np.where(ends - time <= allowed, ends, time + rhythm.cover)

    def held_at(self, time: Times) -> Array:
        if not len(self._until):
            return np.full(len(time), np.nan)
        last = np.searchsorted(self._all_time, time, side="right") - 1
        return np.where((last >= 0) & (time < self._until[last]), self._all_values[last], np.nan)

    def held_cells(self, start: int, end: int, step: int) -> Times:
        """Where the tag's silence says that nothing changed."""
        cells = np.arange(start // step, -(-min(end, self._record_end + 1) // step))
        held = self.held_at(cells * step)
        return cells[np.isfinite(held) if self._rhythm.on_change else held == 0]


class Aligner:
    def __init__(self, tags: Mapping[Signal, Merged], settings: HistoryConfig) -> None:
        self._tags = tags
        self._lead = Signal.FLOW if Signal.FLOW in tags else next(iter(tags))
        full = self._full_columns()
        self.rhythms = {
            signal: Rhythm() if signal in full else rhythm_of(signal, *tag.sample(), settings)
            for signal, tag in tags.items()
        }
        quickest = min(HOUR_MS, *(rhythm.step for rhythm in self.rhythms.values()))
        self._step = max(round(quickest / MINUTE_MS), 1) * MINUTE_MS
        self.held = dict.fromkeys(tags, 0)

    def _full_columns(self) -> list[Signal]:
        """Those that fill one table with the flow. A blank there is a missing reading, not "no change"."""
        lead = self._tags[self._lead]
        full = [
            signal
            for signal, tag in self._tags.items()
            if (tag.cells, tag.first_cell) == (lead.cells, lead.first_cell) and tag.rows >= _FULL * tag.cells
        ]
        return full if len(full) > 1 and self._lead in full else []

    def chunks(self) -> Iterator[Samples]:
        pieces = sorted((piece for tag in self._tags.values() for piece in tag.pieces), key=lambda piece: piece.first)
        if not pieces:
            return
        last = max(piece.last for piece in pieces)
        counts = np.cumsum([piece.rows for piece in pieces]) // READINGS_PER_WINDOW
        cuts = [pieces[index + 1].first for index in np.flatnonzero(np.diff(counts))]
        cuts += [*range(pieces[0].first, last + 1, _LONGEST_WINDOW), last + self._step]
        windows = {signal: _Window(tag, self.rhythms[signal], last) for signal, tag in self._tags.items()}
        for start, end in pairwise(sorted({cut // self._step * self._step for cut in cuts})):
            for window in windows.values():
                window.move(start, end)
            if len(samples := self._on_one_axis(windows, start, end)):
                yield samples

    def _on_one_axis(self, windows: dict[Signal, _Window], start: int, end: int) -> Samples:
        """One row per step in which any tag was logged. Each tag gives its mean there, or else what it holds."""
        lead, step = windows[self._lead], self._step
        unheld = all(rhythm == Rhythm() for rhythm in self.rhythms.values())
        if unheld and all(np.array_equal(window.time, lead.time) for window in windows.values()):
            return Samples(lead.time, {signal: window.values for signal, window in windows.items()})
        minutes = np.unique(np.concatenate([window.time // MINUTE_MS for window in windows.values()])) * MINUTE_MS
        logged, firsts = np.unique(minutes // step, return_index=True)
        cells = np.union1d(logged, lead.held_cells(start, end, step))
        time = cells * step
        if not self.rhythms[self._lead].on_change:
            time[np.searchsorted(cells, logged)] = minutes[firsts]
        values = {}
        for signal, window in windows.items():
            stamps, means = interval_means(window.time, window.values[:, None], step)
            column, own = window.held_at(time), np.searchsorted(cells, stamps // step)
            column[own] = np.nan
            self.held[signal] += int(np.isfinite(column).sum())
            column[own] = means[:, 0]
            values[signal] = column
        return Samples(time, values)
