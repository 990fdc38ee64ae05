"""Turns readings in the plant's units into the engine's samples.

The store keeps readings as the instruments gave them, so a corrected setting also corrects the past.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from slurrywatch.analysis.screening.shared_flow import with_shared_flow
from slurrywatch.config.pumps.pump_table import PumpConfig
from slurrywatch.config.site import SiteConfig
from slurrywatch.config.units import Unit, find_unit
from slurrywatch.model.arrangement import as_one_pump
from slurrywatch.model.frames import Layout
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.model.signals import STAGE_SIGNALS, SWING, Signal
from slurrywatch.model.time import Times
from slurrywatch.physics import slurry
from slurrywatch.physics.atmosphere import air_pressure
from slurrywatch.physics.base import Array, Value

_LARGEST_READING = 1e15  # Larger readings are out of range anyway; capping them keeps the arithmetic finite.


@dataclass(frozen=True)
class MonitoredPump:
    """A pump's settings, the engine's model of it, and the way from its readings to samples."""

    id: str
    settings: PumpConfig
    site: SiteConfig
    tags: Mapping[Signal, str] = field(default_factory=dict)  # Each measured signal's instrument.
    shared: tuple[Signal, ...] = ()  # The signals whose instrument another pump reads too.
    on_same_meter: tuple["MonitoredPump", ...] = ()
    members: tuple["MonitoredPump", ...] = ()  # The stages, if this is a train with no gauges between them.
    calendar: tuple[Shutdown, ...] = ()  # The whole plant's, as configured.
    feeds_another: bool = False

    @cached_property
    def model(self) -> Pump:
        """Gives the pump as the engine sees it, in SI units."""
        others = tuple(other.id for other in self.on_same_meter)
        pump = replace(
            self.settings.build(self.id, self.site),
            tags=self.tags,
            shared=self.shared,
            on_same_meter=others,
            feeds_another=self.feeds_another,
        )
        return as_one_pump(pump, [stage.model for stage in self.members]) if self.members else pump

    @cached_property
    def units(self) -> dict[Signal, str]:
        """Gives the configured unit of each measured signal."""
        entries = self.settings.signals.entries()
        return {signal: entries[signal].unit_of(signal).name for signal in self.model.measured}

    def to_si(self, readings: Samples, units: Mapping[Signal, str] | None = None) -> Samples:
        """Converts readings to SI units, and adds the constants.

        `units` are those that the readings were taken in, if not the configured ones.
        """
        units = self.units if units is None else units
        values = {signal: np.full(len(readings), value) for signal, value in self.constants.items()}
        for signal in self.model.measured:
            column = readings.column(signal)
            if signal in readings.values:
                unit = find_unit(units[signal], *signal.spec.dimensions)
                capped = column.clip(-_LARGEST_READING, _LARGEST_READING)
                column = np.asarray(self.value_in_si(signal, capped, unit))
            values[signal] = column
        if SWING in readings.values:
            values[SWING] = readings.values[SWING]
        return Samples(readings.time, values)

    def samples_in(self, layout: Layout, time: Times, table: Array) -> Samples:
        """Picks this pump's columns from a table of [row, position in the layout], and converts them to SI units."""
        columns = layout.columns.get(self.id, {})
        readings = Samples(time, {signal: table[:, position] for signal, position in columns.items()})
        samples = self.to_si(readings, {signal: layout.signals[position].unit for signal, position in columns.items()})
        others = [
            (one.model, one.samples_in(layout, time, table)) for one in self.on_same_meter if one.id in layout.columns
        ]
        return with_shared_flow(samples, others) if others else samples

    @cached_property
    def constants(self) -> dict[Signal, float]:
        """Gives the signals that are configured as constants, in SI units."""
        entries = self.settings.signals.entries()
        return {s: float(self.value_in_si(s, *entries[s].constant(s))) for s in self.model.constants}

    def value_in_si(self, signal: Signal, reading: Value, unit: Unit) -> Value:
        """Converts a reading to SI units, or to NaN if the config lacks a figure that its unit needs.

        Pressures become gauge, levels heights, concentrations densities, and speeds the pump's.
        """
        if signal in STAGE_SIGNALS:
            return self.members[STAGE_SIGNALS[signal] - 1].value_in_si(signal.family, reading, unit)
        value = unit.to_si(reading)
        pump = self.model
        if self.settings.missing_for_unit(signal, unit.dimension):
            return value * np.nan
        match unit.dimension:
            case "absolute pressure":
                return value - air_pressure(self.site.altitude)
            case "solids by weight" if pump.slurry:
                return slurry.density_from_weight_fraction(value, pump.slurry.solids_density, pump.liquid_density)
            case "solids by volume" if pump.slurry:
                return slurry.density_from_volume_fraction(value, pump.slurry.solids_density, pump.liquid_density)
            case "frequency":
                return self._from_share(signal, value / (self.settings.motor.rated_frequency or np.nan))
            case "share":
                return self._from_share(signal, value)
            case "speed" if self.settings.motor.speed_measured_at == "motor":
                return value / pump.motor.speed_ratio
        return value

    def _from_share(self, signal: Signal, share: Value) -> Value:
        """Converts a share of the sump's span, or of the motor's nameplate. Other shares stay as they are."""
        motor = self.model.motor
        sump = self.settings.suction
        if signal is Signal.SUMP_LEVEL and sump.level_empty is not None and sump.level_full is not None:
            return sump.level_empty + share * (sump.level_full - sump.level_empty)
        full_scale = {
            Signal.SPEED: motor.rated_speed / motor.speed_ratio,
            Signal.CURRENT: motor.rated_current,
            Signal.POWER: motor.rated_power,
            Signal.TORQUE: motor.rated_power / motor.rated_speed,
        }
        return share * full_scale.get(signal, 1.0)
