"""Things that happen to a pump or its instruments, with a start and an end."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from slurrywatch.model.messages import Message
from slurrywatch.model.time import TimeMs

EventKey: TypeAlias = tuple[TimeMs, str, str]  # Start, kind and signal.


class EventKind(StrEnum):
    """The values of `kind` in `events.csv`."""

    MAINTENANCE = "maintenance"
    INSTRUMENT_FAULT = "instrument_fault"
    SIGNAL_LOST = "signal_lost"
    NO_FLOW = "no_flow"
    REPAIR_FAILED = "repair_failed"
    SETUP_DOUBT = "setup_doubt"
    SUDDEN_LOSS = "sudden_loss"
    WEAR_WARNING = "wear_warning"
    WEAR_LIMIT = "wear_limit"
    VIBRATION = "vibration"
    BEARING_TEMPERATURE = "bearing_temperature"
    GLAND_WATER = "gland_water"
    SURGING = "surging"
    CAVITATION = "cavitation"
    SANDING = "sanding"


WEAR_ALERTS = (EventKind.WEAR_WARNING, EventKind.WEAR_LIMIT)


@dataclass(frozen=True)
class Event:
    """Something that happened to one pump. It is given out again, under the same key, when it changes or ends."""

    kind: EventKind
    start: TimeMs
    end: TimeMs | None  # None while it goes on.
    message: Message
    signal: str = ""

    @property
    def key(self) -> EventKey:
        """Gives what identifies the event among those of its pump."""
        return self.start, self.kind, self.signal
