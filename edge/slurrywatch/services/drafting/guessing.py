"""Guesses which signal a tag is, and its unit, from its stated unit, its name and its range."""

import re
from dataclasses import dataclass

from slurrywatch.config.units import any_unit, find_unit, is_unit
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.languages import chinese_in_english, in_english
from slurrywatch.services.drafting.points import POINT_WORDS, has_word, mechanical_signal
from slurrywatch.sources.history.survey import Tag
from slurrywatch.tabular.cells import tidy

_BY_PRIORITY = sorted((signal for signal in Signal if signal.spec.tag_words), key=lambda one: -one.spec.tag_priority)
_SUCTION = r"suction|suct?|inlet"
_DISCHARGE = r"discharge|disch?|outlet"
_NO_SIGNAL = r"sum|total|totali[sz]er|inflow|winding|oil|price|alarm|limit|valve"
_NOT_WET_END = r"gland|seal|bearings?|brg|vibration"
_SETPOINT = r"sp|setpoint|set|ref|reference|cmd"
_NO_MEANING = (
    rf"pump|motor|vfd|vsd|drive|sump|slurry|default|pv|rate|open|fraction|quality|efficiency|{_SUCTION}|{_DISCHARGE}"
)
_VAGUE_DIMENSIONS = ("share", "length", "number")  # Too many things come in these for a unit alone to name a signal.


@dataclass(frozen=True)
class Guess:
    """A tag taken as a signal, with the `basis` for that in words.

    `unit` is empty where it cannot be known: nothing tells 2000 m3/h from 2000 gpm.
    """

    tag: Tag
    signal: Signal
    unit: str
    basis: str


def words_of(name: str) -> list[str]:
    """Splits a tag's name into lower-case words, in English where they are known, and numbers."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", chinese_in_english(tidy(name.replace("№", " "))))
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?i)m3[_/ ]?h(?:r|\b)", " cmh ", spaced).lower())
    return [english for word in words if (english := in_english(word))]


def is_setpoint(tag: Tag) -> bool:
    """Tells whether the name says that the tag is a set-point, not a measurement."""
    return has_word(words_of(tag.name), _SETPOINT)


def names_a_side(tag: Tag) -> bool:
    """Tells whether the name says suction or discharge."""
    return has_word(words_of(tag.name), f"{_SUCTION}|{_DISCHARGE}")


def name_stem(name: str, *, of_point: bool = False) -> tuple[str, ...]:
    """Gives what is left of a name without the words for the signal: "Pump flow 1.2" gives 1, 2.

    With `of_point`, the words for a bearing or the gland, and for the place on it, go too.
    """
    pattern = "|".join([*(signal.spec.tag_words for signal in _BY_PRIORITY), _NO_MEANING, _SETPOINT])
    if of_point:
        pattern += f"|{POINT_WORDS}"
    return tuple(w for w in words_of(name) if not re.fullmatch(pattern, w) and not (len(w) > 1 and is_unit(w)))


def guess(tag: Tag) -> Guess | None:
    """Guesses a tag's signal and unit, or gives None if it seems to be no signal of a pump.

    A stated unit outranks the name, since real files label kW as "efficiency".
    """
    words = words_of(tag.name)
    if has_word(words, _NO_SIGNAL):
        return None
    unit = _stated_unit(tag, words)
    if point := mechanical_signal(tag.name, words, any_unit(unit).dimension if is_unit(unit) else ""):
        return None if is_setpoint(tag) else take_as(tag, point, "its name")
    if has_word(words, _NOT_WET_END):
        return None
    named = _signals_named(tag, words)
    if unit and not is_unit(unit):
        return Guess(tag, _on_its_side(named[0], words), "", f"its name; the file says {unit}") if named else None
    if unit:
        dimension = any_unit(unit).dimension
        named = [signal for signal in named if _may_come_in(signal, dimension)]
        if not named and dimension not in _VAGUE_DIMENSIONS:
            by_unit = next((one for one in Signal if dimension in one.spec.dimensions and not one.is_mechanical), None)
            return take_as(tag, _on_its_side(by_unit, words), "its unit alone, not its name") if by_unit else None
    return take_as(tag, _on_its_side(named[0], words), "its name") if named else None


def _signals_named(tag: Tag, words: list[str]) -> list[Signal]:
    """Lists the signals that the name could mean, the likeliest first."""
    # The end of a path says more than its folders do.
    last_part = words_of(re.split(r"[\\\]|]|/(?=[^/]{4})", tag.name)[-1])
    named = [signal for part in (last_part, words) for signal in _BY_PRIORITY if has_word(part, signal.spec.tag_words)]
    if tag.highest > 1:  # Running hours, say, and no status bit.
        named = [signal for signal in named if signal is not Signal.RUNNING]
    if "cyclones" in words and "open" not in words:  # "Flow to cyclones" is a flow.
        named.sort(key=lambda signal: signal is Signal.CYCLONES_OPEN)
    if {"flow", "quality"} <= set(words):
        named.insert(0, Signal.FLOW_QUALITY)
    return named


def _may_come_in(signal: Signal, dimension: str) -> bool:
    # A density in a bare % is solids, by weight or by volume: the user is asked which.
    return dimension in signal.spec.dimensions or (signal is Signal.DENSITY and dimension == "share")


def _stated_unit(tag: Tag, words: list[str]) -> str:
    """Gives the unit that the file states, or else the one that ends the name, or else nothing."""
    if stated := tidy(tag.unit):
        return stated
    # As a last word, "ft" is more often a flow transmitter, "in" an inlet, and "fraction" the signal's name.
    if len(words) < 2 or len(words[-1]) < 2 or words[-1] in ("ft", "in", "fraction"):
        return ""
    last = words[-1]
    return last if is_unit(last) and any_unit(last).dimension != "time" else ""


def _on_its_side(signal: Signal, words: list[str]) -> Signal:
    """Makes a pressure the suction's, if the name says so."""
    return Signal.SUCTION_PRESSURE if signal is Signal.DISCHARGE_PRESSURE and has_word(words, _SUCTION) else signal


def take_as(tag: Tag, signal: Signal, basis: str) -> Guess:
    """Takes the tag as that signal, with its unit if that can be known."""
    if stated := _stated_unit(tag, words_of(tag.name)):
        try:
            unit = find_unit(stated, *signal.spec.dimensions).name
            return Guess(tag, signal, unit, basis if "unit" in basis else f"{basis} and unit")
        except ValueError:
            return Guess(tag, signal, "", f"{basis}; the file says {stated}")
    for low, high, unit in signal.spec.units_by_range:
        if low <= tag.highest <= high:
            return Guess(tag, signal, unit, f"{basis}; the unit from its range")
    return Guess(tag, signal, "", basis)
