"""Turns what a node holds into a number, or into the reason why it is none."""

import re
from typing import NamedTuple

from asyncua import ua

from slurrywatch.model.signals import Quality

_NOT_SERVED = {"BadNodeIdUnknown", "BadNodeIdInvalid", "BadAttributeIdInvalid", "BadNotReadable", "BadUserAccessDenied"}
_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class NoReading(NamedTuple):
    """Why a node gave no number."""

    quality: Quality
    detail: str


def content(data: ua.DataValue) -> object:
    """Gives what a node holds, with localised text as a plain string."""
    value = data.Value.Value if data.Value else None
    return value.Text if isinstance(value, ua.LocalizedText) else value


def number(data: ua.DataValue) -> float | NoReading:
    """Gives a node's number, or why it has none.

    An uncertain value is no reading: it is often the last one from before a fault.
    """
    status = data.StatusCode
    if status is not None and not status.value and data.Value and type(data.Value.Value) is float:
        return data.Value.Value  # Nearly always, so it is tested first.
    value = content(data)
    if status is not None and not status.is_good():
        name = ua.StatusCode(ua.UInt32(status.value & 0xFFFF0000)).name  # The low half holds flags.
        if status.is_uncertain():
            return NoReading(Quality.UNCERTAIN, name)
        return NoReading(Quality.REFUSED if name in _NOT_SERVED else Quality.BAD, name)
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, int | float) or (isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value.strip())):
        return float(value)
    if value is None:
        return NoReading(Quality.INVALID, "the node holds no value")
    if isinstance(value, list):
        return NoReading(Quality.INVALID, "an array, not a number")
    kind = "text" if isinstance(value, str) else "a structure or other type"
    return NoReading(Quality.INVALID, f"{kind}, not a number")


def shown(data: ua.DataValue) -> str:
    """Gives the start of what a node holds, as text for people."""
    value = content(data)
    return "" if value is None else printable(str(value)[:60])


def printable(text: str) -> str:
    """Replaces control characters, since a server's text must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
