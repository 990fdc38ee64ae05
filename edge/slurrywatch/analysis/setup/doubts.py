"""The figures that no rightly set-up pump gives, each with its likeliest cause. See docs/troubleshooting.md.

The limits are choices. The low ones lie beyond the worst wear that we know of in service, a quarter of the head.
"""

import math
from typing import NamedTuple

from slurrywatch.analysis.setup.typical import Typical
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal

_MOST_OF_CURVE = 1.10  # Head or efficiency over the derated maker's curve.
_LEAST_HEAD_OF_CURVE = 0.65
_LEAST_FLOW_OF_CURVE = 0.05  # Over the highest flow on the maker's curve.
_MOST_FLOW_OF_CURVE = 1.4
_LEAST_POWER_OF_CURVE = 0.75  # Shaft power over the maker's. Wear moves it far less than it moves head.
_MOST_POWER_OF_CURVE = 1.35
_SOUND_POWER_OF_CURVE = 0.95  # With this much, too high an efficiency comes from the head.
_LEAST_HEAD_COEFFICIENT = 0.0375  # C_H of one stage, which is usually 0.10 to 0.15.
_MOST_HEAD_COEFFICIENT = 0.2
_LEAST_EFFICIENCY = 0.2
_MOST_EFFICIENCY = 0.95
_FASTEST_IN_PIPE = 12.0  # m/s; slurry lines run at 2 to 6.


class Doubt(NamedTuple):
    """A figure that cannot be right, and what to check, likeliest cause first."""

    finding: Message
    advice: Message

    @property
    def message(self) -> Message:
        """Joins the finding and the advice."""
        return sentences(self.finding, self.advice)


class Check(NamedTuple):
    """The outcome of one test. `figure` is what was judged, and it jumps when the set-up is mended.

    A test with no number of its own gives 1 or 0, and one that cannot be run gives NaN.
    """

    figure: float
    doubt: Doubt | None = None


def affects_head_loss(signal: str) -> bool:
    """Tells whether the head loss, and so a wear alert, rests on a signal."""
    return signal not in (Signal.POWER, Signal.CURRENT, Signal.TORQUE, Signal.VOLTAGE)


def reading_checks(pump: Pump, typical: Typical) -> dict[Signal, Check]:
    """Runs each test that the figures allow, under the signal that it doubts first.

    A wrong speed or flow spoils every other figure, so it is then the only doubt.
    """
    checks = {Signal.SPEED: _speed(pump, typical), Signal.FLOW: _flow(pump, typical)}
    if not any(check.doubt for check in checks.values()):
        head = checks[pump.head_signals[0]] = _head(pump, typical)
        if pump.power_signal and not pump.motor.fixed_power_factor:  # The paper's efficiencies are known to pass 1.
            checks[pump.power_signal] = _power(pump, typical, head_is_doubted=head.doubt is not None)
    for signal in typical.ceilings:
        finding = Message("doubt_clipped", pump=pump.id, signal=signal)
        checks[signal] = Check(1.0, Doubt(finding, Message("doubt_check_range")))
    return {signal: check for signal, check in checks.items() if math.isfinite(check.figure)}


def _speed(pump: Pump, typical: Typical) -> Check:
    if abs(typical.pressure_lag_hours) > 0:
        finding = Message("doubt_clocks", pump=pump.id, hours=abs(typical.pressure_lag_hours))
        return Check(1.0, Doubt(finding, Message("doubt_check_clocks")))
    if typical.speed_is_wrong is None:
        return Check(math.nan)
    if typical.speed_is_wrong and typical.speed_is_still:
        return Check(1.0, Doubt(Message("doubt_speed_varies", pump=pump.id), Message("doubt_check_speed_constant")))
    if typical.speed_is_wrong:
        return Check(1.0, Doubt(Message("doubt_speed_noise", pump=pump.id), Message("doubt_check_speed")))
    return Check(float(typical.speed_is_still))  # A calm day must not pass for a mend.


