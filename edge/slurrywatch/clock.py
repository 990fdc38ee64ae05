"""The wall clock, which only stamps things. Waiting is always done on the monotonic clock."""

import time

_EARLIEST = 1_704_067_200_000  # 2024-01-01
LEAST_STEP = 500  # ms; a smaller change of the offset is not counted as a step.


def now() -> int:
    """ms since 1970 UTC."""
    return time.time_ns() // 1_000_000


def reading() -> tuple[int, int]:
    """The time, and its *offset* from a clock that nobody can set. That changes only when the time is stepped."""
    while True:
        before, wall, after = _steady(), now(), _steady()
        if after - before < 20:  # Else the process was held up between the readings.
            return wall, wall - before


def _steady() -> int:
    """Counts time asleep too, where the system can."""
    return time.clock_gettime_ns(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC)) // 1_000_000


def plausible(moment: int) -> bool:
    """A box with no battery starts in 1970, 2000 or whenever its firmware was made."""
    return moment >= _EARLIEST
