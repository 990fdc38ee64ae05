"""The running agent's view of the present, shared in memory with the page and the alerts."""

from dataclasses import dataclass, field
from typing import TypeAlias

from slurrywatch.model.frames import Frame
from slurrywatch.model.messages import Message
from slurrywatch.model.time import Seconds, TimeMs

AgentFaults: TypeAlias = dict[str, Message]  # The agent's own present faults, each under a key that stays the same.


@dataclass
class SourceHealth:
    """How one connection to the plant is doing."""

    name: str
    positions: range  # Of its signals in a frame.
    online: bool | None = None  # None until the first poll ends.
    since: TimeMs = 0  # When `online` last changed.
    detail: str = ""
    poll_seconds: Seconds = 0.0
    skipped_polls: int = 0


@dataclass
class AgentStatus:
    """The newest poll, and how the agent and its connections are doing."""

    frame: Frame | None = None
    sources: list[SourceHealth] = field(default_factory=list)
    polling_until: Seconds = 0.0  # On the monotonic clock: when the next frame is overdue.
    missed_polls: int = 0
    loop_lag: Seconds = 0.0  # The event loop's longest recent delay.
    room_seconds: Seconds | None = None  # While InfluxDB is away: how long the store can take that, at least.
    delivery_errors: dict[str, str] = field(default_factory=dict)  # By channel, while it fails.
    uncounted_points: int = 0  # Delivered to InfluxDB, but not yet in the store's count.
    faults: AgentFaults = field(default_factory=dict)
