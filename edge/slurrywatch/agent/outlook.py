"""How long an outage of InfluxDB may go on before the store has to give up more than raw polls."""

from slurrywatch.config.root import Config
from slurrywatch.store import outbox, retention
from slurrywatch.store.database import Database

_WATCHED_FIRST = 300.0  # Seconds. Points are queued in lots, so a shorter watch says little.
_FARTHEST = 365 * 86400.0
_ON_DISK = 2  # At worst a row fills only half its page.
_BYTES_PER_READING, _BYTES_PER_ROW = 8, 32


class Outlook:
    """Errs on the short side. It watches the outbox grow, since that depends on how well the points compress."""

    def __init__(self, config: Config) -> None:
        self._config = config
        minute = sum(_BYTES_PER_ROW + _BYTES_PER_READING * len(pump.units) for pump in config.monitored.values())
        self._minutes_rate = minute / 60
        self._start: tuple[float, int] | None = None

    def seconds_left(self, db: Database, *, failing: bool, seconds: float) -> float | None:
        """None while delivery works, and early in an outage. `seconds` are monotonic."""
        if not failing:
            self._start = None
            return None
        held = outbox.held_bytes(db)
        since, held_then = self._start = self._start or (seconds, held)
        if seconds - since < _WATCHED_FIRST:
            return None
        rate = _ON_DISK * (max(held - held_then, 0) / (seconds - since) + self._minutes_rate)
        return min(retention.room_left(db, self._config) / rate, _FARTHEST)
