"""Measures the swing that flow and power share. Noise in one meter is not in the other, and so cancels."""

import math
from collections.abc import Container

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from slurrywatch.model.frames import Layout
from slurrywatch.model.samples import Samples, run_starts
from slurrywatch.model.signals import SWING, Signal
from slurrywatch.model.time import MINUTE_MS, Times
from slurrywatch.physics.base import Array, ratio

WINDOW_ROWS = 12
_LEAST_POLLS = 6  # In a minute.
_SLOWEST_STEP_MS = 2 * MINUTE_MS
_SWING_PER_MOVE = 2.0  # Of a sine whose period is the window.
_TRIMMED_SHARE = 0.1  # At each end.
_LARGEST = 1e15  # Keeps the arithmetic on an absurd reading finite.
_PARTNERS = (Signal.POWER, Signal.CURRENT, Signal.TORQUE, Signal.DIFFERENTIAL_PRESSURE, Signal.DISCHARGE_PRESSURE)


def swing_by_minute(polls: Samples, minutes: Times) -> Array | None:
    """Gives the shared swing within each of these minutes, as a share. None if no minute has enough polls.

    Polls may be in any units that start from zero.
    """
    if len(polls) < len(minutes) + _LEAST_POLLS - 1:
        return None
    swing = _swing_by_place(*_flow_and_partner(polls), _places(polls.time, minutes), len(minutes))
    return swing if np.isfinite(swing).any() else None


def swings_by_pump(layout: Layout, time: Times, polls: Array, minutes: Times) -> dict[str, Array]:
    """Does the same for each pump that has enough polls in a table of [poll, position in the layout]."""
    pairs = {
        pump: (columns[Signal.FLOW], columns[_partner(columns)])
        for pump, columns in layout.columns.items()
        if Signal.FLOW in columns and _partner(columns) in columns
    }
    if not pairs:
        return {}
    # The pumps are laid end to end, so that all are worked as one array.
    flow, partner = (_capped(polls.T[list(positions)].ravel()) for positions in zip(*pairs.values(), strict=True))
    places = len(minutes) * np.arange(len(pairs))[:, None] + _places(time, minutes)
    swings = _swing_by_place(flow, partner, places.ravel(), len(pairs) * len(minutes)).reshape(len(pairs), -1)
    return {pump: swing for pump, swing in zip(pairs, swings, strict=True) if np.isfinite(swing).any()}


def _places(time: Times, minutes: Times) -> Times:
    return np.searchsorted(minutes, time, side="right") - 1


def _swing_by_place(flow: Array, partner: Array, places: Times, size: int) -> Array:
    """Gives the swing of each run of polls that have the same place in the result. It is NaN with too few."""
    rows = np.flatnonzero(np.isfinite(flow) & np.isfinite(partner))
    starts = run_starts(places[rows])
    counts = np.diff(starts, append=len(rows))
    swing = np.full(size, np.nan)
    for count in np.unique(counts[counts >= _LEAST_POLLS]):
        windows = rows[starts[counts == count, None] + np.arange(count)]
        swing[places[windows[:, 0]]] = _shared_swing(flow[windows], partner[windows])
    return swing


def with_slow_swing(samples: Samples, least: float) -> Samples:
    """Raises each row's `SWING` to that of the last twelve rows, where these are close enough to show one.

    A swing under `least` may be given as zero, which spares a calm pump most of the work.
    It must come before the filters, which take a surge for a string of spikes.
    """
    flow, partner = _flow_and_partner(samples)
    rows = np.flatnonzero((flow > 0) & (partner > 0))
    if len(rows) < WINDOW_ROWS:
        return samples
    steps = WINDOW_ROWS - 1
    firsts, lasts = rows[:-steps], rows[steps:]  # Of each window.
    # One step, such as a change of speed, also strays from a straight line. A surge moves at nearly every row.
    moves = np.diff(np.log(flow[rows])) * np.diff(np.log(partner[rows]))
    large_moves = np.convolve(np.abs(moves) >= (least / _SWING_PER_MOVE) ** 2, np.ones(steps), "valid")
    slow = np.zeros(len(lasts))
    if (may_swing := large_moves > steps / 2).any():
        windows = sliding_window_view(rows, WINDOW_ROWS)[may_swing]
        usual_move = _medians(sliding_window_view(moves, steps)[may_swing])[:, 0]
        most = _SWING_PER_MOVE * np.sqrt(np.abs(usual_move))
        slow[may_swing] = np.minimum(_shared_swing(flow[windows], partner[windows]), most)
    slow[samples.time[lasts] - samples.time[firsts] > WINDOW_ROWS * _SLOWEST_STEP_MS] = np.nan
    swing = samples.column(SWING).copy()
    swing[lasts] = np.fmax(swing[lasts], slow)
    return Samples(samples.time, {**samples.values, SWING: swing})


def _flow_and_partner(samples: Samples) -> tuple[Array, Array]:
    return _capped(samples.column(Signal.FLOW)), _capped(samples.column(_partner(samples.values)))


def _partner(signals: Container[Signal]) -> Signal:
    """Gives the signal that flow is compared with: the motor's, or else a pressure."""
    return next((signal for signal in _PARTNERS if signal in signals), Signal.POWER)


def _capped(readings: Array) -> Array:
    return readings.clip(-_LARGEST, _LARGEST)


def _shared_swing(flow: Array, partner: Array) -> Array:
    """Gives the root of the mean product of their deviations in each window, less the extremes, which may be spikes."""
    products = np.sort(_deviations(flow) * _deviations(partner), axis=1)
    trim = math.ceil(_TRIMMED_SHARE * products.shape[1])
    return np.asarray(np.sqrt(np.abs(products[:, trim:-trim].mean(axis=1))))


def _deviations(windows: Array) -> Array:
    """Gives each value's deviation from a line through the medians of its window's halves, as a share."""
    size = windows.shape[1]
    half = size // 2
    first, second = _medians(windows[:, :half]), _medians(windows[:, -half:])
    middle = (first + second) / 2
    line = middle + (second - first) * (np.arange(size) - (size - 1) / 2) / (size - half)
    return np.asarray(ratio(windows - line, middle))


def _medians(windows: Array) -> Array:
    """Gives each window's median, as a column. For short windows a sort is quicker than `np.median`."""
    ordered = np.sort(windows, axis=1)
    size = windows.shape[1]
    return np.asarray((ordered[:, [(size - 1) // 2]] + ordered[:, [size // 2]]) / 2)
