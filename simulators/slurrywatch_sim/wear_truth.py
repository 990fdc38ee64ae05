"""The true wear on each day of a run, defined as the product defines it."""

from typing import NamedTuple

import numpy as np

from slurrywatch_sim import machine
from slurrywatch_sim.circuit import Truth
from slurrywatch_sim.spec import PumpSpec


class TrueWear(NamedTuple):
    """In percent."""

    head_loss_pct: float
    efficiency_loss_pct: float
    bep_efficiency_drift_pct: float


def daily_wear(spec: PumpSpec, truth: Truth, baseline_from: float = 0.0, baseline_days: int = 7) -> dict[int, TrueWear]:
    """By day of the run, against the mean pump of the first days that it ran, from `baseline_from` on."""
    running = (truth.flow > 0) & (truth.solids > spec.solids / 2)
    day = truth.day.astype(int)
    days = np.unique(day[running & (truth.day >= baseline_from)])
    early = running & (truth.day >= baseline_from) & (day <= days[:baseline_days][-1])
    impeller, clearance = (np.full(len(day), wear[early].mean()) for wear in (truth.impeller, truth.clearance))
    now, then = (truth.impeller, truth.clearance, truth.solids), (impeller, clearance, truth.solids)
    duty = truth.flow, np.maximum(truth.speed, 1e-3)
    shares = np.array(
        [
            1 - machine.head(spec, *duty, *now) / machine.head(spec, *duty, *then),
            1 - machine.efficiency(spec, *duty, *now) / machine.efficiency(spec, *duty, *then),
            machine.peak_efficiency(spec, *now) / machine.peak_efficiency(spec, *then) - 1,
        ]
    )
    return {int(one): TrueWear(*(100 * shares[:, running & (day == one)].mean(axis=1)).tolist()) for one in days}
