"""Guesses which signal a tag is, and its unit, from its stated unit, its name and its range."""

import re
from dataclasses import dataclass

from slurrywatch.config.signals import DIMENSIONS
from slurrywatch.config.units import any_unit, find_unit, is_unit
from slurrywatch.model.signals import Signal
from slurrywatch.sources.history.survey import Tag
from slurrywatch.tabular.cells import tidy

# Whole words: English, a few other languages, and ISA instrument letters. The more specific come first.
_WORDS = {
    Signal.FLOW_QUALITY: r"sonar|flowquality",
    Signal.GAS_FRACTION: r"gas|gvf|air",
    Signal.CYCLONES_OPEN: r"(?:hydro)?cyclones|ciclones|zi",
    Signal.DIFFERENTIAL_PRESSURE: r"differential|diff|dp|(?:pd|dp)[it]{1,2}c?",
    Signal.DISCHARGE_PRESSURE: r"press(?:ure)?|pres|presi[oó]n|pression|druck|p[it]{1,2}c?",
    Signal.SUMP_LEVEL: r"level|lvl|nivel|niveau|f[uü]llstand|l[it]{1,2}c?",
    Signal.DENSITY: r"density|dens|densidad|dichte|sg|solids|cw|d[it]{1,2}c?",
    Signal.SPEED: r"speed|spd|frequency|freq|velocidad|drehzahl|vitesse|s[it]{1,2}c?",
    Signal.CURRENT: r"current|curr|amps?|corriente|strom|i[it]{1,2}",
    Signal.VOLTAGE: r"voltage|volts?|e[it]{1,2}",
    Signal.POWER: r"power|pwr|potencia|leistung|puissance|j[it]{1,2}",
    Signal.TORQUE: r"torque",
    Signal.TEMPERATURE: r"temp(?:erature|eratura?)?|t[it]{1,2}c?",
    Signal.FLOW: r"flow(?:rate)?|caudal|flujo|durchfluss|d[eé]bit|f[it]{1,2}c?",
}
_SUCTION = r"suction|suct?|inlet|succi[oó]n"
_DISCHARGE = r"discharge|disch?|outlet|descarga"
_ELSEWHERE = r"sum|total|totali[sz]er|inflow|gland|seal|bearing|brg|winding|oil|vibration|price|alarm|limit|valve"
_SETPOINT = r"sp|setpoint|set|ref|reference|cmd"
_NO_MEANING = (
    rf"pump|motor|vfd|vsd|drive|sump|slurry|default|pv|rate|open|fraction|quality|efficiency|{_SUCTION}|{_DISCHARGE}"
)
_BY_DIMENSION = {
    **{signal_dimensions[0]: signal for signal, signal_dimensions in reversed(DIMENSIONS.items())},
    **dict.fromkeys(DIMENSIONS[Signal.DISCHARGE_PRESSURE], Signal.DISCHARGE_PRESSURE),
    **dict.fromkeys(DIMENSIONS[Signal.DENSITY], Signal.DENSITY),
    "frequency": Signal.SPEED,
}
# For a tag that states no unit: the first unit whose range holds its highest readings.
_BY_RANGE: dict[Signal, list[tuple[float, float, str]]] = {
    Signal.DENSITY: [(0.9, 3, "SG"), (900, 3000, "kg/m3")],
    Signal.SPEED: [(110, 4000, "rpm")],
    Signal.SUMP_LEVEL: [(25, 110, "%")],
    Signal.CURRENT: [(110, 20_000, "A")],
    Signal.VOLTAGE: [(1, 20, "kV"), (100, 20_000, "V")],
    Signal.POWER: [(110, 10_000, "kW")],
    Signal.GAS_FRACTION: [(1, 50, "%")],
}
UNITLESS = (Signal.CYCLONES_OPEN, Signal.FLOW_QUALITY)


@dataclass(frozen=True)
class Guess:
    """`unit` is empty where it cannot be known: nothing tells 2000 m3/h from 2000 gpm."""

    tag: Tag
    signal: Signal
    unit: str
    basis: str


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", tidy(name))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?i)m3[_/ ]?h(?:r|\b)", " cmh ", spaced).lower())


def _has(pattern: str, words: list[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def is_setpoint(tag: Tag) -> bool:
    return _has(_SETPOINT, words_of(tag.name))


def names_a_side(tag: Tag) -> bool:
    return _has(f"{_SUCTION}|{_DISCHARGE}", words_of(tag.name))


def identity(name: str) -> tuple[str, ...]:
    """What is left of a name without the words for the signal: "Pump flow 1.2" gives 1, 2."""
    pattern = "|".join([*_WORDS.values(), _NO_MEANING, _SETPOINT])
    return tuple(w for w in words_of(name) if not re.fullmatch(pattern, w) and not (len(w) > 1 and is_unit(w)))


def guess(tag: Tag) -> Guess | None:
    """A stated unit outranks the name, since real files label kW as "efficiency"."""
    words = words_of(tag.name)
    if _has(_ELSEWHERE, words):
        return None
    # The end of a path says more than its folders do.
    ending = words_of(re.split(r"[\\\]|]|/(?=[^/]{4})", tag.name)[-1])
    named = [signal for own in (ending, words) for signal, pattern in _WORDS.items() if _has(pattern, own)]
    if {"flow", "quality"} <= set(words):
        named.insert(0, Signal.FLOW_QUALITY)
    unit = _stated_unit(tag, words)
    if unit and not is_unit(unit):
        return Guess(tag, _sided(named[0], words), "", f"its name; the file says {unit}") if named else None
    if unit:
        dimension = any_unit(unit).dimension
        fitting = [s for s in named if dimension in DIMENSIONS[s] or (s, dimension) == (Signal.DENSITY, "share")]
        if not fitting and dimension not in ("share", "length", "number") and dimension in _BY_DIMENSION:
            return proposal(tag, _sided(_BY_DIMENSION[dimension], words), "its unit alone, not its name")
        named = fitting
    return proposal(tag, _sided(named[0], words), "its name") if named else None


def _stated_unit(tag: Tag, words: list[str]) -> str:
    ending = words[-1] if len(words) > 1 and len(words[-1]) > 1 and words[-1] not in ("ft", "in") else ""
    return tidy(tag.unit) or (ending if is_unit(ending) and any_unit(ending).dimension != "time" else "")


def _sided(signal: Signal, words: list[str]) -> Signal:
    return Signal.SUCTION_PRESSURE if signal is Signal.DISCHARGE_PRESSURE and _has(_SUCTION, words) else signal


def proposal(tag: Tag, signal: Signal, basis: str) -> Guess:
    """The tag as that signal, with its unit if that can be known."""
    if stated := _stated_unit(tag, words_of(tag.name)):
        try:
            unit = find_unit(stated, *DIMENSIONS[signal]).name
            return Guess(tag, signal, unit, basis if "unit" in basis else f"{basis} and unit")
        except ValueError:
            return Guess(tag, signal, "", f"{basis}; the file says {stated}")
    for low, high, unit in _BY_RANGE.get(signal, ()):
        if low <= tag.highest <= high:
            return Guess(tag, signal, unit, f"{basis}; the unit from its range")
    return Guess(tag, signal, "", basis)
