"""What an alarm is: its kind, its severity, and what has happened to it. Users see it as an "alert"."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from slurrywatch.model.messages import Message
from slurrywatch.model.time import TimeMs

_LONGEST_SUBJECT = 60  # Characters of it in a title.


class Severity(StrEnum):
    """How urgent an alarm is, from least to most."""

    INFO = "info"
    WARNING = "warning"
    CRITICAL = "critical"

    @property
    def rank(self) -> int:
        """Gives a number to sort by; higher is worse."""
        return list(Severity).index(self)


class Kind(StrEnum):
    """What an alarm is about. Each has a title in `text/catalog/alerts.py`, under `title_` and its value."""

    WEAR_WARNING = "wear_warning"
    WEAR_LIMIT = "wear_limit"
    INSTRUMENT_FAULT = "instrument_fault"
    SUDDEN_LOSS = "sudden_loss"
    REPAIR_FAILED = "repair_failed"
    SETUP_DOUBT = "setup_doubt"
    SIGNAL_LOST = "signal_lost"
    NO_FLOW = "no_flow"
    MAINTENANCE = "maintenance"
    SPEED_RESERVE = "speed_reserve"
    OUTSIDE_REGION = "outside_region"
    MOTOR_OVERLOAD = "motor_overload"
    LOW_NPSH = "low_npsh"
    LOW_SUMP = "low_sump"
    DEPOSITION = "deposition"
    VIBRATION = "vibration"
    BEARING_TEMPERATURE = "bearing_temperature"
    BEARING_DANGER = "bearing_danger"
    GLAND_WATER = "gland_water"
    SURGING = "surging"
    CAVITATION = "cavitation"
    SANDING = "sanding"
    SOURCE_OFFLINE = "source_offline"
    DELIVERY_BACKLOG = "delivery_backlog"
    LOW_DISK = "low_disk"
    AGENT_FAULT = "agent_fault"

    @property
    def severity(self) -> Severity:
        """Gives the severity of every alarm of this kind: a warning, unless it is listed below."""
        if self in _CRITICAL:
            return Severity.CRITICAL
        return Severity.INFO if self in _INFO else Severity.WARNING


_CRITICAL = {
    Kind.WEAR_LIMIT,
    Kind.NO_FLOW,
    Kind.BEARING_DANGER,
    Kind.MOTOR_OVERLOAD,
    Kind.DEPOSITION,
    Kind.SOURCE_OFFLINE,
    Kind.AGENT_FAULT,
}
_INFO = {Kind.MAINTENANCE, Kind.OUTSIDE_REGION}


class State(StrEnum):
    """Where an alarm stands with the people who watch it, after ISA-18.2."""

    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    SHELVED = "shelved"
    RETURNED = "returned"  # Cleared before anyone acknowledged it.
    CLEARED = "cleared"


class Key(NamedTuple):
    """Names one condition. At most one alarm is open under a key."""

    kind: Kind
    pump: str = ""
    subject: str = ""


@dataclass(frozen=True)
class Alarm:
    """One occurrence of a condition, from raised to cleared. The fields are the columns of the `alarms` table."""

    event_id: str  # The same in every notice about it, and unique across sites.
    kind: Kind
    pump: str  # Empty for a source or the agent itself.
    subject: str  # The signal, source, channel or fault, if the kind has one.
    message: Message
    start: TimeMs  # When the condition began, which can be long before it was found.
    raised: TimeMs
    cleared: TimeMs | None = None
    told: tuple[str, ...] = ()  # The channels that have heard of it and not yet of its end.
    last_notice: TimeMs | None = None
    reminders: int = 0
    acknowledged: TimeMs | None = None
    acknowledged_by: str = ""
    comment: str = ""  # Given with the acknowledgement.
    shelved: TimeMs | None = None
    shelved_by: str = ""
    shelved_until: TimeMs | None = None
    id: int = 0  # The short number that people use; 0 until it is stored.
    revision: int = 0

    @property
    def key(self) -> Key:
        """Gives the condition that this is an occurrence of."""
        return Key(self.kind, self.pump, self.subject)

    @property
    def severity(self) -> Severity:
        """Gives the severity of its kind."""
        return self.kind.severity

    @property
    def is_open(self) -> bool:
        """Says whether it has yet to clear."""
        return self.cleared is None

    @property
    def title(self) -> Message:
        """Gives its heading, such as "P-101 signal lost (sump level)"."""
        title = Message(f"title_{self.kind}", pump=self.pump)
        if not self.subject:
            return title
        if self.pump:
            return Message("title_with_signal", title=title, signal=self.subject)
        if len(self.subject) > _LONGEST_SUBJECT:
            return Message("title_with_long_subject", title=title, subject=self.subject[: _LONGEST_SUBJECT - 3])
        return Message("title_with_subject", title=title, subject=self.subject)

    def is_shelved(self, now: TimeMs) -> bool:
        """Says whether someone has silenced it until after `now`."""
        return self.shelved_until is not None and now < self.shelved_until

    def state(self, now: TimeMs) -> State:
        """Gives its state at that time; a shelf ends by itself."""
        if not self.is_open:
            return State.RETURNED if self.acknowledged is None else State.CLEARED
        if self.is_shelved(now):
            return State.SHELVED
        return State.UNACKNOWLEDGED if self.acknowledged is None else State.ACKNOWLEDGED
