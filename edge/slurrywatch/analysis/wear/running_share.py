"""The share of calendar time for which a pump runs, which turns days of running into dates."""

import numpy as np

from slurrywatch.analysis.wear import tuning

_KEPT_A_DAY = 1 - 1 / np.array([tuning.USUAL_RUNNING_DAYS, tuning.RECENT_RUNNING_DAYS])
_LEAST_SHARE = 0.02


class RunningShare:
    """Averages the share over a long memory and over a short one."""

    def __init__(self) -> None:
        self.usual = 1.0
        self.recent = 1.0
        self.variance = 0.0  # Of the days that it runs, per calendar day: large for a pump that takes turns.
        self._hours_stood = np.zeros(2)  # For each memory, as is the next.
        self._hours_recorded = np.zeros(2)

    def add_day(self, hours_stood: float, hours_recorded: float) -> None:
        """Takes in one day."""
        self._hours_stood = self._hours_stood * _KEPT_A_DAY + hours_stood
        self._hours_recorded = self._hours_recorded * _KEPT_A_DAY + hours_recorded
        shares = 1 - self._hours_stood / np.maximum(self._hours_recorded, 1e-9)
        self.usual, self.recent = np.maximum(shares, _LEAST_SHARE).tolist()
        variance_today = (self.recent - self.usual) ** 2 * tuning.RUNNING_TURN_DAYS
        self.variance += (variance_today - self.variance) / tuning.USUAL_RUNNING_DAYS
