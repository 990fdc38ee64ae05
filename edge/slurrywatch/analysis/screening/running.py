"""Judges from all of a sample's evidence whether the pump runs, stands, or runs against a blocked line.

No single signal can be believed. A speed may be a set-point, a flow meter may be shared or read above zero at rest,
and a gauge may show the pressure of a full line.
The limits rest on how pumps and motors behave, not on field data.
"""

from dataclasses import dataclass, replace

import numpy as np

from slurrywatch.analysis.performance import SLOWEST_TIP, Performance
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import GRAVITY, Array, Mask

_STILL_TIP = 0.5  # m/s
_LEAST_JUDGED_TIP = 10.0  # m/s; limits that scale with speed take at least this, also where the speed is unknown.

_USUAL_BEP_FLOW = 6e-3  # C_Q of a narrow slurry impeller, for a pump with no maker's curve.
_NO_FLOW = 0.05  # Shares of BEP flow: a meter's zero,
_SOME_FLOW = 0.10  # clear of that zero,
_REAL_FLOW = 0.25  # and more than any offset.

_USUAL_SHUT_OFF = 0.125  # C_H; half the tip speed squared over g, for a pump with no maker's curve.
_NO_HEAD = 0.15  # Shares of shut-off head: what wrong gauge heights may show at rest,
_LOW_HEAD = 0.55  # less than even a worn pump gives on a thick slurry at no flow,
_USUAL_HEAD = 0.75  # less than most pumps give at a low flow,
_FULL_HEAD = 0.90  # and more than a line holds at rest.
_MOST_HEAD = 0.25  # C_H; tip speed squared over g, which no impeller reaches.

_NO_POWER = 2e-5  # Power over ρω³D⁵; far below any pump's shut-off power.
_IDLE_SHARE = 0.03  # Of the motor's rated power, which a meter's zero or a drive's fans may show.
_IDLE_CURRENT_SHARE = 0.10  # Of the rated current at the motor, which needs over a quarter just to turn.
_IDLE_CURRENT_A = 0.2  # Where the rated current is unknown.


@dataclass(frozen=True)
class Operation:
    """What the pump was doing at each sample. Where it is neither `running` nor `stopped`, that cannot be told."""

    running: Mask
    stopped: Mask
    blocked: Mask  # Running, and driven, with no flow.
    flowing: Mask  # The flow is clear of the meter's zero.
    draws: Mask  # The signal that gives shaft power shows the motor drawing.
    contradicted: dict[Signal, Mask]  # Readings that a running pump cannot have.

    def with_stuck_flow(self, stuck: Mask) -> "Operation":
        """Takes these samples as flowing, with the flow meter at fault."""
        contradicted = self.contradicted | {Signal.FLOW: self.contradicted[Signal.FLOW] | stuck}
        return replace(self, blocked=self.blocked & ~stuck, flowing=self.flowing | stuck, contradicted=contradicted)


