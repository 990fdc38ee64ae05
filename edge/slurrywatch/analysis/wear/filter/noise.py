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
_USUAL_SHARE, _USUAL_SDS = 0.75, 1.15  # That share of normal noise lies within so many standard deviations.
_CLIP_SDS = 2.5


class Noise:
    """The scale of each pump's channels, and the correlation between the head and power channels of a group."""

    def __init__(self, pumps: Sequence[str]) -> None:
        self._keys = [(pump, channel) for pump in pumps for channel in Channel]
        self._days: deque[Array] = deque(maxlen=tuning.NOISE_MEMORY_DAYS)  # The day's number, then each value.
        self.pump_channels = [key for key in self._keys if key[1] in PUMP_CHANNELS]
        self.scales = {key: _first_scale(key[1]) for key in self._keys}
        self.correlation = np.eye(len(self.pump_channels))

    def add_day(self, day_number: int, values: dict[PumpChannel, float]) -> None:
        """Notes one day's values, of which any may be absent."""
        self._days.append(np.array([day_number, *(values.get(key, np.nan) for key in self._keys)]))

    def learn(self) -> None:
        """Works out the scales and the correlation from the days that are remembered."""
        table = np.array(self._days)
        steps = np.zeros((len(table), len(self.pump_channels)))  # From one day to the next, in scales.
        for column, key in enumerate(self._keys, start=1):
            rows = np.flatnonzero(np.isfinite(table[:, column]))
            if len(rows) < 3:
                continue
            differences = [_differences(table[rows, 0], table[rows, column], lag, key[1]) for lag in _LAGS]
            sizes = np.sort(np.abs(np.concatenate(differences)))
            seen = max(float(sizes[int(_USUAL_SHARE * len(sizes))]) / _USUAL_SDS, tuning.LEAST_SCALE)
            weight = len(rows) / (len(rows) + tuning.FIRST_SCALE_DAYS)
            # Too small a scale does more harm than too large a one, so few days leave it wider.
            self.scales[key] = max(seen**weight * _first_scale(key[1]) ** (1 - weight), seen) * (1 + 1 / len(rows))
            if key[1] in PUMP_CHANNELS:
                steps[rows[1:], self.pump_channels.index(key)] = np.clip(differences[0] / seen, -_CLIP_SDS, _CLIP_SDS)
        products = steps.T @ steps + tuning.UNCORRELATED_DAYS * np.eye(len(self.pump_channels))
        sizes = np.sqrt(np.diag(products))
        self.correlation = products / np.outer(sizes, sizes)


def _first_scale(channel: Channel) -> float:
    return tuning.FIRST_SCALE.get(channel, tuning.FIRST_STILL_SCALE)


def _differences(days: Array, values: Array, lag: int, channel: Channel) -> Array:
    """Gives the differences over `lag` days with data, each divided by what it would be at a scale of 1."""
    days_apart = days[lag:] - days[:-lag]
    differences = values[lag:] - values[:-lag]
    if len(differences) > 10:
        differences = differences - days_apart * robust.median(differences / days_apart)
    if channel in PUMP_CHANNELS:
        passing = sum(variance * -np.expm1(-days_apart / lasts) for variance, lasts in tuning.PASSING)
        return np.asarray(differences / np.sqrt(2 * (tuning.SCATTER_VARIANCE + passing)))
    return np.asarray(differences / np.sqrt(2))
