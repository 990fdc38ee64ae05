"""What no export can tell about a pump."""

from collections.abc import Iterator
from dataclasses import dataclass

from slurrywatch.config.signals import DIMENSIONS
from slurrywatch.config.units import find_unit
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.grouping import PumpDraft


@dataclass(frozen=True)
class Need:
    key: str  # Within the pump. `signals.NAME` is a constant in place of a column.
    meaning: str
    example: str
    dimension: str
    required: bool = True
    asked: bool = True


CURVE_FILE = Need(
    "curve.file", "The maker's curve, as a CSV with Flow (m3/h), Head (m), Efficiency (%)", "curve.csv", "", False
)
CURVE_SPEED = Need("curve.speed", "The speed that the curve is drawn for", "990 rpm", "speed", False, False)
_ABOVE = "above the pump's centre line"


def needs_of(pump: PumpDraft) -> list[Need]:
    return [
        Need("impeller_diameter", "Impeller diameter", "965 mm", "length"),
        *_slurry(pump),
        *_motor(pump),
        *_heights(pump),
    ]


def has_gauge(pump: PumpDraft) -> bool:
    return Signal.DISCHARGE_PRESSURE in pump.signals or Signal.DIFFERENTIAL_PRESSURE in pump.signals


def _dimension(pump: PumpDraft, signal: Signal) -> str:
    """Empty without that signal, and "unknown" without its unit."""
    if signal not in pump.signals:
        return ""
    unit = pump.signals[signal].unit
    return find_unit(unit, *DIMENSIONS[signal]).dimension if unit else "unknown"


def _slurry(pump: PumpDraft) -> Iterator[Need]:
    metered = Signal.DENSITY in pump.signals
    if not metered:
        yield Need("signals.density", "Density of what is pumped (water is 1000 kg/m3)", "1400 kg/m3", "density")
    yield Need("slurry.solids_density", "Density of the dry solids", "2650 kg/m3", "density", metered, metered)


def _motor(pump: PumpDraft) -> Iterator[Need]:
    speed, current = _dimension(pump, Signal.SPEED), _dimension(pump, Signal.CURRENT)
    power, torque = _dimension(pump, Signal.POWER), _dimension(pump, Signal.TORQUE)
    if not speed:
        yield Need("signals.speed", "The pump's fixed speed", "985 rpm", "speed")
    by_current = bool(current and not power and not torque)
    nameplate = [
        ("rated_speed", "speed", "990 rpm", "speed", speed in ("frequency", "share") or torque == "share"),
        ("rated_power", "power", "400 kW", "power", "share" in (power, torque)),
        ("rated_current", "current", "420 A", "current", current == "share"),
        ("rated_voltage", "voltage", "690 V", "voltage", False),
    ]
    for key, word, example, dimension, required in nameplate:
        yield Need(
            f"motor.{key}", f"The motor's nameplate {word}", example, dimension, required, required or by_current
        )
    if current or power:
        yield Need("motor.efficiency", "The motor's nameplate efficiency", "95 %", "share", False, False)
    if speed in ("frequency", "unknown"):
        in_hz = speed == "frequency"
        yield Need("motor.rated_frequency", "The motor's nameplate frequency", "50 Hz", "frequency", in_hz, in_hz)


def _heights(pump: PumpDraft) -> Iterator[Need]:
    level = _dimension(pump, Signal.SUMP_LEVEL)
    if Signal.SUCTION_PRESSURE in pump.signals:
        yield Need("suction.gauge_height", f"Height of the suction gauge {_ABOVE}", "0 m", "length")
    elif not level and Signal.DIFFERENTIAL_PRESSURE not in pump.signals:
        yield Need("signals.sump_level", f"Usual height of the sump's surface {_ABOVE}", "3 m", "length")
    if level in ("share", "unknown"):
        for key, share, example in (("level_empty", 0, "1.5 m"), ("level_full", 100, "4.5 m")):
            meaning, required = f"Height of the sump's surface at {share} %, {_ABOVE}", level == "share"
            yield Need(f"suction.{key}", meaning, example, "length", required, required)
    if not has_gauge(pump):
        meaning = f"Height of the open outlet (no gauge was found) {_ABOVE}"
        yield Need("discharge.gauge_height", meaning, "30 m", "length")
    elif Signal.DIFFERENTIAL_PRESSURE not in pump.signals:
        yield Need("discharge.gauge_height", f"Height of the discharge gauge {_ABOVE}", "1.2 m", "length")
    for side in ("suction", "discharge"):
        yield Need(f"{side}.pipe_diameter", "Inside diameter, for velocity head", "400 mm", "length", False, False)
        yield Need(f"{side}.pipe_length", "From the pump, for friction", "10 m", "length", False, False)
