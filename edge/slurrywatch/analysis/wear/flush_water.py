"""Reads the densitometer on flush water, whose true density stays the same, and so shows the meter's drift."""

import math

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.analysis.wear import tuning
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import HOUR_MS


def flush_water_density(pump: Pump, day: ScreenedDay) -> float:
    """Gives the density that was read while the running pump was flushed, in kg/m³; NaN if it was not."""
    if pump.slurry is None or Signal.DENSITY not in pump.measured:
        return math.nan
    density = day.screening.samples.column(Signal.DENSITY)
    lowest, highest = np.array(tuning.FLUSH_RANGE) * pump.liquid_density
    watery = day.screening.reasons[Reason.STARTING] & (density > lowest) & (density < highest)
    if watery.sum() < 3:
        return math.nan
    # The lowest readings are the water, though the very lowest may be a spike. The rest are slurry coming and going.
    second_lowest = np.sort(density[watery])[1]
    water = watery & (density < second_lowest * (1 + tuning.FLUSH_SPREAD))
    has_three_in_a_row = (water[2:] & water[1:-1] & water[:-2]).any()
    long_enough = day.hours[water].sum() * HOUR_MS >= tuning.FLUSH_MS
    is_thinner = (
        robust.median(density[day.used]) > tuning.FLUSH_CONTRAST * robust.median(density[water]) or not day.has_data
    )
    return robust.median(density[water]) if has_three_in_a_row and long_enough and is_thinner else math.nan
