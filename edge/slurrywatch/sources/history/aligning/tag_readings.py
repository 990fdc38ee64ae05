"""One tag's readings from one file, and what was wrong with them."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import HOUR_MS, Times
from slurrywatch.physics.base import Array, Mask
from slurrywatch.sources.history.aligning.spill import Piece, Spill

_SAME_VALUE = 1e-3


def differ(first: Array, second: Array) -> Mask:
    """By more than two exports' rounding would."""
    return np.asarray(np.abs(first - second) > _SAME_VALUE * np.abs(first))


@dataclass
class Track:
    pieces: list[Piece] = field(default_factory=list)
    causes: Counter[str] = field(default_factory=Counter)
    units: dict[str, None] = field(default_factory=dict)
    cells: int = 0  # Rows with a time, blank or not.
    first_cell: int | None = None
    good: int = 0
    shared_times: int = 0
    _rows: int = 0
    _forwards: int = 0
    _repeated_hour: list[tuple[Times, Times, Times, Array]] = field(default_factory=list)

    def add(self, spill: Spill, earlier: Times, later: Times, values: Array, blank: Mask) -> None:
        """Rows in the file's order. Those in the hour that the clocks repeat wait for `close`."""
        if not len(earlier):
            return
        self.cells += len(earlier)
        self.first_cell = int(earlier.min(initial=earlier[0] if self.first_cell is None else self.first_cell))
        self.good += int(np.isfinite(values).sum())
        self._forwards += int(np.sign(np.diff(earlier)).sum())
        twice = earlier != later
        if twice.any():
            self._repeated_hour.append(
                (np.flatnonzero(twice) + self._rows, earlier[twice], later[twice], values[twice])
            )
            self._repeated_hour[-1][3][blank[twice]] = np.inf
        self._rows += len(earlier)
        kept = ~(twice | blank)
        self._store(spill, *((earlier, values) if kept.all() else (earlier[kept], values[kept])))

    def close(self, spill: Spill) -> None:
        if not self._repeated_hour:
            return
        direction = -1 if self._forwards < 0 else 1
        rows, earlier, later, values = (
            np.concatenate(own)[::direction] for own in zip(*self._repeated_hour, strict=True)
        )
        breaks = (np.abs(np.diff(rows)) > 1) | (np.abs(np.diff(earlier)) > 2 * HOUR_MS)
        for run in np.split(np.arange(len(rows)), np.flatnonzero(breaks) + 1):
            time = np.where(_second_pass(earlier[run]), later[run], earlier[run])
            read = ~np.isinf(values[run])
            self._store(spill, time[read], values[run][read])
        self._repeated_hour = []

    def _store(self, spill: Spill, time: Times, values: Array) -> None:
        if np.any(time[1:] <= time[:-1]):
            order = np.argsort(time, kind="stable")
            time, values = time[order], values[order]
            clashes = int(np.sum((time[1:] == time[:-1]) & differ(values[1:], values[:-1])))
            if 5 * clashes > len(time) > 20:
                # A spreadsheet has dropped the seconds. A millisecond apart, the readings are all averaged.
                starts = run_starts(time)
                time = np.sort(time + np.arange(len(time)) - np.repeat(starts, np.diff(starts, append=len(time))))
                self.shared_times += len(time) - len(starts)
        self.pieces += spill.put(time, [values])


def _second_pass(time: Times) -> Mask:
    """From where the clock steps back; or, in a file sorted by wall clock, the second of each two equal times."""
    step = np.diff(time, prepend=time[0])
    if np.any(step < 0):
        return np.arange(len(time)) >= np.argmin(step)
    starts = run_starts(time)
    counts = np.diff(starts, append=len(time))
    if 2 * np.sum(counts > 1) <= len(counts):
        return np.zeros(len(time), dtype=bool)
    return np.asarray(np.arange(len(time)) - np.repeat(starts, counts) >= np.repeat(counts, counts) / 2)
