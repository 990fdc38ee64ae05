"""Scales raw numbers, and blanks those that are no measurement: sentinels, NAMUR NE 43 levels, and outliers."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.model.signals import Quality
from slurrywatch.physics.base import Array
from slurrywatch.sources.base import Readings

# NE 43: a transmitter saturates at 3.8 and 20.5 mA, and signals its own failure from 3.6 down or 21 up.
_SATURATED_MA = (3.8, 20.5)
_FAILED_MA = (3.6, 21.0)
_ROUNDING_MA = 0.005  # A step of a 12-bit input.
_LARGEST_FLOAT32 = float(np.finfo(np.float32).max)
_FLOAT32_OVERFLOW = 3.4028236e38  # Anything smaller rounds to a finite float32.


def _sentinels(entry: SignalConfig) -> set[float]:
    """Gives the sentinels as the register's type decodes them, so that 0x8000 and -32768 are one and the same."""
    if entry.bit is not None and entry.sentinels is None:
        return set()  # A status word may well have every bit set.
    if entry.type is None or entry.type.startswith("float"):
        if entry.sentinels is None:
            return {-_LARGEST_FLOAT32, _LARGEST_FLOAT32}
        as_float32 = (float(np.float32(one)) for one in entry.sentinels if abs(one) < _FLOAT32_OVERFLOW)
        return {*entry.sentinels, *as_float32}
    limits = np.iinfo(entry.type)
    if entry.sentinels is None:
        is_signed = limits.min < 0
        return {float(limits.min), float(limits.max)} if is_signed else {float(limits.max)}
    patterns = 2**limits.bits
    # As a float, the largest uint64 has been rounded up by one.
    whole = (min(int(one), patterns - 1) for one in entry.sentinels)
    return {float((one - limits.min) % patterns + limits.min) for one in whole}


def _values_at(entry: SignalConfig, currents_ma: tuple[float, float]) -> list[float]:
    """Gives the live values just inside those two loop currents, the lower first."""
    if entry.range_4_20ma is None:
        return [-np.inf, np.inf]
    zero, full = entry.range_4_20ma
    inside = (currents_ma[0] + _ROUNDING_MA, currents_ma[1] - _ROUNDING_MA)
    return sorted(zero + (current - 4) / 16 * (full - zero) for current in inside)


def _min_and_max(entry: SignalConfig) -> list[float]:
    return [-np.inf if entry.min is None else entry.min, np.inf if entry.max is None else entry.max]


class Scaler:
    """Scales and checks all of a source's points at once."""

    def __init__(self, entries: Sequence[SignalConfig]) -> None:
        self._scale, self._offset = np.array([(entry.scale, entry.offset) for entry in entries]).T
        self._bit_points = np.flatnonzero([entry.bit is not None for entry in entries])
        self._bit_weights = np.array([2.0**entry.bit for entry in entries if entry.bit is not None])
        sentinels = [list(_sentinels(entry)) for entry in entries]
        most = max(map(len, sentinels))
        # [sentinel, point], padded with NaN, which equals nothing.
        self._sentinels = np.array([own + [np.nan] * (most - len(own)) for own in sentinels]).T.copy()
        ranges = [
            (Quality.BAD, "the transmitter signals a failure (NE 43)", [_values_at(e, _FAILED_MA) for e in entries]),
            (Quality.OUT_OF_RANGE, "the transmitter is saturated", [_values_at(e, _SATURATED_MA) for e in entries]),
            (Quality.OUT_OF_RANGE, "past the signal's min or max", [_min_and_max(e) for e in entries]),
        ]
        # A check that no point uses is left out.
        self._ranges = [(q, detail, np.array(ends).T) for q, detail, ends in ranges if np.isfinite(ends).any()]

    def apply(self, readings: Readings) -> None:
        """Turns the raw numbers in `readings` into values."""
        raw = readings.values
        with np.errstate(all="ignore"):
            values: Array = self._with_bits_taken(raw) * self._scale + self._offset
        checks = [
            (Quality.INVALID, 'a sentinel, which means "no reading"', (raw == self._sentinels).any(axis=0)),
            (Quality.INVALID, "not a number", ~np.isfinite(values)),
            *((quality, detail, (values < low) | (values > high)) for quality, detail, (low, high) in self._ranges),
        ]
        readings.values = values
        for quality, detail, failing in checks:
            if failing.any():
                readings.fail(np.flatnonzero(failing).tolist(), quality, detail)

    def _with_bits_taken(self, raw: Array) -> Array:
        """Replaces each status word with its signal's bit, or with NaN if it is no whole number."""
        if not self._bit_points.size:
            return raw
        words = raw[self._bit_points]
        numbers = raw.copy()
        # Rounding down gives a negative word's bits in two's complement.
        numbers[self._bit_points] = np.where(words % 1 == 0, words // self._bit_weights % 2, np.nan)
        return numbers
