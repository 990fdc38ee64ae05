"""The limits on a pump's bearings, gland water and upsets, in SI units. docs/bearings.md gives their sources."""

from dataclasses import dataclass
from typing import NamedTuple

from slurrywatch.model.signals import Signal
from slurrywatch.model.time import Seconds


class PointLimits(NamedTuple):
    """The two fixed limits of a measuring point."""

    limit: float
    danger: float


@dataclass(frozen=True)
class BearingLimits:
    """`[pumps.ID.bearings]` explains each."""

    vibration: PointLimits = PointLimits(6.3e-3, 8.9e-3)  # noqa: RUF009 (a tuple cannot change)
    temperature: PointLimits = PointLimits(373.15, 393.15)  # noqa: RUF009
    delay: Seconds = 600.0

    def of(self, point: Signal) -> PointLimits:
        """Gives the limits of a vibration or a bearing temperature."""
        return self.vibration if point.family is Signal.VIBRATION else self.temperature


@dataclass(frozen=True)
class GlandLimits:
    """`[pumps.ID.gland]` explains each."""

    least_margin: float = 35e3
    least_flow: float | None = None
    delay: Seconds = 120.0


@dataclass(frozen=True)
class UpsetLimits:
    """`[pumps.ID.upsets]` explains each."""

    alert: bool = True
    swing: float = 0.05
    delay: Seconds = 1800.0