def judge_operation(pump: Pump, samples: Samples, now: Performance) -> Operation:
    """Judges each sample on its own. `now` is derived from `samples`, whose impossible readings are already blank."""
    # What each of speed, flow, head and the motor shows. A comparison with NaN is false, so unknown shows nothing.
    tip = now.speed * pump.impeller_diameter / 2
    judged_speed = np.fmax(now.speed, 2 * _LEAST_JUDGED_TIP / pump.impeller_diameter)
    slow = tip < SLOWEST_TIP
    turning = (tip >= SLOWEST_TIP) & _is_own(pump, Signal.SPEED)

    flow_share = now.flow / _bep_flow(pump, judged_speed)
    no_flow = flow_share < _NO_FLOW
    own_flow = (flow_share >= _REAL_FLOW) & _is_own(pump, Signal.FLOW)

    shut_off = _shut_off_head(pump, np.where(tip >= SLOWEST_TIP, now.speed, judged_speed))
    head_share = now.head / shut_off
    # A gauge far above the pump adds its height to the head, even when the line is empty.
    no_pressure = samples.column(Signal.DISCHARGE_PRESSURE) < _NO_HEAD * shut_off * now.density * GRAVITY
    has_own_gauge = bool(pump.head_signals) and _is_own(pump, pump.head_signals[0])
    own_head = (head_share >= _NO_HEAD) & has_own_gauge
    cannot_lift = now.head_coefficient > _MOST_HEAD  # Turning slowly against a shut check valve.

    drawing, idle = _motor_readings(pump, samples, judged_speed)
    draws = drawing.any(axis=0)
    no_current = idle.any(axis=0) & ~draws
    loaded = now.shaft_power > _no_power(pump, now.speed)
    at_shut_off = turning & own_head & (head_share >= _FULL_HEAD) & ~no_current
    driven = (draws & (loaded | (head_share >= _LOW_HEAD))) | at_shut_off

    # One reading of zero against the pump's own speed or current, flow and head is a failed instrument.
    dead_speed = (tip < _STILL_TIP) & draws & own_flow & own_head
    forwards = samples.column(Signal.SPEED) > 0  # A line that drains back also shows speed, flow and head.
    dead_current = turning & forwards & own_flow & own_head & (idle.sum(axis=0) == 1)
    no_head = (head_share < _NO_HEAD) | ((flow_share < _REAL_FLOW) & ((head_share < _USUAL_HEAD) | no_pressure))
    stopped = (
        (slow & ~dead_speed)
        | (no_current & ~dead_current)
        | (no_head & ~draws & ~(turning & own_flow))
        | (no_flow & (~driven | cannot_lift))
    )

    # Where there is a running flag, it decides.
    flag = samples.column(Signal.RUNNING)
    switched_on = flag >= 0.5
    asleep = no_flow & (slow | no_current)  # A drive may stay switched on at zero speed.
    stopped = np.where(np.isnan(flag), stopped, ~switched_on | asleep)
    metered = np.isfinite(now.flow) & _is_own(pump, Signal.FLOW)
    running = ~stopped & (switched_on | turning | draws | metered | own_head)
    blocked = running & (np.abs(flow_share) < _NO_FLOW) & (driven | (head_share >= _LOW_HEAD))
    contradicted = {Signal.FLOW: running & no_flow & ~blocked, Signal.SPEED: running & slow}
    has_power = np.isfinite(samples.column(pump.power_signal or Signal.POWER))
    return Operation(running, stopped, blocked, flow_share >= _SOME_FLOW, draws & has_power, contradicted)


def _is_own(pump: Pump, signal: Signal) -> bool:
    return signal in pump.measured and signal not in pump.shared


def _bep_flow(pump: Pump, speed: Array) -> Array:
    """Gives the maker's BEP flow in m³/s, or else a low guess from the impeller's size."""
    if pump.curve and pump.curve.efficiencies:
        return np.asarray(pump.curve.bep_flow(speed))
    return _USUAL_BEP_FLOW * speed * pump.impeller_diameter**3


def _shut_off_head(pump: Pump, speed: Array) -> Array:
    """Gives the head in m at no flow, from the maker's curve or else from the tip speed."""
    if pump.curve:
        return max(pump.curve.heads) * (speed / pump.curve.speed) ** 2
    return pump.stages * _USUAL_SHUT_OFF * (speed * pump.impeller_diameter) ** 2 / GRAVITY


def _no_power(pump: Pump, speed: Array) -> Array:
    """Gives a power in W that is too small to turn the pump at that speed."""
    return _NO_POWER * pump.stages * pump.liquid_density * speed**3 * pump.impeller_diameter**5


def _motor_readings(pump: Pump, samples: Samples, speed: Array) -> tuple[Mask, Mask]:
    """Marks where each of current, power and torque shows the motor drawing, and where idle, as [signal, sample].

    A missing reading shows neither. The raw readings are used, since shaft power is unknown without the speed.
    """
    motor = pump.motor
    cube = np.minimum(motor.speed_share(speed), 1.0) ** 3
    idle_power = np.fmax(_no_power(pump, speed), _IDLE_SHARE * motor.rated_power * cube)
    current_share = _IDLE_SHARE if motor.metered_before_vfd else _IDLE_CURRENT_SHARE
    readings = {
        Signal.CURRENT: samples.column(Signal.CURRENT) / np.fmax(current_share * motor.rated_current, _IDLE_CURRENT_A),
        Signal.POWER: samples.column(Signal.POWER) / idle_power,
        Signal.TORQUE: np.abs(samples.column(Signal.TORQUE)) * speed * motor.speed_ratio / idle_power,
    }
    over_idle = np.array(list(readings.values()))
    over_idle[[not _is_own(pump, signal) for signal in readings]] = np.nan
    return over_idle > 1, over_idle <= 1
