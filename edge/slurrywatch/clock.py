"""The wall clock, which only stamps things. Waiting is always done on the monotonic clock."""

import time

from slurrywatch.model.time import DurationMs, TimeMs

_LONGEST_READING: DurationMs = 20
_EARLIEST: TimeMs = 1_704_067_200_000  # 2024-01-01
LEAST_STEP: DurationMs = 500  # A smaller change of the offset is not counted as a step.


def now() -> TimeMs:
    """Gives the time of the system's clock."""
    return time.time_ns() // 1_000_000


def reading() -> tuple[TimeMs, DurationMs]:
    """Gives the time, and its *offset* from a clock that nobody can set. The offset changes only at a step."""
    while True:
        before = _steady_ms()
        wall = now()
        after = _steady_ms()
        if after - before < _LONGEST_READING:  # Else the process was held up between the readings.
            return wall, wall - before


def _steady_ms() -> int:
    """Reads the clock that nobody can set. It counts time asleep too, where the system can."""
    return time.clock_gettime_ns(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)) // 1_000_000


def plausible(moment: TimeMs) -> bool:
    """Tells whether this could be the present. A box with no battery starts in 1970, or when its firmware was made."""
    return moment >= _EARLIEST
