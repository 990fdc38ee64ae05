"""Explains a day that has no figures only because of its gas."""

from slurrywatch.analysis.screening.day import LEAST_HOURS, ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.messages import Message


def gas_note(day: ScreenedDay) -> Message | None:
    """Names `max_gas_fraction` if the day has no data, and most of its running had more gas than that."""
    hours = day.running_hours
    gassy_hours = hours @ day.screening.reasons[Reason.GAS]
    if day.has_data or gassy_hours < max(LEAST_HOURS, hours.sum() / 2):
        return None
    return Message("note_all_gas", limit_pct=100 * day.pump.limits.max_gas_fraction)
