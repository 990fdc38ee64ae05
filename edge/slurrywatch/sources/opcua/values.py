"""Turns what a node holds into a number, or into the reason why it is none."""

import re
from typing import NamedTuple

from asyncua import ua

from slurrywatch.model.signals import Quality

_NOT_SERVED = {"BadNodeIdUnknown", "BadNodeIdInvalid", "BadAttributeIdInvalid", "BadNotReadable", "BadUserAccessDenied"}
# Good statuses whose value comes from a person or a program, not from the instrument.
_FORCED = ("GoodLocalOverride", "GoodEdited", "GoodDependentValueChanged")
_LIMIT_BITS = 0x300
_AT_LIMIT = {0x100: "at its low limit", 0x200: "at its high limit", 0x300: "held constant"}
_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class NoReading(NamedTuple):
    """Why a node gave no number."""

    quality: Quality
    detail: str


def content(data: ua.DataValue) -> object:
    """Gives what a node holds, with localised text as a plain string."""
    value = data.Value.Value if data.Value else None
    return value.Text if isinstance(value, ua.LocalizedText) else value


def number(data: ua.DataValue, index: int | None = None) -> float | NoReading:
    """Gives a node's number, or that of one element of its array, or why there is none."""
    status = data.StatusCode
    if status is not None and status.value:
        if doubt := _doubt(status):
            return doubt
    elif index is None and data.Value and type(data.Value.Value) is float:
        return data.Value.Value  # Nearly always, so it is tested first.
    value = content(data)
    if index is not None and value is not None:
        if not isinstance(value, list | bytes):
            return NoReading(Quality.INVALID, "not an array; remove index")
        if index >= len(value):
            return NoReading(Quality.INVALID, f"the array has only {len(value)} elements, and index counts from 0")
        value = value[index]
    elif isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, int | float) or (isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value.strip())):
        return float(value)
    if value is None:
        return NoReading(Quality.INVALID, "the node holds no value")
    if isinstance(value, list):
        if any(isinstance(element, list) for element in value) or index is not None:
            return NoReading(Quality.INVALID, "arrays of several dimensions are not supported")
        return NoReading(Quality.INVALID, f"an array of {len(value)}; choose an element with index, from 0")
    if isinstance(value, str):
        return NoReading(Quality.INVALID, "text, not a number")
    return NoReading(Quality.INVALID, "structures and other such types are not supported; name a node with a number")


def _doubt(status: ua.StatusCode) -> NoReading | None:
    """Gives why a value with that status is no measurement. An uncertain one is often the last before a fault."""
    name = ua.StatusCode(ua.UInt32(status.value & 0xFFFF0000)).name  # The low half holds flags.
    if status.is_uncertain():
        return NoReading(Quality.UNCERTAIN, name)
    if not status.is_good():
        return NoReading(Quality.REFUSED if name in _NOT_SERVED else Quality.BAD, name)
    if name.startswith(_FORCED):
        return NoReading(Quality.UNCERTAIN, f"the value is forced, not measured ({name})")
    limit = "clamped to a limit" if name == "GoodClamped" else _AT_LIMIT.get(status.value & _LIMIT_BITS)
    return NoReading(Quality.OUT_OF_RANGE, f"the server says that the value is {limit}") if limit else None


def shown(data: ua.DataValue) -> str:
    """Gives the start of what a node holds, as text for people."""
    value = content(data)
    return "" if value is None else printable(str(value)[:60])


def printable(text: str) -> str:
    """Replaces control characters, since a server's text must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
