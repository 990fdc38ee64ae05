"""Notices within minutes that a live signal has stopped moving. All signals of the plant at once."""

import numpy as np

from slurrywatch.physics.base import Array, Mask

_MOVES_TO_LEARN = 10
_TIMES_LONGEST_HOLD = 8
_FORGETTING = 86400.0  # Seconds.


class Stillness:
    """A signal is frozen once it has stood far longer than it ever does while its pump runs."""

    def __init__(self, least_seconds: Array) -> None:
        """`least_seconds` is infinite for a signal that may well stand still."""
        self._least, count = least_seconds, len(least_seconds)
        self.held = np.zeros(count)  # Seconds of running since the value changed.
        self.moved_at = np.full(count, -np.inf)  # When it last changed, or came back.
        self._longest, self._moves, self._watched = np.zeros(count), np.zeros(count), np.zeros(count)
        self._last: tuple[float, Array, Mask] | None = None

    def look(self, seconds: float, readings: Array, running: Mask) -> None:
        read = np.isfinite(readings)
        then, before, was_read = self._last or (seconds, readings, read)
        self._last = seconds, np.where(read, readings, before), read
        moved = read & (readings != before)
        step = np.where(running & read, seconds - then, 0.0)
        self._longest = np.maximum(self._longest * np.exp(-step / _FORGETTING), np.where(moved, self.held + step, 0))
        self._moves += moved & running
        self._watched += step
        self.held = np.where(moved, 0.0, self.held + step)
        self.moved_at[moved | (read & ~was_read)] = seconds

    @property
    def frozen(self) -> Mask:
        learnt = (self._moves >= _MOVES_TO_LEARN) & (self._watched - self.held >= self._least)
        return np.asarray(learnt & (self.held >= np.maximum(self._least, _TIMES_LONGEST_HOLD * self._longest)))
