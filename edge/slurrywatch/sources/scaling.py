"""Scales raw numbers, and blanks those that are no measurement: sentinels, NAMUR NE 43 levels, and outliers."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.model.signals import Quality
from slurrywatch.physics.base import Array
from slurrywatch.sources.base import Readings

# NE 43: a transmitter saturates at 3.8 and 20.5 mA, and signals its own failure from 3.6 down or 21 up.
_SATURATED_MA, _FAILED_MA = (3.8, 20.5), (3.6, 21.0)
_ROUNDING_MA = 0.005  # A step of a 12-bit input.
_LARGEST_FLOAT32 = float(np.finfo(np.float32).max)


def _sentinels(entry: SignalConfig) -> set[float]:
    """As the register's type decodes them, so that 0x8000 and -32768 are one and the same."""
    if entry.type is None or entry.type.startswith("float"):
        if entry.sentinels is None:
            return {-_LARGEST_FLOAT32, _LARGEST_FLOAT32}
        return {*entry.sentinels, *(float(np.float32(s)) for s in entry.sentinels if abs(s) < 3.4028236e38)}
    limits = np.iinfo(entry.type)
    if entry.sentinels is None:
        return {float(limits.min or limits.max), float(limits.max)}
    words = 2**limits.bits
    return {float((min(int(s), words - 1) - limits.min) % words + limits.min) for s in entry.sentinels}


def _at_currents(entry: SignalConfig, currents: tuple[float, float]) -> list[float]:
    if entry.range_4_20ma is None:
        return [-np.inf, np.inf]
    zero, full = entry.range_4_20ma
    low, high = currents[0] + _ROUNDING_MA, currents[1] - _ROUNDING_MA
    return sorted(zero + (current - 4) / 16 * (full - zero) for current in (low, high))


class Screen:
    def __init__(self, entries: Sequence[SignalConfig]) -> None:
        self._scale, self._offset = np.array([(entry.scale, entry.offset) for entry in entries]).T
        sentinels = [list(_sentinels(entry)) for entry in entries]
        most = max(map(len, sentinels))
        self._sentinels = np.array([own + [np.nan] * (most - len(own)) for own in sentinels]).T.copy()
        limits = [(-np.inf if e.min is None else e.min, np.inf if e.max is None else e.max) for e in entries]
        ranges = [
            (Quality.BAD, "the transmitter signals a failure (NE 43)", [_at_currents(e, _FAILED_MA) for e in entries]),
            (Quality.OUT_OF_RANGE, "the transmitter is saturated", [_at_currents(e, _SATURATED_MA) for e in entries]),
            (Quality.OUT_OF_RANGE, "past the signal's min or max", [list(pair) for pair in limits]),
        ]
        self._ranges = [(q, detail, np.array(ends).T) for q, detail, ends in ranges if np.isfinite(ends).any()]

    def apply(self, readings: Readings) -> None:
        """Turns the raw numbers in `readings` into values."""
        raw = readings.values
        with np.errstate(all="ignore"):
            values: Array = raw * self._scale + self._offset
        checks = [
            (Quality.INVALID, 'a sentinel, which means "no reading"', (raw == self._sentinels).any(axis=0)),
            (Quality.INVALID, "not a number", ~np.isfinite(values)),
            *((quality, detail, (values < low) | (values > high)) for quality, detail, (low, high) in self._ranges),
        ]
        readings.values = values
        for quality, detail, failing in checks:
            if failing.any():
                readings.fail(np.flatnonzero(failing).tolist(), quality, detail)
