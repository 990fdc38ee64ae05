"""Each sample against the maker's curve and the limits of the line and the motor."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.duty import margins
from slurrywatch.analysis.duty.expected import Expected, expected
from slurrywatch.analysis.performance import Performance, stage_powers
from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Value, ratio
from slurrywatch.physics.npsh import npsh_available


@dataclass(frozen=True)
class Comparison:
    """One value per sample, named as its column. What the config cannot give at all is None."""

    expected: Expected
    motor_load_pct: Value
    deposition_margin_pct: Value | None
    head_vs_maker_pct: Value | None
    flow_pct_of_bep: Value | None
    npsh_margin_m: Value | None

    @property
    def live(self) -> dict[str, Array]:
        """The figures that the config can give, by column name, for writing out."""
        columns = {name: values for name, values in vars(self).items() if name != "expected"}
        return {name: np.asarray(values) for name, values in columns.items() if values is not None}


def compare(pump: Pump, samples: Samples, now: Performance) -> Comparison:
    """Compares each sample with a new pump, and works out its margins."""
    new = expected(pump, now.flow, now.speed, now.volume_fraction)
    curve = pump.curve
    deposition_margin = None
    if pump.slurry and pump.line:
        deposition_margin = 100 * margins.deposition_margin(pump, now.flow, now.volume_fraction)
    npsh_margin = None
    if curve and curve.npsh:
        available = npsh_available(now.suction_head, now.density, _temperature(pump, samples), pump.altitude)
        npsh_margin = available - curve.npsh_required(now.flow, now.speed)
    return Comparison(
        expected=new,
        motor_load_pct=100 * _motor_load(pump, samples, now),
        deposition_margin_pct=deposition_margin,
        head_vs_maker_pct=100 * ratio(now.head, new.head) if curve else None,
        flow_pct_of_bep=100 * ratio(now.flow, curve.bep_flow(now.speed)) if curve and curve.efficiencies else None,
        npsh_margin_m=npsh_margin,
    )


def _motor_load(pump: Pump, samples: Samples, now: Performance) -> Value:
    """Gives the motor's load as a share of its rating; for a train, that of the most loaded."""
    if not pump.members:
        return margins.motor_load(pump, now.shaft_power)
    stages = zip(pump.members, stage_powers(pump, samples), strict=True)
    loads = np.array([margins.motor_load(stage, shaft) for stage, (shaft, _) in stages])
    return np.asarray(np.fmax.reduce(loads))


def _temperature(pump: Pump, samples: Samples) -> Value:
    """Gives the slurry's temperature in K. The filters blank an impossible reading, but not an impossible constant."""
    if not pump.has(Signal.TEMPERATURE):
        return pump.temperature
    low, high = physical_range(pump, Signal.TEMPERATURE)
    reading = samples.column(Signal.TEMPERATURE)
    return np.where((reading >= low) & (reading <= high), reading, np.nan)
