"""Pumps that work together, and a train with no gauges between its stages taken as one pump."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from slurrywatch.model.pump import Pump
from slurrywatch.physics.base import Array, Value


@dataclass(frozen=True)
class Arrangement:
    """The stages of a train, first stage first, or else pumps side by side, such as a duty and standby pair."""

    pumps: tuple[str, ...]
    is_train: bool
    shares_meter: bool = False  # Whether pumps side by side read one flow meter.


def train_speed(stages: Sequence[Pump], speeds: Sequence[Value]) -> Array:
    """Gives the speed at which impellers like the last stage's, all turning alike, would make the same head.

    By the affinity laws a stage's head goes with the square of its tip speed, so this is their root mean square.
    """
    squares = sum(one.stages * (speed * one.impeller_diameter) ** 2 for one, speed in zip(stages, speeds, strict=True))
    return np.asarray(np.sqrt(squares / sum(one.stages for one in stages)) / stages[-1].impeller_diameter)


def as_one_pump(train: Pump, stages: Sequence[Pump]) -> Pump:
    """Completes the model of a train that was built from its last stage's settings.

    It has a maker's curve only if all stages have the same one, and is as new only if all were rebuilt on one day.
    """
    curve = train.curve
    if curve and all(one.curve == curve and one.impeller_diameter == train.impeller_diameter for one in stages):
        curve = replace(curve, heads=tuple(len(stages) * head for head in curve.heads), npsh=())
    else:
        curve = None
    can_speed_up = any(one.motor.vfd for one in stages)
    max_speed = float(train_speed(stages, [_top_speed(one) for one in stages])) if can_speed_up else math.nan
    rebuilds = {one.wear.last_rebuild for one in stages}
    wear = replace(
        train.wear,
        max_speed=max_speed,
        head_loss_limit=min(one.wear.head_loss_limit for one in stages),
        last_rebuild=rebuilds.pop() if len(rebuilds) == 1 else None,
        rebuild_cost=sum(one.wear.rebuild_cost for one in stages),
    )
    motor = replace(train.motor, vfd=train.motor.vfd and math.isfinite(max_speed))  # Or its rating would be the limit.
    impellers = sum(one.stages for one in stages)
    return replace(train, members=tuple(stages), stages=impellers, curve=curve, wear=wear, motor=motor)


def _top_speed(stage: Pump) -> float:
    limit = stage.wear.max_speed
    return limit if math.isfinite(limit) else stage.motor.rated_speed / stage.motor.speed_ratio
