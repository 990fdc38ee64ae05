"""The running agent's view of the present, shared in memory with the page and the alerts."""

from dataclasses import dataclass, field
from typing import TypeAlias

from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message

AgentFaults: TypeAlias = dict[str, Message]  # The agent's own present faults, each under a key that stays the same.


@dataclass
class SourceHealth:
    """Of one connection. Times are ms since 1970 UTC."""

    name: str
    channels: range  # Its positions in a frame.
    online: bool | None = None  # None until the first poll ends.
    since: int = 0
    detail: str = ""
    poll_seconds: float = 0.0
    skipped_polls: int = 0


@dataclass
class AgentStatus:
    frame: Frame | None = None
    sources: list[SourceHealth] = field(default_factory=list)
    polling_until: float = 0.0  # Monotonic seconds by which the next frame is overdue.
    missed_polls: int = 0
    loop_lag: float = 0.0  # The event loop's longest recent delay, in seconds.
    room_seconds: float | None = None  # While InfluxDB is away: how long the store can take that, at least.
    delivery_errors: dict[str, str] = field(default_factory=dict)  # By channel, while it fails.
    faults: AgentFaults = field(default_factory=dict)
