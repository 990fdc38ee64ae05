"""Learns how much each channel moves from day to day for no lasting reason.

Only differences over a few days are used, and their usual size rather than their mean square. So a step, a trend or a
lasting fall cannot pass for noise, and the noise does not depend on which history is believed.
"""

from collections import deque
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.states import PUMP_CHANNELS, Channel
from slurrywatch.physics.base import Array

PumpChannel: TypeAlias = tuple[str, Channel]

_LAGS = (1, 2, 3)  # In days with data.
_USUAL_SHARE = 0.75  # This share of normal noise
_USUAL_SDS = 1.15  # lies within so many standard deviations.
_CLIP_SDS = 2.5
_FEWEST_DAYS = 3
_FEWEST_FOR_TREND = 11  # Differences.


class Noise:
    """The scale of each pump's channels, and the correlation between the head and power channels of a group."""

    def __init__(self, pumps: Sequence[str]) -> None:
        self._keys = [(pump, channel) for pump in pumps for channel in Channel]
        self._days: deque[Array] = deque(maxlen=tuning.NOISE_MEMORY_DAYS)  # The day's number, then each value.
        self.pump_channels = [(pump, channel) for pump, channel in self._keys if channel in PUMP_CHANNELS]
        self.scales = {(pump, channel): _first_scale(channel) for pump, channel in self._keys}
        self.correlation = np.eye(len(self.pump_channels))

    def add_day(self, day_number: int, values: dict[PumpChannel, float]) -> None:
        """Notes one day's values, of which any may be absent."""
        self._days.append(np.array([day_number, *(values.get(key, np.nan) for key in self._keys)]))

    def learn(self) -> None:
        """Works out the scales and the correlation from the days that are remembered."""
        table = np.array(self._days)
        steps = np.zeros((len(table), len(self.pump_channels)))  # From one day to the next, in scales.
        for column, (pump, channel) in enumerate(self._keys, start=1):
            rows = np.flatnonzero(np.isfinite(table[:, column]))
            if len(rows) < _FEWEST_DAYS:
                continue
            by_lag = {lag: _differences(table[rows, 0], table[rows, column], lag, channel) for lag in _LAGS}
            sizes = np.sort(np.abs(np.concatenate(list(by_lag.values()))))
            seen = max(float(sizes[int(_USUAL_SHARE * len(sizes))]) / _USUAL_SDS, tuning.LEAST_SCALE)
            self.scales[pump, channel] = _cautious_scale(seen, len(rows), channel)
            if channel in PUMP_CHANNELS:
                position = self.pump_channels.index((pump, channel))
                steps[rows[1:], position] = np.clip(by_lag[1] / seen, -_CLIP_SDS, _CLIP_SDS)
        products = steps.T @ steps + tuning.UNCORRELATED_DAYS * np.eye(len(self.pump_channels))
        sizes = np.sqrt(np.diag(products))
        self.correlation = products / np.outer(sizes, sizes)


def _first_scale(channel: Channel) -> float:
    return tuning.FIRST_SCALE.get(channel, tuning.FIRST_STILL_SCALE)


def _cautious_scale(seen: float, days: int, channel: Channel) -> float:
    """Widens a scale that few days have shown, since too small a scale does more harm than too large a one."""
    weight = days / (days + tuning.FIRST_SCALE_DAYS)
    with_first_guess: float = seen**weight * _first_scale(channel) ** (1 - weight)
    return max(with_first_guess, seen) * (1 + 1 / days)


def _differences(days: Array, values: Array, lag: int, channel: Channel) -> Array:
    """Gives the differences over `lag` days with data, each divided by what it would be at a scale of 1."""
    days_apart = days[lag:] - days[:-lag]
    differences = values[lag:] - values[:-lag]
    if len(differences) >= _FEWEST_FOR_TREND:
        differences = differences - days_apart * robust.median(differences / days_apart)
    if channel in PUMP_CHANNELS:
        passing = sum(variance * -np.expm1(-days_apart / lasts) for variance, lasts in tuning.PASSING)
        return np.asarray(differences / np.sqrt(2 * (tuning.SCATTER_VARIANCE + passing)))
    return np.asarray(differences / np.sqrt(2))
