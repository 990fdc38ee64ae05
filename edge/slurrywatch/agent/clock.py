"""The wall clock, which only stamps things. Waiting is always done on the monotonic clock."""

import time


def now() -> int:
    """ms since 1970 UTC."""
    return time.time_ns() // 1_000_000
