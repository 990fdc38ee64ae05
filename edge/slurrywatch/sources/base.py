"""What every live source has in common. When to poll, and when to reconnect, is the agent's business."""

import asyncio
import contextlib
import pkgutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.physics.base import Array


class Point(NamedTuple):
    """One live signal of one pump."""

    pump: str
    signal: Signal
    entry: SignalConfig
    source: SourceConfig

    @property
    def label(self) -> str:
        """Names the point in the log."""
        return f"{self.pump} {self.signal.label}"

    @property
    def device_id(self) -> int:
        """Gives the device that it is read from, where the protocol has devices."""
        return self.source.device_of(self.entry)

    @property
    def address(self) -> str:
        """Says where it is read, for people."""
        return f"{self.entry.source} {self.source.place_of(self.entry)}"


@dataclass
class Readings:
    """One poll, by point. A value is in its signal's configured unit, and NaN unless its quality is good."""

    values: Array
    qualities: NDArray[np.uint8]
    details: dict[int, str] = field(default_factory=dict)  # Why, for each point that is not good.
    troubles: dict[str, str] = field(default_factory=dict)  # For the log, by subject: a dead device is one entry.

    @classmethod
    def of(cls, values: Array) -> Self:
        """Makes readings that are all good."""
        return cls(values, np.zeros(len(values), np.uint8))

    def fail(self, positions: Iterable[int], quality: Quality, detail: str) -> None:
        """Blanks the points at those positions. A point keeps the first cause found."""
        fresh = [position for position in positions if position not in self.details]
        self.values[fresh] = np.nan
        self.qualities[fresh] = quality
        self.details |= dict.fromkeys(fresh, detail)

    def note_troubles(self, points: Sequence[Point], positions: Iterable[int]) -> None:
        """Has the log name each of those failed points."""
        self.troubles |= {points[position].label: self.details[position] for position in positions}


class SourceError(Exception):
    """The whole source is unusable for now. It has tidied up, and may be read again later."""


class Source(Protocol):
    """Reads the points behind one connection. `config/protocols.py` names each protocol's class."""

    def __init__(self, settings: SourceConfig, points: list[Point], *, once: bool) -> None:
        """Prepares to read, without connecting. `once` says that there will be a single poll."""

    async def read(self) -> Readings:
        """Gives fresh readings of all points, connecting first if need be. Raises SourceError."""

    def raw(self, position: int) -> str:
        """Shows what the last poll got for a point: register words, or the node's own value."""

    async def close(self) -> None:
        """Closes the connection. A later `read` opens it again."""


def reader_for(settings: SourceConfig) -> type[Source]:
    """Imports the class that reads a source's protocol."""
    reader: type[Source] = pkgutil.resolve_name(settings.protocol.reader)
    return reader


async def poll_once(source: Source, point_count: int) -> tuple[Readings, str | None]:
    """Reads a source, and gives the readings and why the whole source failed, if it did. Only cancellation raises."""
    try:
        return await source.read(), None
    except SourceError as error:
        reason = str(error)
    except (Exception, asyncio.CancelledError) as error:  # The protocol libraries raise many undocumented kinds.
        raise_if_cancelled()
        reason = f"the connection failed unexpectedly ({error!r})"
        with contextlib.suppress(Exception):
            await source.close()
    readings = Readings.of(np.full(point_count, np.nan))
    readings.fail(range(point_count), Quality.OFFLINE, reason)
    return readings, reason


def raise_if_cancelled() -> None:
    """Raises CancelledError if the current task has been cancelled.

    A library may cancel a future of its own, or swallow our cancellation: only the task knows which it was.
    """
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
