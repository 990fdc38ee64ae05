"""Notes where shaft power, and so efficiency, rests on the current of a lightly loaded motor."""

import math
from collections.abc import Iterator

from slurrywatch.analysis.duty import margins
from slurrywatch.analysis.duty.model_notes import Note
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal

_LIGHT_TORQUE = 0.5  # Of rated. Below it, the magnetising current is about as large as that which gives torque.
_LIGHT_CURRENT = 0.55  # Of rated: what a usual motor draws at that torque.


def light_load_notes(pump: Pump, shaft_power: float, speed: float, current: float = math.nan) -> Iterator[Note]:
    """Notes a light load, from the pump's shaft power in W and speed in rad/s, or failing those the current in A."""
    if pump.power_signal is not Signal.CURRENT:
        return
    torque = margins.motor_load(pump, shaft_power) / min(float(pump.motor.speed_share(speed)), 1.0)
    drawn = current / pump.motor.rated_current
    if torque < _LIGHT_TORQUE:
        yield Note("light load", Message("note_light_torque", torque_pct=100 * float(torque)))
    elif math.isnan(torque) and drawn < _LIGHT_CURRENT:
        yield Note("light load", Message("note_light_current", current_pct=100 * drawn))
