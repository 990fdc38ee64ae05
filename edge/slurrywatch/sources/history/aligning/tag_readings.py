"""One tag's readings from one export, and what was wrong with them."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import HOUR_MS, TimeMs, Times
from slurrywatch.physics.base import Array, Mask
from slurrywatch.sources.history.aligning.spill import Piece, SpillFile

_ROUNDING_SHARE = 1e-3
_BLANK = np.inf  # Marks an empty cell in the repeated hour, whose row still helps to tell the two passes apart.
_FEW_ROWS = 20
_CLASH_SHARE = 0.2  # Of the rows. More clashes between neighbours mean that the times have lost their seconds.


def differ(first: Array, second: Array) -> Mask:
    """Tells where two readings differ by more than two exports' rounding would."""
    return np.asarray(np.abs(first - second) > _ROUNDING_SHARE * np.abs(first))


@dataclass
class TagReadings:
    """Collects one tag's readings from one export in the spill file, as pieces that are each in time order."""

    pieces: list[Piece] = field(default_factory=list)
    bad_causes: Counter[str] = field(default_factory=Counter)
    units: dict[str, None] = field(default_factory=dict)  # As the export states them, in order.
    timed_rows: int = 0  # Blank or not.
    first_time: TimeMs | None = None  # Of those rows.
    good_rows: int = 0
    shared_times: int = 0  # Rows that were moved by milliseconds, since they had another's time.
    in_order: bool = True  # Whether each batch of rows ran forwards or backwards, without a jump.
    sheets: dict[str, int] = field(default_factory=dict)  # By title, the number of each sheet's first piece.
    _net_steps_forward: int = 0  # Negative if the export runs backwards.
    # Row numbers, earlier times, later times and values.
    _repeated_hour: list[tuple[NDArray[np.intp], Times, Times, Array]] = field(default_factory=list)

    def add(self, spill: SpillFile, earlier: Times, later: Times, values: Array, blank: Mask) -> None:
        """Adds rows in the export's order, with each time's earlier and later meaning.

        The two differ only in the hour that the clocks repeat, and those rows wait for `close`.
        """
        if not len(earlier):
            return
        first = int(earlier.min())
        self.first_time = first if self.first_time is None else min(first, self.first_time)
        self.good_rows += int(np.isfinite(values).sum())
        self._net_steps_forward += int(np.sign(np.diff(earlier)).sum())
        ambiguous = earlier != later
        if ambiguous.any():
            rows = np.flatnonzero(ambiguous) + self.timed_rows
            marked = np.where(blank[ambiguous], _BLANK, values[ambiguous])
            self._repeated_hour.append((rows, earlier[ambiguous], later[ambiguous], marked))
        self.timed_rows += len(earlier)
        kept = ~(ambiguous | blank)
        if not kept.all():
            earlier, values = earlier[kept], values[kept]
        self._store(spill, earlier, values)

    def close(self, spill: SpillFile) -> None:
        """Places the rows of each repeated hour in its first or second pass, by their order in the export."""
        if not self._repeated_hour:
            return
        direction = -1 if self._net_steps_forward < 0 else 1
        joined = (np.concatenate(arrays)[::direction] for arrays in zip(*self._repeated_hour, strict=True))
        rows, earlier, later, values = joined
        breaks = (np.abs(np.diff(rows)) > 1) | (np.abs(np.diff(earlier)) > 2 * HOUR_MS)
        for run in np.split(np.arange(len(rows)), np.flatnonzero(breaks) + 1):
            time = np.where(_second_pass(earlier[run]), later[run], earlier[run])
            filled = values[run] != _BLANK
            self._store(spill, time[filled], values[run][filled])
        self._repeated_hour = []

    def _store(self, spill: SpillFile, time: Times, values: Array) -> None:
        """Sorts rows by time, if they need it, and writes them to the spill file."""
        if np.any(time[1:] <= time[:-1]):
            order = np.argsort(time, kind="stable")
            time, values = time[order], values[order]
            neighbours = np.abs(np.diff(order)) == 1
            clashes = int(np.sum((time[1:] == time[:-1]) & differ(values[1:], values[:-1]) & neighbours))
            self.in_order &= bool(neighbours.all())
            if len(time) > _FEW_ROWS and clashes > _CLASH_SHARE * len(time):
                # A spreadsheet has dropped the seconds. A millisecond apart, the readings are all averaged.
                place, _ = _among_equal_times(time)
                time = np.sort(time + place)
                self.shared_times += int(np.count_nonzero(place))
        self.pieces += spill.put(time, [values])


def _among_equal_times(time: Times) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Gives each row's place, from 0, in its run of equal times, and the length of each run."""
    starts = run_starts(time)
    lengths = np.diff(starts, append=len(time))
    return np.arange(len(time)) - np.repeat(starts, lengths), lengths


def _second_pass(time: Times) -> Mask:
    """Marks the rows from where the clock steps back; or, if sorted by wall clock, the later half of equal times."""
    step = np.diff(time, prepend=time[0])
    if np.any(step < 0):
        return np.arange(len(time)) >= np.argmin(step)
    place, lengths = _among_equal_times(time)
    if np.sum(lengths > 1) <= len(lengths) / 2:
        return np.zeros(len(time), dtype=bool)
    return np.asarray(place >= np.repeat(lengths, lengths) / 2)
