"""What every live source has in common. Timing and retries belong to the agent."""

import math
from typing import NamedTuple, Protocol

from slurrywatch.condition.signals import Quality, Signal
from slurrywatch.config.signals import SignalConfig
from slurrywatch.config.sources import SourceConfig


class Point(NamedTuple):
    """One live signal of one pump."""

    pump: str
    signal: Signal
    entry: SignalConfig
    source: SourceConfig


class Reading(NamedTuple):
    """`value` is in the signal's configured unit, and NaN unless the quality is good."""

    value: float
    quality: Quality
    raw: object = None  # Register words, or the node's own value.
    detail: str = ""


def failed(quality: Quality, detail: str, raw: object = None) -> Reading:
    return Reading(math.nan, quality, raw, detail)


def scaled(entry: SignalConfig, number: float, raw: object) -> Reading:
    value = number * entry.scale + entry.offset
    return Reading(value, Quality.GOOD, raw) if math.isfinite(value) else failed(Quality.INVALID, "not a number", raw)


class SourceError(Exception):
    """The whole source is unusable for now: close it and try again later."""


class Source(Protocol):
    async def read(self) -> list[Reading]:
        """One fresh reading per point, in their order; connects first if need be."""

    async def close(self) -> None: ...
