"""A planned stop of the plant, in which pumps can be rebuilt."""

import zlib
from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True, order=True)
class Shutdown:
    """One date of the shutdown calendar."""

    date: date
    pumps: tuple[str, ...] = ()  # Sorted ids. With none, it is for every pump.
    name: str = ""

    @property
    def id(self) -> str:
        """Gives what tells it from others: its date and its pumps. A new name leaves it the same shutdown."""
        if not self.pumps:
            return self.date.isoformat()
        return f"{self.date}-{zlib.crc32(' '.join(self.pumps).encode()):08x}"

    def covers(self, pump: str) -> bool:
        """Tells whether the pump can be worked on in it."""
        return not self.pumps or pump in self.pumps
