"""The energy that a pump has lately been losing, by cause."""

import math
from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from statistics import fmean
from typing import NamedTuple

from slurrywatch.model.days import Day

WASTE_DAYS = 7  # How many days with a figure are averaged.


class Cause(StrEnum):
    """Why energy is lost. Each has a column `energy_lost_<cause>_kwh`."""

    WEAR = "wear"
    OFF_BEP = "off_bep"
    SOLIDS = "solids"
    OTHER = "other"


class Waste(NamedTuple):
    """Energy lost in kWh a day, as a mean over the last week of days that have the figure."""

    until: date  # The last of those days.
    by_cause: dict[Cause, float]
    wear_is_clear: bool  # The interval of the loss to wear lies above zero.

    @property
    def wear(self) -> float:
        """Gives the part that is lost to wear."""
        return self.by_cause[Cause.WEAR]

    @property
    def clear_wear(self) -> float:
        """Gives the part that is lost to wear, or 0 while its interval includes zero."""
        return self.wear if self.wear_is_clear else 0.0

    @property
    def total(self) -> float:
        """Gives the sum over all causes."""
        return sum(self.by_cause.values())

    @property
    def rank(self) -> tuple[float, float]:
        """Gives a key that sorts the most wasteful first: by wear, which a rebuild wins back, then by all causes."""
        return -self.clear_wear, -self.total


def lost_kwh(day: Day) -> dict[Cause, float]:
    """Gives the energy lost on one day, for each cause that is known."""
    energy = day.energy
    by_cause = {
        Cause.WEAR: energy.energy_lost_wear_kwh.value,
        Cause.OFF_BEP: energy.energy_lost_off_bep_kwh.value,
        Cause.SOLIDS: energy.energy_lost_solids_kwh.value,
        Cause.OTHER: energy.energy_lost_other_kwh,
    }
    return {cause: kwh for cause, kwh in by_cause.items() if math.isfinite(kwh)}


def waste_of(days: Sequence[Day]) -> Waste | None:
    """Averages the energy lost over the last `WASTE_DAYS` days that have it. `days` are oldest first."""
    week = [day for day in days if day.energy.energy_lost_kwh.known][-WASTE_DAYS:]
    if not week:
        return None
    losses = [lost_kwh(day) for day in week]
    by_cause = {}
    for cause in Cause:
        if values := [loss[cause] for loss in losses if cause in loss]:
            by_cause[cause] = fmean(values)
    wear_is_clear = sum(day.energy.energy_lost_wear_kwh.low for day in week) > 0
    return Waste(week[-1].date, by_cause, wear_is_clear)
