"""The `[pumps.ID]` table."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import model_validator

from slurrywatch.condition.pump import Pump
from slurrywatch.condition.signals import Signal
from slurrywatch.config.alerts import PumpAlertsConfig
from slurrywatch.config.curve import CurveConfig
from slurrywatch.config.fields import quantity, raise_problems
from slurrywatch.config.motor import MotorConfig
from slurrywatch.config.piping import SideConfig, SuctionConfig
from slurrywatch.config.signals import SignalsConfig
from slurrywatch.config.site import SiteConfig
from slurrywatch.config.slurry import SlurryConfig
from slurrywatch.config.wear import WearKeys

# What else a signal needs before it can be converted, by the kind of its unit.
_NEEDED_FOR_UNIT = {
    (Signal.SUMP_LEVEL, "share"): ("suction.level_empty", "suction.level_full"),
    (Signal.DENSITY, "solids by weight"): ("slurry.solids_density",),
    (Signal.DENSITY, "solids by volume"): ("slurry.solids_density",),
    (Signal.SPEED, "frequency"): ("motor.rated_speed", "motor.rated_frequency"),
    (Signal.SPEED, "share"): ("motor.rated_speed",),
    (Signal.CURRENT, "share"): ("motor.rated_current",),
    (Signal.POWER, "share"): ("motor.rated_power",),
    (Signal.TORQUE, "share"): ("motor.rated_power", "motor.rated_speed"),
}


class PumpConfig(WearKeys):
    impeller_diameter: Annotated[float, quantity("length", "30 mm", "5 m")] | None = None
    """Needed for monitoring."""
    slurry: SlurryConfig | None = None
    motor: MotorConfig = MotorConfig()
    suction: SuctionConfig = SuctionConfig()
    discharge: SideConfig = SideConfig()
    curve: CurveConfig | None = None
    alerts: PumpAlertsConfig = PumpAlertsConfig()
    signals: SignalsConfig = SignalsConfig()

    @model_validator(mode="after")
    def _can_be_monitored(self) -> Self:
        if self.signals.entries():
            raise_problems(self._monitoring_problems())
        return self

    def _monitoring_problems(self) -> Iterator[tuple[str, str]]:
        pump = self.build("", SiteConfig())
        if self.impeller_diameter is None:
            yield "impeller_diameter", 'is needed for monitoring, such as "965 mm"'
        if Signal.FLOW not in pump.measured:
            yield "signals.flow", "a measured flow is needed for monitoring"
        if not pump.has(Signal.SPEED):
            yield "signals.speed", 'is needed for monitoring; at a fixed speed write { value = "985 rpm" }'
        if not pump.head_signals:
            yield (
                "signals",
                "head needs differential_pressure, or discharge_pressure with suction_pressure or sump_level",
            )
        if self.slurry and not pump.has(Signal.DENSITY):
            yield "signals.density", 'is needed on slurry; without a meter write { value = "1400 kg/m3" }'
        for signal, entry in self.signals.entries().items():
            unit = entry.unit_of(signal)
            for key in self.missing_for_unit(signal, unit.dimension):
                yield key, f'is needed for a {signal.label} in "{unit.name}"'

    def missing_for_unit(self, signal: Signal, dimension: str) -> list[str]:
        needed = (key.split(".") for key in _NEEDED_FOR_UNIT.get((signal, dimension), ()))
        return [f"{table}.{key}" for table, key in needed if getattr(getattr(self, table), key, None) is None]

    def build(self, pump_id: str, site: SiteConfig) -> Pump:
        entries = self.signals.entries()
        return Pump(
            id=pump_id,
            impeller_diameter=self.impeller_diameter or math.nan,
            measured=tuple(signal for signal, entry in entries.items() if entry.value is None),
            constants=tuple(signal for signal, entry in entries.items() if entry.value is not None),
            suction=self.suction.build(),
            discharge=self.discharge.build(),
            motor=self.motor.build(),
            slurry=self.slurry.build() if self.slurry else None,
            curve=self.curve.build() if self.curve else None,
            limits=self.filters.build(),
            wear=self.wear_settings(site),
        )
