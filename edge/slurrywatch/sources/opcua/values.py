"""From what a node holds to a number, or to the reason why it is none."""

import re

from asyncua import ua

from slurrywatch.model.signals import Quality

_NOT_SERVED = {"BadNodeIdUnknown", "BadNodeIdInvalid", "BadAttributeIdInvalid", "BadNotReadable", "BadUserAccessDenied"}
_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def content(data: ua.DataValue) -> object:
    value = data.Value.Value if data.Value else None
    return value.Text if isinstance(value, ua.LocalizedText) else value


def number(data: ua.DataValue) -> float | tuple[Quality, str]:
    """An uncertain value is no reading: it is often the last one from before a fault."""
    status = data.StatusCode
    if status is not None and not status.value and data.Value and type(data.Value.Value) is float:
        return data.Value.Value  # Nearly always, so it is tested first.
    value = content(data)
    if status is not None and not status.is_good():
        name = ua.StatusCode(ua.UInt32(status.value & 0xFFFF0000)).name  # The low half holds flags.
        if status.is_uncertain():
            return Quality.UNCERTAIN, name
        return Quality.REFUSED if name in _NOT_SERVED else Quality.BAD, name
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, int | float) or (isinstance(value, str) and _PLAIN_NUMBER.fullmatch(value.strip())):
        return float(value)
    if value is None:
        return Quality.INVALID, "the node holds no value"
    kind = "an array" if isinstance(value, list) else "text" if isinstance(value, str) else "a structure or other type"
    return Quality.INVALID, f"{kind}, not a number"


def shown(data: ua.DataValue) -> str:
    value = content(data)
    return "" if value is None else printable(str(value)[:60])


def printable(text: str) -> str:
    """A server's text must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
