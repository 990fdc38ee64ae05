"""Learns how a tag is logged, and so how long one of its readings stays true."""

import math
from dataclasses import dataclass, replace

import numpy as np

from slurrywatch.config.history import HistoryConfig
from slurrywatch.model.signal_spec import Movement
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import MINUTE_MS, SECOND_MS, Times
from slurrywatch.physics.base import Array

_FEW_STEPS = 10
_EVEN_SHARE = 0.9  # Of the steps, within a quarter of the median.
_RARE_REPEATS = 0.005  # Of the readings. A tag that is logged on change repeats itself less often.
_MISSED_STEP = 1.5  # Steps. A longer gap has a reading missing.
_CUT_OFF_STEPS = 100  # A tag that was busy and then fell silent for so long was cut off, not constant.
_SLOW_STEP_MS = 30 * MINUTE_MS
_JITTER_MS = 30 * SECOND_MS
_STATES = (Signal.CYCLONES_OPEN, Signal.RUNNING)


@dataclass(frozen=True)
class HoldRule:
    """How long a tag's reading stands in for the rows after it."""

    step_ms: float = MINUTE_MS  # How often the tag is logged.
    gap_ms: float = 0  # The longest gap between two readings across which the first is held.
    zero_gap_ms: float = 0  # The same after a zero.
    last_gap_ms: float = 0  # The same from the last reading to the end of the record.
    cover_ms: float = 0  # How long a reading holds at the start of a longer gap.
    on_change: bool = False
    slower_than_limit: bool = False  # The configured hold is shorter than the tag's usual step.


NEVER_HELD = HoldRule()  # For a column of a full table.


def hold_rule(signal: Signal, time: Times, values: Array, settings: HistoryConfig) -> HoldRule:
    """Tells from a sample of its readings whether a tag is logged by the clock or on change, and gives its rule."""
    steps = np.diff(time)
    step = float(np.median(steps)) if len(steps) else math.inf
    even = len(steps) >= _FEW_STEPS and np.mean(np.abs(steps - step) <= step / 4) >= _EVEN_SHARE
    repeat_share = float(np.mean(values[1:] == values[:-1])) if len(steps) else 0.0
    typed_in = signal.spec.movement is not Movement.ALWAYS and (len(steps) < _FEW_STEPS or repeat_share == 1)
    setpoint = typed_in or signal.spec.movement is Movement.OFTEN_SET
    hold_ms = settings.max_hold * SECOND_MS
    setpoint_hold_ms = settings.max_setpoint_hold * SECOND_MS
    longest = _with_jitter(setpoint_hold_ms if setpoint else hold_ms)
    slow = step > longest and math.isfinite(step)
    cover = min(step, longest) - _JITTER_MS if even or slow else 0
    rule = HoldRule(step, cover_ms=cover, slower_than_limit=slow)
    if even and repeat_share > _RARE_REPEATS:
        # Logged by the clock, since it repeats itself: a missing reading is a real gap.
        gap = min(_MISSED_STEP * step, longest)
        return replace(rule, gap_ms=gap, zero_gap_ms=gap, last_gap_ms=gap)
    if even and not (setpoint and step >= _SLOW_STEP_MS):
        # Scanned by the clock, but it never repeats itself: a few missing readings may mean no change.
        gap = min(_FEW_STEPS * step, _with_jitter(hold_ms))
        return replace(rule, gap_ms=gap, zero_gap_ms=setpoint_hold_ms, last_gap_ms=min(_MISSED_STEP * step, gap))
    # Logged at uneven times, so its step is that of its busy spells.
    return replace(
        rule,
        step_ms=float(np.quantile(steps, 0.1)) if len(steps) else step,
        gap_ms=longest,
        zero_gap_ms=setpoint_hold_ms,
        last_gap_ms=longest if signal in _STATES else min(longest, max(_CUT_OFF_STEPS * step, hold_ms)),
        on_change=repeat_share < 0.5,
    )


def _with_jitter(limit_ms: float) -> float:
    """Lets a reading come a little late, unless the limit says that nothing is held."""
    return limit_ms + _JITTER_MS if limit_ms > 0 else limit_ms
