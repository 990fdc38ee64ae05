"""One tag's readings from all exports, in time order and each time once."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.model.time import TimeMs, Times
from slurrywatch.physics.base import Array
from slurrywatch.sources.history.aligning.spill import Piece, SpillFile
from slurrywatch.sources.history.aligning.tag_readings import TagReadings, differ

_SAMPLE_ROWS = 200_000


class MergedReadings:
    """One tag over all exports. Where they overlap, a good reading beats a bad one, and then the last named wins."""

    def __init__(self, spill: SpillFile, per_export: Sequence[TagReadings]) -> None:
        self._spill = spill
        self.pieces = [piece for readings in per_export for piece in readings.pieces]
        self.rows = sum(piece.rows for piece in self.pieces)
        self.timed_rows = sum(readings.timed_rows for readings in per_export)
        firsts = [readings.first_time for readings in per_export if readings.first_time is not None]
        self.first_time = min(firsts, default=None)
        self.clashes = 0  # Times with two different values, counted as `between` goes.

    def between(self, start: TimeMs, end: TimeMs) -> tuple[Times, Array]:
        """Gives the readings from `start` up to, but not at, `end`."""
        parts = []
        for piece in self.pieces:
            if piece.first < end and piece.last >= start:
                time, table = self._spill.get(piece)
                rows = slice(*np.searchsorted(time, [start, end]))
                parts.append((time[rows].copy(), table[0, rows].copy()))
        time, values, clashes = _once_each(parts)
        self.clashes += clashes
        return time, values

    def next_time(self, start: TimeMs) -> TimeMs | None:
        """Gives the time of the first reading from `start` on."""
        return min((self._first_from(piece, start) for piece in self.pieces if piece.last >= start), default=None)

    def _first_from(self, piece: Piece, start: TimeMs) -> TimeMs:
        if piece.first >= start:
            return piece.first
        time, _ = self._spill.get(piece)
        return int(time[np.searchsorted(time, start)])

    def sample(self) -> tuple[Times, Array]:
        """Gives stretches from all over the record, to learn how the tag is logged."""
        chosen = self.pieces[:: self.rows // _SAMPLE_ROWS + 1]
        time, values, _ = _once_each([(time, table[0]) for time, table in map(self._spill.get, chosen)])
        return time, values


def _once_each(parts: list[tuple[Times, Array]]) -> tuple[Times, Array, int]:
    """Sorts readings and keeps one for each time. Also counts the clashes."""
    if not parts:
        return np.empty(0, dtype=np.int64), np.empty(0), 0
    time = np.concatenate([time for time, _ in parts])
    values = np.concatenate([values for _, values in parts])
    if np.all(time[1:] > time[:-1]):
        return time, values, 0
    order = np.lexsort((np.isfinite(values), time))  # Among equal times, good readings come last.
    time, values = time[order], values[order]
    repeated = time[1:] == time[:-1]
    last = np.append(~repeated, True)
    return time[last], values[last], int(np.sum(repeated & differ(values[1:], values[:-1])))
