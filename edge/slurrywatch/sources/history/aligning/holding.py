"""Learns how a tag is logged, and so how long one of its readings stays true."""

import math
from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.screening.frozen import ALWAYS_MOVING
from slurrywatch.config.history import HistoryConfig
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import MINUTE_MS, SECOND_MS, Times
from slurrywatch.physics.base import Array

_OFTEN_SET = (Signal.SPEED, Signal.CYCLONES_OPEN, Signal.VOLTAGE)
_FEW_STEPS = 10
_RARE_REPEATS = 0.005
_SLOW = 30 * MINUTE_MS
_JITTER = 30 * SECOND_MS


@dataclass(frozen=True)
class Rhythm:
    """In ms. The default is for a column of a full table, which is never held."""

    step: float = MINUTE_MS
    gap: float = 0  # The longest gap between two readings across which the first is held.
    zero_gap: float = 0  # The same after a zero.
    last_gap: float = 0  # The same from the last reading to the end of the record.
    cover: float = 0  # How long a reading holds at the start of a longer gap.
    on_change: bool = False
    wants_longer: bool = False  # `max_hold` is shorter than the tag's usual step.


def rhythm_of(signal: Signal, time: Times, values: Array, settings: HistoryConfig) -> Rhythm:
    steps = np.diff(time)
    step = float(np.median(steps)) if len(steps) else math.inf
    regular = len(steps) >= _FEW_STEPS and np.mean(np.abs(steps - step) <= step / 4) >= 0.9
    repeats = float(np.mean(values[1:] == values[:-1])) if len(steps) else 0.0
    typed_in = signal not in ALWAYS_MOVING and (len(steps) < _FEW_STEPS or repeats == 1)
    setpoint = typed_in or signal in _OFTEN_SET
    hold, setpoint_hold = settings.max_hold * SECOND_MS, settings.max_setpoint_hold * SECOND_MS
    longest = setpoint_hold if setpoint else hold
    longest += _JITTER * (longest > 0)
    slow = step > longest and math.isfinite(step)
    cover = min(step, longest) - _JITTER if regular or slow else 0
    if regular and repeats > _RARE_REPEATS:
        # Logged by the clock, since it repeats itself: a missing reading is a real gap.
        gap = min(1.5 * step, longest)
        return Rhythm(step, gap, gap, gap, cover, wants_longer=slow)
    if regular and not (setpoint and step >= _SLOW):
        gap = min(_FEW_STEPS * step, hold + _JITTER * (hold > 0))
        return Rhythm(step, gap, setpoint_hold, min(1.5 * step, gap), cover, wants_longer=slow)
    # A tag that was busy and then fell silent for good was cut off, not constant.
    last_gap = longest if signal is Signal.CYCLONES_OPEN else min(longest, max(100 * step, hold))
    quickest = float(np.quantile(steps, 0.1)) if len(steps) else step
    return Rhythm(quickest, longest, setpoint_hold, last_gap, cover, repeats < 0.5, slow)
