"""Estimates how long the store can take an outage of InfluxDB."""

from slurrywatch.config.root import Config
from slurrywatch.model.time import Seconds
from slurrywatch.store import outbox
from slurrywatch.store.database import Database
from slurrywatch.store.upkeep import retention

FIRST_ESTIMATE_SECONDS = 300.0  # The outbox grows in steps, so a shorter watch says little.

_LONGEST_SECONDS = 365 * 86400.0
_DISK_BYTES_PER_BYTE = 2  # At worst a row fills only half its page.
_BYTES_PER_READING = 8
_BYTES_PER_ROW = 32


class TimeUntilFull:
    """Estimates the time until more than raw polls must go, erring on the short side.

    It watches the outbox grow, since its growth depends on how well the points compress.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        pumps = config.monitored.values()
        self._minute_bytes = sum(_BYTES_PER_ROW + _BYTES_PER_READING * len(pump.units) for pump in pumps)
        self._outage_start: tuple[Seconds, int] | None = None  # When, and the outbox's bytes then.

    def seconds_left(self, db: Database, *, failing: bool, seconds: Seconds) -> Seconds | None:
        """Gives the estimate, or None unless delivery has been `failing` for a while. `seconds` are monotonic."""
        if not failing:
            self._outage_start = None
            return None
        held = outbox.held_bytes(db)
        if self._outage_start is None:
            self._outage_start = (seconds, held)
        since, held_then = self._outage_start
        if seconds - since < FIRST_ESTIMATE_SECONDS:
            return None
        outbox_bytes_per_second = max(held - held_then, 0) / (seconds - since)
        bytes_per_second = _DISK_BYTES_PER_BYTE * (outbox_bytes_per_second + self._minute_bytes / 60)
        return min(retention.room_left(db, self._config) / bytes_per_second, _LONGEST_SECONDS)
