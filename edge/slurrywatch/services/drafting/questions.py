"""What no export can tell: the questions that `setup` and `init` ask. Their words are in text/catalog/questions.py."""

from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TypeAlias

from slurrywatch.config.units import find_unit
from slurrywatch.model.messages import Message
from slurrywatch.model.signals import Signal
from slurrywatch.text.language import LANGUAGES
from slurrywatch.text.sentences import Locale, sentence

Units: TypeAlias = Mapping[Signal, str]  # A pump's measured signals. A unit that is not known yet is empty.


@dataclass(frozen=True)
class Question:
    """A config key that the user may fill in."""

    key: str  # Within its pump or table. `signals.NAME` is a constant in place of a column.
    example: str
    kind: str  # A quantity's dimension, or `text`, `number`, `whole`, `date` or `choice`.
    _: KW_ONLY
    required: bool = False
    usual: bool = False  # Worth asking everyone, though it is optional.
    choices: tuple[str, ...] = ()  # As the config spells them. The first is its default, if it has one.
    variant: str = ""  # Picks other words for the same key.

    @property
    def name(self) -> str:
        """Gives the key as it stands in the codes of its messages."""
        return self.key.replace(".", "_")

    @property
    def label(self) -> Message:
        """Says what is asked for."""
        return Message(f"ask_{self.variant or self.name}")

    @property
    def benefit(self) -> Message:
        """Says what the answer buys."""
        return Message(f"why_{self.name}")

    def choice_label(self, choice: str) -> Message:
        """Gives the words for one of the choices."""
        word = {".": "point", ",": "comma"}.get(choice, choice)
        return Message(f"choice_{self.name}_{word}")

    @property
    def meaning(self) -> str:
        """Gives the label in English, for the terminal and the config's comments."""
        return sentence(self.label, Locale())


def _choice(key: str, *choices: str, usual: bool = False) -> Question:
    return Question(key, choices[-1], "choice", choices=choices, usual=usual)


SITE_QUESTIONS = (
    Question("name", "Concentrator", "text", usual=True),
    Question("timezone", "America/Santiago", "text", required=True),
    Question("energy_price", "0.12", "number", usual=True),
    Question("currency", "USD", "text", usual=True),
    _choice("language", *LANGUAGES),
    _choice("units", "metric", "us"),
    Question("altitude", "2400 m", "length"),
)
HISTORY_QUESTIONS = (
    _choice("date_order", "day_first", "month_first", "year_first"),
    _choice("decimal_mark", ".", ","),
    Question("timezone", "UTC", "text", variant="history_timezone"),
    Question("year", "2025", "whole"),
)
CURVE_SPEED = Question("curve.speed", "990 rpm", "speed", usual=True)
LAST_REBUILD = Question("last_rebuild", "2025-01-31", "date", usual=True)
GAUGE_PLACE = _choice("discharge.velocity_head", "true", "false", usual=True)


def questions_for(units: Units) -> list[Question]:
    """Lists what a pump's config takes beside its columns and its curve."""
    return [
        Question("impeller_diameter", "965 mm", "length", required=True),
        *_slurry(units),
        *_motor(units),
        *_suction(units),
        *_discharge(units),
        LAST_REBUILD,
        Question("head_loss_limit", "10 %", "share"),
        Question("stages", "1", "whole"),
    ]


def has_gauge(units: Units) -> bool:
    """Tells whether a gauge gives the pump's head. With none, an open outlet is assumed."""
    return Signal.DISCHARGE_PRESSURE in units or Signal.DIFFERENTIAL_PRESSURE in units


def _dimension(units: Units, signal: Signal) -> str:
    """Gives the dimension of a signal's unit: empty without that signal, and "unknown" without its unit."""
    if signal not in units:
        return ""
    try:
        return find_unit(units[signal], *signal.spec.dimensions).dimension
    except ValueError:
        return "unknown"


def _slurry(units: Units) -> Iterator[Question]:
    metered = Signal.DENSITY in units
    if not metered:
        yield Question("signals.density", "1400 kg/m3", "density", required=True)
    yield Question("slurry.solids_density", "2650 kg/m3", "density", required=metered, usual=True)
    yield Question("slurry.d50", "0.15 mm", "length")


def _motor(units: Units) -> Iterator[Question]:
    speed, current = _dimension(units, Signal.SPEED), _dimension(units, Signal.CURRENT)
    power, torque = _dimension(units, Signal.POWER), _dimension(units, Signal.TORQUE)
    if not speed:
        yield Question("signals.speed", "985 rpm", "speed", required=True)
    by_current = bool(current and not power and not torque)
    nameplate = [  # Each is required where a signal is a share of it.
        ("rated_speed", "990 rpm", "speed", speed in ("frequency", "share") or torque == "share"),
        ("rated_power", "400 kW", "power", "share" in (power, torque)),
        ("rated_current", "420 A", "current", current == "share"),
        ("rated_voltage", "690 V", "voltage", False),
    ]
    for key, example, dimension, required in nameplate:
        if current or dimension in ("speed", "power"):
            yield Question(f"motor.{key}", example, dimension, required=required, usual=by_current)
    if speed in ("frequency", "unknown"):
        yield Question("motor.rated_frequency", "50 Hz", "frequency", required=speed == "frequency")
    yield _choice("motor.drive", "vfd", "none")
    if current or power:
        yield _choice("motor.measured_at", "motor", "supply", usual=by_current)
        yield Question("motor.efficiency", "95 %", "share")
    if by_current:
        yield Question("motor.power_factor", "0.86", "number")
    yield Question("motor.speed_ratio", "2.5", "number")
    if speed == "speed":
        yield _choice("motor.speed_measured_at", "pump", "motor")


def _suction(units: Units) -> Iterator[Question]:
    level = _dimension(units, Signal.SUMP_LEVEL)
    if Signal.SUCTION_PRESSURE in units:
        yield Question("suction.gauge_height", "0 m", "length", required=True)
    elif not level and Signal.DIFFERENTIAL_PRESSURE not in units:
        yield Question("signals.sump_level", "3 m", "length", required=True)
    if level in ("share", "unknown"):
        yield Question("suction.level_empty", "1.5 m", "length", required=level == "share")
        yield Question("suction.level_full", "4.5 m", "length", required=level == "share")
    yield from _pipe("suction")


def _discharge(units: Units) -> Iterator[Question]:
    if not has_gauge(units):
        yield Question("discharge.gauge_height", "30 m", "length", required=True, variant="outlet_height")
    elif Signal.DIFFERENTIAL_PRESSURE not in units:
        yield GAUGE_PLACE
        yield Question("discharge.gauge_height", "1.2 m", "length", required=True)
    yield from _pipe("discharge")


def _pipe(side: str) -> Iterator[Question]:
    yield Question(f"{side}.pipe_diameter", "400 mm", "length")
    yield Question(f"{side}.pipe_length", "10 m", "length")
    yield Question(f"{side}.fittings", "1.5", "number")
    yield Question(f"{side}.roughness", "0.05 mm", "length")


def all_pump_questions() -> list[Question]:
    """Lists the questions that any pump may be asked. A key may come more than once."""
    pumps: list[Units] = [{}, dict.fromkeys(Signal, ""), {Signal.CURRENT: "A", Signal.SPEED: "rpm"}]
    return [*(question for units in pumps for question in questions_for(units)), CURVE_SPEED]
