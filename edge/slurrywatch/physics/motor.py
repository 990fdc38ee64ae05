"""Electrical and shaft power of an induction motor, in W, from whichever signal the plant has."""

import math
from dataclasses import dataclass

import numpy as np

from slurrywatch.physics.base import Value, as_value, root

DRIVE_EFFICIENCY = 0.97
DRIVE_POWER_FACTOR = 0.95  # A VFD's supply side shows the rectifier's power factor, not the motor's.
_FIXED_LOSS_SHARE = 0.35  # Iron, friction and windage as a share of the rated losses; a typical figure.


@dataclass(frozen=True)
class Motor:
    """Nameplate and drive train, in SI units; NaN is unknown."""

    rated_power: float = math.nan
    rated_voltage: float = math.nan
    rated_current: float = math.nan
    rated_speed: float = math.nan
    no_load_current: float = math.nan
    power_factor: float = 0.86
    efficiency: float = 0.95
    vfd: bool = False
    metered_before_vfd: bool = False
    speed_ratio: float = 1.0  # Motor speed over pump speed.
    transmission_efficiency: float = 1.0
    fixed_power_factor: bool = False
    phases: int = 3

    def speed_share(self, pump_speed: Value) -> Value:
        """Gives motor speed over rated speed. Direct on line it is 1, as slip moves it too little to matter."""
        if not self.vfd or math.isnan(self.rated_speed):
            return 1.0
        return as_value(np.maximum(pump_speed * self.speed_ratio / self.rated_speed, 0.05))

    @property
    def drive_efficiency(self) -> float:
        """The share of the metered power that reaches the motor."""
        return DRIVE_EFFICIENCY if self.metered_before_vfd else 1.0


def typical_no_load_current(rated_current: float, power_factor: float) -> float:
    """Estimates the no-load current in A.

    It is about two thirds of the rated reactive current, within the 28 to 50 % of rated current that data sheets show.
    """
    return rated_current * min(max(0.68 * math.sqrt(1 - power_factor**2), 0.28), 0.5)


def power_from_current(voltage: Value, current: Value, power_factor: float, phases: int = 3) -> Value:
    """Gives electrical power. With one phase this is the denominator of van der Spek et al.'s eq. 3."""
    return math.sqrt(phases) * voltage * current * power_factor


def output_from_current(motor: Motor, current: Value, speed_share: Value) -> Value:
    """Gives shaft power from the current at the motor's terminals; NaN below the no-load current.

    The torque-producing current is in quadrature with the magnetising current. Above base speed the flux falls with
    speed. A textbook relation, not checked against a source but against MEASUR's motor model.
    """
    no_load = motor.no_load_current
    if math.isnan(no_load):
        no_load = typical_no_load_current(motor.rated_current, motor.power_factor)
    flux = 1 / np.maximum(speed_share, 1.0)
    torque_share = flux * root((current**2 - (flux * no_load) ** 2) / (motor.rated_current**2 - no_load**2))
    return as_value(motor.rated_power * torque_share * speed_share)


def _loss_terms(motor: Motor, speed_share: Value) -> tuple[Value, Value]:
    """Losses are fixed + copper × output²: the first follows speed, the second torque squared."""
    rated_loss = motor.rated_power * (1 / motor.efficiency - 1)
    copper = (1 - _FIXED_LOSS_SHARE) * rated_loss / (motor.rated_power * speed_share) ** 2
    return _FIXED_LOSS_SHARE * rated_loss * speed_share, copper


def input_from_output(motor: Motor, output: Value, speed_share: Value) -> Value:
    """Gives the electrical power for a shaft power. Without a rated power, the efficiency is constant."""
    if math.isnan(motor.rated_power):
        return output / motor.efficiency
    fixed, copper = _loss_terms(motor, speed_share)
    return output + fixed + copper * output**2


def output_from_input(motor: Motor, electrical: Value, speed_share: Value) -> Value:
    """Gives the shaft power for an electrical power: the inverse of `input_from_output`."""
    if math.isnan(motor.rated_power):
        return electrical * motor.efficiency
    fixed, copper = _loss_terms(motor, speed_share)
    return 2 * (electrical - fixed) / (1 + root(1 + 4 * copper * (electrical - fixed)))
