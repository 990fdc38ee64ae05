"""The rule that warns when wear has used up the speed that a drive has left."""

import math
from collections.abc import Sequence
from functools import partial

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Delays
from slurrywatch.alerts.settings import Limit
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.model.days import Day
from slurrywatch.model.messages import Message
from slurrywatch.model.time import DAY_MS, SECOND_MS

_LEAST_EXTRA_SPEED_PCT = 1.0  # A pump that is simply run flat out has lost no reserve to wear.


def days_needed(limit: Limit) -> int:
    """Gives the limit's delay in whole days, and at least one."""
    return max(math.ceil(limit.delay * SECOND_MS / DAY_MS), 1)


def check_speed_reserve(states: AlarmStates, pump: str, days: Sequence[Day], limit: Limit) -> None:
    """Raises or clears the alarm if the last `days_needed` days all agree. `days` are finished, and oldest first."""
    key = Key(Kind.SPEED_RESERVE, pump)
    latest = [day for day in days if math.isfinite(day.wear.speed_left_pct)][-days_needed(limit) :]
    if len(latest) < days_needed(limit):
        return
    used_up = [_is_used_up(day, limit, alarm_is_open=key in states.open) for day in latest]
    if all(used_up) or not any(used_up):
        states.observe(key, all(used_up), Delays(), partial(_message, pump, latest[-1]))


def _is_used_up(day: Day, limit: Limit, *, alarm_is_open: bool) -> bool:
    least_extra_pct = _LEAST_EXTRA_SPEED_PCT / 2 if alarm_is_open else _LEAST_EXTRA_SPEED_PCT
    little_left = limit.is_breached(day.wear.speed_left_pct, alarm_is_open=alarm_is_open)
    return bool(little_left) and day.wear.extra_speed_pct.value >= least_extra_pct


def _message(pump: str, day: Day) -> Message:
    left_pct = max(day.wear.speed_left_pct, 0.0)
    return Message("speed_reserve", pump=pump, left_pct=left_pct, extra_pct=day.wear.extra_speed_pct.value)
