"""One tag's readings from all files, in time order and each time once."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.model.time import Times
from slurrywatch.physics.base import Array
from slurrywatch.sources.history.aligning.spill import Piece, Spill
from slurrywatch.sources.history.aligning.tag_readings import Track, differ

_SAMPLE_ROWS = 200_000


class Merged:
    """Where exports overlap a good reading beats a bad one, and then the last file named wins."""

    def __init__(self, spill: Spill, tracks: Sequence[Track]) -> None:
        self._spill = spill
        self.pieces = [piece for track in tracks for piece in track.pieces]
        self.rows = sum(piece.rows for piece in self.pieces)
        self.cells = sum(track.cells for track in tracks)
        self.first_cell = min((t.first_cell for t in tracks if t.first_cell is not None), default=None)
        self.clashes = 0

    def between(self, start: int, end: int) -> tuple[Times, Array]:
        parts = []
        for piece in self.pieces:
            if piece.first < end and piece.last >= start:
                time, table = self._spill.get(piece)
                rows = slice(*np.searchsorted(time, [start, end]))
                parts.append((time[rows].copy(), table[0, rows].copy()))
        time, values, clashes = _once_each(parts)
        self.clashes += clashes
        return time, values

    def next_time(self, start: int) -> int | None:
        """Of the first reading from `start` on."""
        return min((self._first_from(piece, start) for piece in self.pieces if piece.last >= start), default=None)

    def _first_from(self, piece: Piece, start: int) -> int:
        if piece.first >= start:
            return piece.first
        time, _ = self._spill.get(piece)
        return int(time[np.searchsorted(time, start)])

    def sample(self) -> tuple[Times, Array]:
        """Stretches from all over the record, to learn how the tag is logged."""
        chosen = self.pieces[:: self.rows // _SAMPLE_ROWS + 1]
        return _once_each([(time, table[0]) for time, table in map(self._spill.get, chosen)])[:2]


def _once_each(parts: list[tuple[Times, Array]]) -> tuple[Times, Array, int]:
    if not parts:
        return np.empty(0, dtype=np.int64), np.empty(0), 0
    time, values = np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
    if np.all(time[1:] > time[:-1]):
        return time, values, 0
    order = np.lexsort((np.isfinite(values), time))
    time, values = time[order], values[order]
    repeated = time[1:] == time[:-1]
    last = np.append(~repeated, True)
    return time[last], values[last], int(np.sum(repeated & differ(values[1:], values[:-1])))
