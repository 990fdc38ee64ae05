"""Times, durations and local days."""

from datetime import date, datetime, time, timedelta, tzinfo
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

TimeMs: TypeAlias = int  # Since 1970 UTC.
DurationMs: TypeAlias = int
Seconds: TypeAlias = float  # A duration, or a reading of the monotonic clock.
Times: TypeAlias = NDArray[np.int64]  # Of `TimeMs`.

SECOND_MS = 1000
MINUTE_MS = 60 * SECOND_MS
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS


def local_date(moment: TimeMs, zone: tzinfo) -> date:
    """Gives the date that the site's calendar shows at that moment."""
    return datetime.fromtimestamp(moment // SECOND_MS, zone).date()


def day_start(day: date, zone: tzinfo) -> TimeMs:
    """Gives the first moment of a local day."""
    return round(datetime.combine(day, time(), zone).timestamp()) * SECOND_MS


def day_end(day: date, zone: tzinfo) -> TimeMs:
    """Gives the first moment after a local day."""
    return day_start(day + timedelta(days=1), zone)
