"""How the day's duty compares with what the pump was built for."""

import numpy as np

from slurrywatch.condition.day import ScreenedDay
from slurrywatch.condition.expected import slurry_ratios
from slurrywatch.condition.pump import Pump
from slurrywatch.condition.results import Column, Values
from slurrywatch.physics.base import ratio

COLUMNS = (
    Column("head_vs_maker_pct", "%", "Head over the maker's curve, scaled for speed and derated for solids"),
    Column("flow_pct_of_bep", "%", "Flow over the BEP flow at the running speed"),
    Column("preferred_region_pct", "%", "Share of `hours_used` with the flow inside `preferred_region`"),
    Column("expected_head_m", "m", "What a new pump would give at the day's flow, speed and slurry"),
    Column("expected_efficiency_pct", "%", "The same for efficiency"),
    Column("deposition_margin_pct", "%", "100 × (pipe velocity / deposition velocity − 1), mean"),
    Column("npsh_margin_m", "m", "NPSH available less NPSH required, mean"),
    Column("motor_load_pct", "%", "The motor's output over its rated power, mean"),
    Column("erosion_dose", "h", "Hours at a tip speed of 25 m/s and 20 % solids by volume that would erode as much"),
    Column("erosion_dose_since_rebuild", "h", "Summed over days with data since the last rebuild, or the first day"),
)


class DutyTracker:
    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self.notes: list[str] = []

    def close_day(self, day: ScreenedDay, bep_flow_coefficient: float, rebuilt: bool) -> Values:
        """`bep_flow_coefficient` is the estimator's, or NaN; `rebuilt` says that a new wear life began."""
        pump, now = self._pump, day.performance
        values: Values = {"flow_pct_of_bep": 100 * day.mean(now.flow_coefficient) / bep_flow_coefficient}
        if pump.curve:
            head_ratio, _ = slurry_ratios(pump, now.flow, now.speed, now.volume_fraction)
            expected = pump.curve.head(now.flow, now.speed) * head_ratio
            values["head_vs_maker_pct"] = 100 * day.mean(np.asarray(ratio(now.head, expected)))
            if pump.curve.efficiencies:
                share = np.asarray(ratio(now.flow, pump.curve.bep_flow(now.speed)))
                values["flow_pct_of_bep"] = 100 * day.mean(share)
        return values
