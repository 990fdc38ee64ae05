"""A sum over days that can be taken from a date which becomes known only later, such as that of a rebuild."""

from collections import deque
from datetime import date

_REMEMBERED_DAYS = 400


class RunningTotal:
    """Adds up one amount a day."""

    def __init__(self) -> None:
        self._total = 0.0
        self._before: deque[tuple[date, float]] = deque(maxlen=_REMEMBERED_DAYS)  # The total before each day.
        self._last_asked: tuple[date | None, float] = (None, 0.0)

    def add(self, day: date, amount: float) -> None:
        """Adds a day's amount. Days come in order."""
        self._before.append((day, self._total))
        self._total += amount

    def since(self, first: date | None) -> float:
        """Gives the sum from that day on, or over all days. A new date must be among the last 400 days."""
        if first is None:
            return self._total
        if first != self._last_asked[0]:
            self._last_asked = first, next((total for day, total in self._before if day >= first), self._total)
        return self._total - self._last_asked[1]
