"""What an alarm is. Times are ms since 1970 UTC."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Severity(StrEnum):
    INFO = "info"
    WARNING = "warning"
    CRITICAL = "critical"

    @property
    def rank(self) -> int:
        """Higher is worse."""
        return list(Severity).index(self)


class Kind(StrEnum):
    WEAR_WARNING = "wear_warning"
    WEAR_LIMIT = "wear_limit"
    INSTRUMENT_FAULT = "instrument_fault"
    SUDDEN_LOSS = "sudden_loss"
    SIGNAL_LOST = "signal_lost"
    MAINTENANCE = "maintenance"
    SPEED_RESERVE = "speed_reserve"
    OUTSIDE_REGION = "outside_region"
    MOTOR_OVERLOAD = "motor_overload"
    LOW_NPSH = "low_npsh"
    LOW_SUMP = "low_sump"
    DEPOSITION = "deposition"
    SOURCE_OFFLINE = "source_offline"
    DELIVERY_BACKLOG = "delivery_backlog"
    LOW_DISK = "low_disk"
    AGENT_FAULT = "agent_fault"

    @property
    def label(self) -> str:
        return _LABELS.get(self, self.replace("_", " "))

    @property
    def severity(self) -> Severity:
        return Severity.CRITICAL if self in _CRITICAL else Severity.INFO if self in _INFO else Severity.WARNING


_LABELS = {
    Kind.WEAR_LIMIT: "wear limit reached",
    Kind.SUDDEN_LOSS: "sudden loss of head",
    Kind.SPEED_RESERVE: "speed reserve used up",
    Kind.OUTSIDE_REGION: "outside the preferred region",
    Kind.LOW_NPSH: "low NPSH margin",
    Kind.DEPOSITION: "risk of deposition",
}
_CRITICAL = {Kind.WEAR_LIMIT, Kind.MOTOR_OVERLOAD, Kind.DEPOSITION, Kind.SOURCE_OFFLINE, Kind.AGENT_FAULT}
_INFO = {Kind.MAINTENANCE, Kind.OUTSIDE_REGION}


class State(StrEnum):
    """After ISA-18.2."""

    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    SHELVED = "shelved"
    RETURNED = "returned"  # Cleared before anyone acknowledged it.
    CLEARED = "cleared"


class Key(NamedTuple):
    """At most one alarm is open under a key."""

    kind: Kind
    pump: str = ""
    subject: str = ""


@dataclass(frozen=True)
class Alarm:
    """One occurrence, from raised to cleared."""

    event_id: str  # The same in every notice about it, and unique across sites.
    kind: Kind
    pump: str  # Empty for a source or the agent itself.
    subject: str  # The signal, source, channel or fault, if the kind has one.
    message: str
    start: int  # When the condition began, which can be long before it was found.
    raised: int
    cleared: int | None = None
    told: tuple[str, ...] = ()  # The channels that have heard of it and not yet of its end.
    last_notice: int | None = None
    reminders: int = 0
    acknowledged: int | None = None
    acknowledged_by: str = ""
    shelved: int | None = None
    shelved_by: str = ""
    shelved_until: int | None = None
    id: int = 0  # The short number that people use; 0 until it is stored.
    revision: int = 0

    @property
    def key(self) -> Key:
        return Key(self.kind, self.pump, self.subject)

    @property
    def severity(self) -> Severity:
        return self.kind.severity

    @property
    def is_open(self) -> bool:
        return self.cleared is None

    @property
    def title(self) -> str:
        """Such as "P-101 signal lost (sump level)"."""
        subject = self.subject.replace("_", " ") if self.pump else self.subject
        label = f"{self.pump} {self.kind.label}" if self.pump else self.kind.label.capitalize()
        return f"{label} ({subject if len(subject) <= 60 else subject[:57] + '...'})" if subject else label

    def is_shelved(self, now: int) -> bool:
        return self.shelved_until is not None and now < self.shelved_until

    def state(self, now: int) -> State:
        if not self.is_open:
            return State.RETURNED if self.acknowledged is None else State.CLEARED
        if self.is_shelved(now):
            return State.SHELVED
        return State.UNACKNOWLEDGED if self.acknowledged is None else State.ACKNOWLEDGED
