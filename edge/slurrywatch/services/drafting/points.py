"""Recognises the tags of a pump's bearings and gland by their words."""

import re
from collections.abc import Sequence
from functools import partial

from slurrywatch.model.signals import Signal

_VIBRATION = r"vibration|vib|vibr|v[it]{1,2}"
_BEARING = r"bearings?|brg"
_GLAND = r"gland|seal|gsw|gws"
_NOT_VELOCITY = r"acceleration|accel|acc|displacement|peak|crest|envelope"
_PLACE = r"n?de|drive|non|end|wet|inboard|outboard|ib|ob|motor|front|rear|axial|radial|horizontal|vertical|[xyzhv]"
POINT_WORDS = f"{_VIBRATION}|{_BEARING}|{_GLAND}|{_PLACE}|water|rms|velocity|overall|mm|s"


def has_word(words: Sequence[str], pattern: str) -> bool:
    """Tells whether any of a name's words fits a pattern, as a whole."""
    return any(re.fullmatch(pattern, word) for word in words)


def mechanical_signal(name: str, words: list[str], dimension: str) -> Signal | None:
    """Gives the signal of the bearings or the gland that a tag names. `dimension` is its unit's, or empty."""
    if re.search("(?<![A-Za-z])DE(?![A-Za-z])", name):  # The drive end, which `words` lack as if it were Spanish.
        words = ["de", *words]

    has = partial(has_word, words)

    def is_a(signal: Signal) -> bool:
        return dimension in signal.spec.dimensions if dimension else has(signal.spec.tag_words)

    # A bare VT is as often a voltage transformer, so the letters count only with the unit.
    says_vibration = (has(_VIBRATION) and dimension == "velocity") if dimension else has("vibration|vibr?")
    if (dimension == "vibration" or says_vibration) and not has(_NOT_VELOCITY):
        return _point(Signal.VIBRATION, words)
    if has(_BEARING) and is_a(Signal.TEMPERATURE):
        return _point(Signal.BEARING_TEMPERATURE, words)
    if has(_GLAND) and is_a(Signal.FLOW):
        return Signal.GLAND_FLOW
    if has(_GLAND) and is_a(Signal.DISCHARGE_PRESSURE):
        return Signal.GLAND_PRESSURE
    return None


def numbered(point: Signal, number: int) -> Signal:
    """Names a further point whose tag gives the same place as an earlier one's."""
    return Signal(f"{point}_{number}")


def _point(family: Signal, words: Sequence[str]) -> Signal:
    place = "_".join(word for word in words if re.fullmatch(_PLACE, word))[:30]
    return Signal(f"{family}_{place}") if place else family
