"""Which days make the baseline."""

from dataclasses import dataclass, field
from datetime import date

from slurrywatch.model.results import Json


@dataclass
class Baseline:
    days_needed: int
    first: bool = True
    dates: list[date] = field(default_factory=list)
    runs: int = 0

    def learning(self, today: date) -> bool:
        return len(self.dates) < self.days_needed or today <= self.dates[-1]

    def claim(self, day: date) -> float:
        """The share that one more run of this day has in the baseline so far."""
        if not self.learning(day):
            return 0.0
        self.dates += [day] * (day not in self.dates)
        self.runs += 1
        return 1 / self.runs

    def summary(self) -> Json:
        first, last = (self.dates[end].isoformat() if self.dates else None for end in (0, -1))
        return {"days": len(self.dates), "needed": self.days_needed, "start": first, "end": last}