def _flow(pump: Pump, typical: Typical) -> Check:
    share = typical.flow_of_curve
    if share < _LEAST_FLOW_OF_CURVE or share > _MOST_FLOW_OF_CURVE:
        finding = Message("doubt_flow_off_curve", pump=pump.id, flow=3600 * typical.flow, pct=100 * share)
        return Check(share, Doubt(finding, Message("doubt_check_flow")))
    pipes = [side.pipe for side in (pump.suction, pump.discharge) if side.pipe]
    if not pipes:
        return Check(share)
    bore = min(pipe.diameter for pipe in pipes)
    velocity = typical.flow / (math.pi / 4 * bore**2)
    if velocity > _FASTEST_IN_PIPE:
        finding = Message("doubt_pipe_velocity", pump=pump.id, velocity=velocity, bore_mm=1000 * bore)
        return Check(typical.flow, Doubt(finding, Message("doubt_check_pipe")))
    return Check(share if math.isfinite(share) else typical.flow)


def _is_over_curve(of_curve: float, of_water_curve: float) -> bool:
    """Tells whether a figure is well over the derated curve, and over the water curve too: derating is inexact."""
    return of_curve > _MOST_OF_CURVE and of_water_curve > 1


def _efficiency_is_over_curve(typical: Typical) -> bool:
    return _is_over_curve(typical.efficiency_of_curve, typical.efficiency_of_water_curve)


def _head(pump: Pump, typical: Typical) -> Check:
    share, coefficient, head = typical.head_of_curve, typical.head_coefficient, typical.head
    if typical.reversed_head < 0:
        finding = Message("doubt_head_negative", pump=pump.id, head=typical.reversed_head)
        return Check(typical.reversed_head, Doubt(finding, Message("doubt_check_gauges")))
    explains_efficiency = _efficiency_is_over_curve(typical) and typical.power_of_curve > _SOUND_POWER_OF_CURVE
    if _is_over_curve(share, typical.head_of_water_curve) or explains_efficiency:
        finding = Message("doubt_head_above_curve", pump=pump.id, head=head, pct=100 * share)
    elif share < _LEAST_HEAD_OF_CURVE:
        finding = Message("doubt_head_below_curve", pump=pump.id, head=head, pct=100 * share)
    elif math.isnan(share) and coefficient > _MOST_HEAD_COEFFICIENT:
        finding = Message("doubt_head_above_impeller", pump=pump.id, head=head)
    elif math.isnan(share) and coefficient < _LEAST_HEAD_COEFFICIENT:
        finding = Message("doubt_head_below_impeller", pump=pump.id, head=head)
    else:
        return Check(coefficient)
    return Check(coefficient, Doubt(finding, Message("doubt_check_head")))


def _power(pump: Pump, typical: Typical, *, head_is_doubted: bool) -> Check:
    """Judges the power signal by whether the efficiency is too high or too low."""
    efficiency, share = typical.efficiency, typical.efficiency_of_curve
    power_of_curve = typical.power_of_curve
    too_low = power_of_curve > _MOST_POWER_OF_CURVE
    if head_is_doubted:  # That alone makes the efficiency wrong, but it leaves the power as it should be.
        too_high = power_of_curve < _LEAST_POWER_OF_CURVE
    else:
        too_high = efficiency > _MOST_EFFICIENCY or _efficiency_is_over_curve(typical)
        too_low = too_low or (math.isnan(share) and efficiency < _LEAST_EFFICIENCY)
    if not (too_high or too_low):
        return Check(efficiency)
    if math.isnan(share):
        finding = Message("doubt_efficiency", pump=pump.id, pct=100 * efficiency)
    else:
        finding = Message("doubt_efficiency_curve", pump=pump.id, pct=100 * efficiency, maker=100 * efficiency / share)
    advice = Message("doubt_check_current" if pump.power_signal is Signal.CURRENT else "doubt_check_power")
    return Check(efficiency, Doubt(finding, advice))
