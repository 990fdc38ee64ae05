"""Each sample against the maker's curve and the limits of the line and the motor."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.duty import margins
from slurrywatch.analysis.duty.expected import Expected, expected
from slurrywatch.analysis.performance import Performance
from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Value, ratio
from slurrywatch.physics.npsh import npsh_available


@dataclass(frozen=True)
class Comparison:
    expected: Expected
    live: dict[str, Array]  # By column name. What the config cannot give at all is absent.


def compare(pump: Pump, samples: Samples, now: Performance) -> Comparison:
    values: dict[str, Value] = {"motor_load_pct": 100 * margins.motor_load(pump, now.shaft_power)}
    if pump.slurry and pump.line:
        values["deposition_margin_pct"] = 100 * margins.deposition_margin(pump, now.flow, now.volume_fraction)
    new = expected(pump, now.flow, now.speed, now.volume_fraction)
    if curve := pump.curve:
        values["head_vs_maker_pct"] = 100 * ratio(now.head, new.head)
        if curve.efficiencies:
            values["flow_pct_of_bep"] = 100 * ratio(now.flow, curve.bep_flow(now.speed))
        if curve.npsh:
            available = npsh_available(now.suction_head, now.density, _temperature(pump, samples), pump.altitude)
            values["npsh_margin_m"] = available - curve.npsh_required(now.flow, now.speed)
    return Comparison(new, {name: np.asarray(value) for name, value in values.items()})


def _temperature(pump: Pump, samples: Samples) -> Value:
    """The filters blank an impossible reading, but not an impossible constant."""
    if not pump.has(Signal.TEMPERATURE):
        return pump.temperature
    (low, high), reading = physical_range(pump, Signal.TEMPERATURE), samples.column(Signal.TEMPERATURE)
    return np.where((reading >= low) & (reading <= high), reading, np.nan)
