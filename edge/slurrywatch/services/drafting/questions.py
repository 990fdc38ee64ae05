"""What no export can tell about a pump."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from slurrywatch.config.units import find_unit
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.grouping import PumpDraft


@dataclass(frozen=True)
class Question:
    """A config key that the user may have to fill in."""

    key: str  # Within the pump. `signals.NAME` is a constant in place of a column.
    meaning: str
    example: str
    dimension: str
    _: KW_ONLY
    required: bool = True  # The config does not load without it.
    asked: bool = True  # If not, it is only a commented line in the file.


def _optional(key: str, meaning: str, example: str, dimension: str, *, unless: bool = False) -> Question:
    """Gives a question that is neither asked nor required, `unless` the pump's signals make it both."""
    return Question(key, meaning, example, dimension, required=unless, asked=unless)


CURVE_FILE = Question(
    "curve.file",
    "The maker's curve, as a CSV with Flow (m3/h), Head (m), Efficiency (%)",
    "curve.csv",
    "",
    required=False,
)
CURVE_SPEED = _optional("curve.speed", "The speed that the curve is drawn for", "990 rpm", "speed")
LAST_REBUILD = Question("last_rebuild", "The day of the last wet-end rebuild", "2025-01-31", "", required=False)
_ABOVE = "above the pump's centre line"


def questions_for(pump: PumpDraft) -> list[Question]:
    """Lists what the config needs beside the columns, given the pump's signals and their units."""
    return [
        Question("impeller_diameter", "Impeller diameter", "965 mm", "length"),
        *_slurry(pump),
        *_motor(pump),
        *_heights(pump),
    ]


def has_gauge(pump: PumpDraft) -> bool:
    """Tells whether a gauge gives the pump's head. With none, an open outlet is assumed."""
    return Signal.DISCHARGE_PRESSURE in pump.signals or Signal.DIFFERENTIAL_PRESSURE in pump.signals


def _dimension(pump: PumpDraft, signal: Signal) -> str:
    """Gives the dimension of a signal's unit: empty without that signal, and "unknown" without its unit."""
    if signal not in pump.signals:
        return ""
    unit = pump.signals[signal].unit
    return find_unit(unit, *signal.spec.dimensions).dimension if unit else "unknown"


def _slurry(pump: PumpDraft) -> Iterator[Question]:
    metered = Signal.DENSITY in pump.signals
    if not metered:
        yield Question("signals.density", "Density of what is pumped (water is 1000 kg/m3)", "1400 kg/m3", "density")
    yield _optional("slurry.solids_density", "Density of the dry solids", "2650 kg/m3", "density", unless=metered)


def _motor(pump: PumpDraft) -> Iterator[Question]:
    speed, current = _dimension(pump, Signal.SPEED), _dimension(pump, Signal.CURRENT)
    power, torque = _dimension(pump, Signal.POWER), _dimension(pump, Signal.TORQUE)
    if not speed:
        yield Question("signals.speed", "The pump's fixed speed", "985 rpm", "speed")
    by_current = bool(current and not power and not torque)
    nameplate = [  # Each is required where a signal is a share of it.
        ("rated_speed", "speed", "990 rpm", "speed", speed in ("frequency", "share") or torque == "share"),
        ("rated_power", "power", "400 kW", "power", "share" in (power, torque)),
        ("rated_current", "current", "420 A", "current", current == "share"),
        ("rated_voltage", "voltage", "690 V", "voltage", False),
    ]
    for key, word, example, dimension, required in nameplate:
        meaning = f"The motor's nameplate {word}"
        yield Question(f"motor.{key}", meaning, example, dimension, required=required, asked=required or by_current)
    if current or power:
        yield _optional("motor.efficiency", "The motor's nameplate efficiency", "95 %", "share")
    if speed in ("frequency", "unknown"):
        in_hz = speed == "frequency"
        yield _optional("motor.rated_frequency", "The motor's nameplate frequency", "50 Hz", "frequency", unless=in_hz)


def _heights(pump: PumpDraft) -> Iterator[Question]:
    level = _dimension(pump, Signal.SUMP_LEVEL)
    if Signal.SUCTION_PRESSURE in pump.signals:
        yield Question("suction.gauge_height", f"Height of the suction gauge {_ABOVE}", "0 m", "length")
    elif not level and Signal.DIFFERENTIAL_PRESSURE not in pump.signals:
        yield Question("signals.sump_level", f"Usual height of the sump's surface {_ABOVE}", "3 m", "length")
    if level in ("share", "unknown"):
        for key, share, example in (("level_empty", 0, "1.5 m"), ("level_full", 100, "4.5 m")):
            meaning = f"Height of the sump's surface at {share} %, {_ABOVE}"
            yield _optional(f"suction.{key}", meaning, example, "length", unless=level == "share")
    if not has_gauge(pump):
        meaning = f"Height of the open outlet (no gauge was found) {_ABOVE}"
        yield Question("discharge.gauge_height", meaning, "30 m", "length")
    elif Signal.DIFFERENTIAL_PRESSURE not in pump.signals:
        yield Question("discharge.gauge_height", f"Height of the discharge gauge {_ABOVE}", "1.2 m", "length")
    for side in ("suction", "discharge"):
        yield _optional(f"{side}.pipe_diameter", "Inside diameter, for velocity head", "400 mm", "length")
        yield _optional(f"{side}.pipe_length", "From the pump, for friction", "10 m", "length")
