"""The `[pumps.ID]` table."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from slurrywatch.analysis.duty import needs
from slurrywatch.analysis.duty.pump_derating import with_fitted_passage
from slurrywatch.config.alerts import PumpAlertsConfig
from slurrywatch.config.fields import Label, quantity, raise_problems
from slurrywatch.config.pumps.curve_table import CurveConfig
from slurrywatch.config.pumps.impeller_table import ImpellerConfig
from slurrywatch.config.pumps.mechanical_tables import BearingsConfig, GlandConfig, UpsetsConfig
from slurrywatch.config.pumps.motor_table import MotorConfig
from slurrywatch.config.pumps.piping_tables import SideConfig, SuctionConfig, SystemConfig
from slurrywatch.config.pumps.slurry_table import SlurryConfig
from slurrywatch.config.pumps.wear_keys import WearKeys
from slurrywatch.config.signals import SignalsConfig
from slurrywatch.config.site import SiteConfig
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.model.slurry import DeratingModel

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
_ShareOfBep = Annotated[float, quantity("share", "10 %", "200 %")]


class PumpConfig(WearKeys):
    """One pump and its tables, checked against each other."""

    name: Label | None = None
    """Shown beside its id, such as "Cyclone feed 1"."""
    area: Label | None = None
    """Groups pumps in the plan, such as "Grinding"."""
    parts_lead_time: Annotated[float, quantity("time", "0 d", "5 years")] | None = None
    """How long wet-end parts take to arrive, such as "8 weeks". It gives the date to order by."""
    impeller_diameter: Annotated[float, quantity("length", "30 mm", "5 m")] | None = None
    """Needed for monitoring."""
    stages: Annotated[int, Field(ge=1, le=500)] = 1
    """The impellers of a multistage pump. Its gauges and its maker's curve are those of the whole pump."""
    downstream_of: str | None = None
    """The pump that feeds this one, if the gauges do not show the [train](measurement.md#arrangements)."""
    parallel_to: str | None = None
    """The other pump of a pair that shares no instrument, so that the two are shown together."""
    preferred_region: list[_ShareOfBep] | None = None
    """The lowest and highest flow to run at, as shares of BEP flow: `["70 %", "120 %"]` if left out."""
    impeller: ImpellerConfig = ImpellerConfig()
    slurry: SlurryConfig | None = None
    motor: MotorConfig = MotorConfig()
    suction: SuctionConfig = SuctionConfig()
    discharge: SideConfig = SideConfig()
    system: SystemConfig | None = None
    curve: CurveConfig | None = None
    bearings: BearingsConfig = BearingsConfig()
    gland: GlandConfig = GlandConfig()
    upsets: UpsetsConfig = UpsetsConfig()
    alerts: PumpAlertsConfig = PumpAlertsConfig()
    signals: SignalsConfig = SignalsConfig()

    @field_validator("preferred_region")
    @classmethod
    def _low_then_high(cls, region: list[float] | None) -> list[float] | None:
        if region is not None and (len(region) != 2 or region[0] >= region[1]):
            raise ValueError('must be a lower and a higher share of BEP flow, such as ["70 %", "120 %"]')
        return region

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        pump = self._unfitted("", SiteConfig())
        monitoring = self._monitoring_problems(pump) if self.signals.entries() else ()
        raise_problems([*monitoring, *self._geometry_problems(pump), *self._model_problems(pump)])
        return self

    def _geometry_problems(self, pump: Pump) -> Iterator[tuple[str, str]]:
        for key in ("eye_diameter", "outlet_width"):
            if getattr(pump.impeller, key) >= pump.impeller_diameter:
                yield f"impeller.{key}", "must be less than impeller_diameter"
        if self.system and (self.system.pipe_length or self.system.fittings) and pump.line is None:
            yield "system.pipe_diameter", "is needed to work out friction"

    def _model_problems(self, pump: Pump) -> Iterator[tuple[str, str]]:
        """Finds the keys that a slurry model lacks, so that one asked for by name is never dropped in silence."""
        if self.slurry is None:
            return
        if model := self.slurry.derating:
            yield from ((key, f'is needed for derating = "{model}"') for key in needs.for_derating(pump, model))
        if named := self.slurry.deposition:
            yield from ((key, f'is needed for deposition = "{named}"') for key in needs.for_deposition(pump, named))
        if test := self.slurry.paste and self.slurry.paste.test:
            missing = needs.for_derating(pump, DeratingModel.PASTE)
            yield from ((key, "is needed to fit slurry.paste.test") for key in missing)
            if pump.curve and not np.all(pump.curve.head(np.array(test.flow.in_si("flow")), test.speed) > 0):
                yield "slurry.paste.test.flow", "must lie on the maker's curve at the test's speed"

    def _monitoring_problems(self, pump: Pump) -> Iterator[tuple[str, str]]:
        if self.impeller_diameter is None:
            yield "impeller_diameter", 'is needed for monitoring, such as "965 mm"'
        if Signal.FLOW not in pump.measured:
            yield "signals.flow", "a measured flow is needed for monitoring"
        if not pump.has(Signal.SPEED):
            yield "signals.speed", 'is needed for monitoring; at a fixed speed write { value = "985 rpm" }'
        if self.slurry and not pump.has(Signal.DENSITY):
            yield "signals.density", 'is needed on slurry; without a meter write { value = "1400 kg/m3" }'
        for signal, entry in self.signals.entries().items():
            unit = entry.unit_of(signal)
            for key in self.missing_for_unit(signal, unit.dimension):
                yield key, f'is needed for a {signal.label} in "{unit.name}"'

    def missing_for_unit(self, signal: Signal, dimension: str) -> list[str]:
        """Lists the keys still needed to convert a signal from a unit of that dimension."""
        return [key for key in _NEEDED_FOR_UNIT.get((signal, dimension), ()) if not self._has(*key.split("."))]

    def _has(self, table: str, key: str) -> bool:
        """Tells whether a key is set. Any slurry table settles the solids' density, if only through other keys."""
        return self.slurry is not None if table == "slurry" else getattr(getattr(self, table), key) is not None

    def build(self, pump_id: str, site: SiteConfig) -> Pump:
        """Gives the pump as the analysis takes it, with a paste's passage width fitted to its test."""
        pump = self._unfitted(pump_id, site)
        if pump.slurry and self.slurry and self.slurry.paste and (test := self.slurry.paste.test):
            flows, heads = np.array(test.flow.in_si("flow")), np.array(test.head.in_si("length"))
            return with_fitted_passage(pump, flows, heads, test.speed, pump.slurry.sample_volume_fraction)
        return pump

    def _unfitted(self, pump_id: str, site: SiteConfig) -> Pump:
        """Gives the pump before any passage width is fitted, which needs keys that may not be checked yet."""
        entries = self.signals.entries()
        low, high = self.preferred_region or Pump.preferred_region
        levels = (self.suction.level, self.suction.level_empty, math.nan)
        return Pump(
            id=pump_id,
            impeller_diameter=self.impeller_diameter or math.nan,
            stages=self.stages,
            measured=tuple(signal for signal, entry in entries.items() if entry.value is None),
            constants=tuple(signal for signal, entry in entries.items() if entry.value is not None),
            suction=self.suction.build(),
            discharge=self.discharge.build(),
            motor=self.motor.build(),
            slurry=self.slurry.build() if self.slurry else None,
            curve=self.curve.build() if self.curve else None,
            preferred_region=(low, high),
            impeller=self.impeller.build(),
            system=self.system.build(self.discharge) if self.system else None,
            altitude=site.altitude,
            temperature=self.suction.temperature,
            design_level=next(level for level in levels if level is not None),
            limits=self.filters.build(),
            wear=self.wear_settings(site),
            bearings=self.bearings.build(),
            gland=self.gland.build(),
            upsets=self.upsets.build(),
        )
