"""What the product has to say, as a code with values. `text/` makes the sentence."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeAlias

MessageValue: TypeAlias = "str | float | date | Message | Sequence[MessageValue] | None"


@dataclass(frozen=True, init=False)
class Message:
    """A code of `text/catalog/`, and the values that its sentence is filled with.

    Messages are stored, so a released code keeps its meaning and the names of its values for good.
    """

    code: str
    values: Mapping[str, MessageValue]

    def __init__(self, code: str, /, **values: MessageValue) -> None:
        object.__setattr__(self, "code", code)
        object.__setattr__(self, "values", {name: _as_stored(value) for name, value in values.items()})

    def __hash__(self) -> int:
        return hash(self.code)

    @property
    def parts(self) -> list["Message"]:
        """Gives the messages that `sentences` joined into this one. Any other has none."""
        joined = self.values["parts"] if self.code == "sentences" else None
        return [part for part in joined if isinstance(part, Message)] if isinstance(joined, tuple) else []

    def to_json(self) -> dict[str, Any]:
        """Gives the message as plain dicts and lists, for a place inside other JSON."""
        return {"code": self.code, "values": {name: _to_json(value) for name, value in self.values.items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Message":
        """Reads what `to_json` gave."""
        return cls(stored["code"], **{name: _from_json(value) for name, value in stored["values"].items()})

    def encode(self) -> str:
        """Gives the text that the store keeps."""
        return json.dumps(self.to_json(), separators=(",", ":"))

    @classmethod
    def decode(cls, stored: str) -> "Message":
        """Reads what `encode` gave."""
        return cls.from_json(json.loads(stored))


def verbatim(text: str) -> Message:
    """Wraps text that is not ours to word: a user's note, a library's error, or a sentence stored under schema 1."""
    return Message("verbatim", text=text)


def sentences(*parts: Message | None) -> Message:
    """Joins messages into one, leaving out each None."""
    given = [part for part in parts if part is not None]
    return given[0] if len(given) == 1 else Message("sentences", parts=given)


def _as_stored(value: MessageValue) -> MessageValue:
    """Gives a value as it comes back from the store, so that a message stays equal to itself."""
    if isinstance(value, list | tuple):
        return tuple(_as_stored(item) for item in value)
    return value if isinstance(value, Message) else _from_json(_to_json(value))


def _to_json(value: MessageValue) -> Any:
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, str):
        return str(value)
    if isinstance(value, float):
        return float(value)
    if isinstance(value, Sequence):
        return [_to_json(item) for item in value]
    return value


def _from_json(value: Any) -> MessageValue:
    if isinstance(value, dict):
        return date.fromisoformat(value["date"]) if "date" in value else Message.from_json(value)
    if isinstance(value, list):
        return tuple(_from_json(item) for item in value)
    return value  # type: ignore[no-any-return]
