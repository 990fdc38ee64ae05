"""Finds a pressure that follows the speed hours early or late, as when two exports are in different time zones."""

import math

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.screening.averaging import interval_means
from slurrywatch.model.time import HOUR_MS, MINUTE_MS, Times
from slurrywatch.physics.base import Array

_STEP_MS = 15 * MINUTE_MS  # Long enough for real moves to stand out of the noise.
_FEWEST_MOVES = 40
_IN_STEP = 0.7  # A correlation; over four standard deviations of what chance gives that many moves.
_UNRELATED = 0.3
_MOST_HOURS = 12


def clock_shift_hours(time: Times, speed: Array, pressure: Array) -> float:
    """Gives the whole hours by which a day's pressure lags its speed: 0 if they move together, NaN if not known."""
    if len(time) < _FEWEST_MOVES:
        return math.nan
    stamps, means = interval_means(time, np.column_stack([np.abs(speed), pressure]), _STEP_MS)
    places = (stamps - stamps[0]) // _STEP_MS
    grid = np.full((places[-1] + 1, 2), np.nan)
    grid[places] = means
    speed_moves, pressure_moves = np.diff(grid, axis=0).T

    def match(hours: int) -> float:
        own = np.arange(len(speed_moves))
        later = own + hours * HOUR_MS // _STEP_MS
        inside = (later >= 0) & (later < len(own))
        one, other = speed_moves[own[inside]], pressure_moves[later[inside]]
        known = np.isfinite(one + other)
        return robust.rank_correlation(one[known], other[known]) if known.sum() >= _FEWEST_MOVES else 0.0

    best = max(range(-_MOST_HOURS, _MOST_HOURS + 1), key=match)
    return float(best) if match(best) > _IN_STEP and (best == 0 or match(0) < _UNRELATED) else math.nan
