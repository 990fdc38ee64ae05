"""The doubts that the config alone raises: constants that cannot be, and instruments that are named wrongly."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from slurrywatch.analysis.performance import SLOWEST_TIP
from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.analysis.setup.doubts import Doubt
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import DRIVE_SIGNALS, Signal
from slurrywatch.physics.base import RPM

_OPEN_END_PA = 2e4  # A pipe's open end has a constant pressure of about zero.
_MOTOR_LOAD = (Signal.CURRENT, Signal.POWER, Signal.TORQUE)
_OUTLET = (Signal.DISCHARGE_PRESSURE, Signal.DIFFERENTIAL_PRESSURE)
_INLET = (Signal.SUCTION_PRESSURE, Signal.SUMP_LEVEL)
# One instrument may serve for several signals of one of these, but never for two of them.
_QUANTITIES = ((Signal.FLOW,), (Signal.SPEED,), (Signal.DENSITY,), _OUTLET, _INLET, _MOTOR_LOAD)


def setting_doubts(pump: Pump, constants: Mapping[Signal, float]) -> dict[Signal, Doubt]:
    """Finds the doubts, by signal. `constants` are in SI units."""
    found = (*_copied_pump(pump), *_named_twice(pump), *_unmeasured(pump, constants), *_impossible(pump, constants))
    return dict(found)  # Of two for one signal, the later stands.


def _impossible(pump: Pump, constants: Mapping[Signal, float]) -> Iterator[tuple[Signal, Doubt]]:
    for signal, value in constants.items():
        low, high = physical_range(pump, signal)
        if signal is Signal.SPEED:
            value = abs(value)
            low = 2 * SLOWEST_TIP / pump.impeller_diameter
        if not (value < low or value > high):
            continue
        if signal is Signal.DENSITY:
            finding = Message("doubt_density_constant", pump=pump.id, density=value)
        elif signal is Signal.SPEED:
            finding = Message("doubt_speed_constant", pump=pump.id, rpm=value / RPM)
        else:
            finding = Message("doubt_constant", pump=pump.id, signal=signal)
        yield signal, Doubt(finding, Message("doubt_check_constant", signal=signal))


def _unmeasured(pump: Pump, constants: Mapping[Signal, float]) -> Iterator[tuple[Signal, Doubt]]:
    """Finds a constant pressure or power, which would stay as new however the pump wears."""
    for signal, value in constants.items():
        is_outlet = signal in _OUTLET and signal in pump.head_signals and value > _OPEN_END_PA
        if is_outlet or signal is pump.power_signal:
            finding = Message("doubt_not_measured", pump=pump.id, signal=signal)
            yield signal, Doubt(finding, Message("doubt_check_measured", signal=signal))


def _named_twice(pump: Pump) -> Iterator[tuple[Signal, Doubt]]:
    quantity = {signal: kind for kind in _QUANTITIES for signal in kind if signal in pump.measured}
    for one, other in combinations(quantity, 2):
        if quantity[one] != quantity[other] and pump.tag(one) == pump.tag(other):
            finding = Message("doubt_named_twice", pump=pump.id, tag=pump.tag(one), signals=[one, other])
            yield one, Doubt(finding, Message("doubt_check_tags"))


def _copied_pump(pump: Pump) -> Iterator[tuple[Signal, Doubt]]:
    """Finds a pump's table that was copied with its tags, or a pair with nothing to tell which one runs."""
    telling = [signal for signal in pump.measured if signal in (Signal.FLOW, *_OUTLET, *DRIVE_SIGNALS)]
    if telling and set(telling) <= set(pump.shared):
        yield Signal.FLOW, Doubt(Message("doubt_nothing_own", pump=pump.id), Message("doubt_check_own_signal"))
