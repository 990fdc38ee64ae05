"""What is known about one pump and how it is judged, in SI units."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from enum import StrEnum
from functools import cached_property

from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.mechanical import BearingLimits, GlandLimits, UpsetLimits
from slurrywatch.model.signals import Signal
from slurrywatch.model.slurry import Slurry
from slurrywatch.model.time import MINUTE_MS, DurationMs, TimeMs
from slurrywatch.physics.base import WATER_DENSITY
from slurrywatch.physics.curve import MakerCurve
from slurrywatch.physics.head import Side
from slurrywatch.physics.motor import Motor
from slurrywatch.physics.pipe import Pipe
from slurrywatch.physics.system import System


class Method(StrEnum):
    """A way to estimate wear."""

    TREND = "trend"
    PAPER = "paper"


@dataclass(frozen=True)
class FilterLimits:
    """The limits by which samples are left out; `[pumps.ID.filters]` explains each."""

    settle_time: DurationMs = 15 * MINUTE_MS
    frozen_time: DurationMs = 20 * MINUTE_MS
    max_gas_fraction: float = 0.02
    min_flow_quality: float = 0.2


@dataclass(frozen=True)
class WearSettings:
    """How wear is estimated and judged. Shares are fractions, and NaN is not set."""

    method: Method = Method.TREND
    baseline_days: int = 7
    head_loss_limit: float = 0.10
    lead_days: float = 21.0
    max_speed: float = math.nan  # Of the pump, in rad/s.
    attainable_efficiency: float = math.nan
    energy_price: float = math.nan  # Per kWh.
    rebuild_cost: float = math.nan
    currency: str = ""
    last_rebuild: date | None = None

    @property
    def limit_pct(self) -> float:
        """The head loss at which a rebuild is due, in %."""
        return 100 * self.head_loss_limit


@dataclass(frozen=True)
class Impeller:
    """What is known of the impeller beyond its diameter, in m and m/s; NaN is unknown."""

    eye_diameter: float = math.nan
    outlet_width: float = math.nan
    tip_speed_limit: float = math.nan
    erosion_exponent: float = 2.0


@dataclass(frozen=True)
class Pump:
    """One pump with its piping, motor and slurry.

    `measured` signals are read, and `constants` are set in the config. `shared` ones are also another pump's.
    """

    id: str
    impeller_diameter: float = math.nan
    measured: tuple[Signal, ...] = ()
    constants: tuple[Signal, ...] = ()
    shared: tuple[Signal, ...] = ()
    stages: int = 1  # Impellers in series on the one shaft.
    suction: Side = field(default_factory=Side)
    discharge: Side = field(default_factory=Side)
    motor: Motor = field(default_factory=Motor)
    slurry: Slurry | None = None
    curve: MakerCurve | None = None
    preferred_region: tuple[float, float] = (0.7, 1.2)  # Shares of BEP flow; ANSI/HI 9.6.3.
    impeller: Impeller = field(default_factory=Impeller)
    system: System | None = None
    altitude: float = 0.0
    temperature: float = 293.15  # Where there is no signal for it.
    design_level: float = math.nan  # Of the sump, for what-if answers.
    limits: FilterLimits = field(default_factory=FilterLimits)
    wear: WearSettings = field(default_factory=WearSettings)
    bearings: BearingLimits = field(default_factory=BearingLimits)
    gland: GlandLimits = field(default_factory=GlandLimits)
    upsets: UpsetLimits = field(default_factory=UpsetLimits)
    tags: Mapping[Signal, str] = field(default_factory=dict)  # The same for all pumps that share an instrument.
    on_same_meter: tuple[str, ...] = ()  # The pumps whose flow adds to this one's on its meter while they run.
    feeds_another: bool = False  # It is a stage of a train, and not the last.
    members: tuple["Pump", ...] = ()  # The stages, if this is a train with no gauges between them.

    def tag(self, signal: Signal) -> str:
        """Gives the plant's name for the instrument behind a signal."""
        return self.tags.get(signal) or f"{self.id}.{signal}"

    def has(self, signal: Signal) -> bool:
        """Says whether the signal is measured or given as a constant."""
        return signal in self.measured or signal in self.constants

    def trimmed(self, diameter: float) -> "Pump":
        """Gives the pump with an impeller of that diameter in m, and its maker's curve moved by the trimming laws."""
        if diameter == self.impeller_diameter:
            return self
        curve = self.curve.trimmed(diameter / self.impeller_diameter) if self.curve else None
        return replace(self, impeller_diameter=diameter, curve=curve)

    def fitted_at(self, time: TimeMs, log: Iterable[MaintenanceEntry]) -> "Pump":
        """Gives the pump with the impeller that the maintenance log says it had at that time."""
        diameter = self.impeller_diameter
        for entry in sorted(log, key=lambda entry: entry.time):
            if entry.impeller_diameter and entry.time <= time:
                diameter = entry.impeller_diameter
        return self.trimmed(diameter)

    @property
    def liquid_density(self) -> float:
        """The density of the carrier in kg/m³, or of water if there is no slurry."""
        return self.slurry.liquid_density if self.slurry else WATER_DENSITY

    @property
    def line(self) -> Pipe | None:
        """The pipe in which solids may lie down."""
        return (self.system.pipe if self.system else None) or self.discharge.pipe

    @cached_property
    def suction_signal(self) -> Signal | None:
        """The signal that gives the suction head: a gauge, or else the sump's level."""
        return next(filter(self.has, (Signal.SUCTION_PRESSURE, Signal.SUMP_LEVEL)), None)

    @cached_property
    def head_signals(self) -> tuple[Signal, ...]:
        """The most direct way to head that the pump has; empty if it has none."""
        if self.has(Signal.DIFFERENTIAL_PRESSURE):
            return (Signal.DIFFERENTIAL_PRESSURE,)
        if self.has(Signal.DISCHARGE_PRESSURE) and self.suction_signal:
            return (Signal.DISCHARGE_PRESSURE, self.suction_signal)
        return ()

    @cached_property
    def essential_signals(self) -> tuple[Signal, ...]:
        """The signals without any one of which a sample says nothing about the pump."""
        return tuple(filter(self.has, (Signal.FLOW, Signal.SPEED, Signal.DENSITY, *self.head_signals)))

    @cached_property
    def power_signal(self) -> Signal | None:
        """The best usable source of shaft power.

        It never changes from sample to sample, as the step between two sources would look like wear.
        """
        if self.members:
            return self.members[-1].power_signal if all(stage.power_signal for stage in self.members) else None
        if self.has(Signal.CURRENT) and self.motor.fixed_power_factor:
            return None if self.missing_for_current else Signal.CURRENT
        for signal in (Signal.TORQUE, Signal.POWER):
            if self.has(signal):
                return signal
        return Signal.CURRENT if self.has(Signal.CURRENT) and not self.missing_for_current else None

    @property
    def missing_for_current(self) -> list[str]:
        """The nameplate figures still needed to turn current into power."""
        motor = self.motor
        if motor.fixed_power_factor or motor.metered_before_vfd:
            needed = [] if self.has(Signal.VOLTAGE) else ["rated_voltage"]
        else:
            needed = ["rated_power", "rated_current"]
            if motor.vfd:
                needed.append("rated_speed")
        return [name for name in needed if math.isnan(getattr(motor, name))]
