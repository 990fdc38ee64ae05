"""The `[pumps.ID.signals]` table: one key for each signal of `model/signals.py`, and the checks on its entry."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, ValidationInfo, create_model, model_validator

from slurrywatch.config.fields import Context, Section, raise_problems, suggest
from slurrywatch.config.protocols import PROTOCOL_BY_SCHEME, PROTOCOLS
from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.model.signals import Signal


def _problems(signal: Signal, entry: SignalConfig, source_urls: dict[str, str]) -> Iterator[tuple[str, str]]:
    try:
        entry.unit_of(signal)
    except ValueError as error:
        yield "unit" if entry.value is None else "value", str(error)
    if entry.scale == 0:
        yield "scale", "must not be zero"
    yield from _screening_problems(entry)
    if entry.value is not None and signal.is_mechanical:
        yield "value", "a constant cannot be watched; give a source or a column, or remove the signal"
    if entry.value is not None and (entry.source or entry.column):
        yield "value", "a constant cannot also have a source or column; remove one"
    if entry.source is None:
        if _has_live_address(entry):
            yield "source", f"is needed with a live address; {suggest('', source_urls)}"
        elif entry.value is None and not entry.column:
            yield "", "needs a live address (source with address or node), a column, or a constant value"
    elif entry.source not in source_urls:
        yield "source", f"there is no [sources.{entry.source}]; {suggest(entry.source, source_urls)}"
    elif entry.parts and signal is not Signal.CYCLONES_OPEN:
        yield "", "only cyclones_open can count a list of bits; give one address"
    else:
        url = source_urls[entry.source]
        yield from dict.fromkeys(one for part in entry.parts or [entry] for one in _address_problems(part, url))


def _has_live_address(entry: SignalConfig) -> bool:
    return any(getattr(entry, protocol.signal_keys[0]) not in (None, "") for protocol in PROTOCOLS)


def _address_problems(entry: SignalConfig, url: str) -> Iterator[tuple[str, str]]:
    protocol = PROTOCOL_BY_SCHEME.get(url.partition(":")[0].lower())
    if protocol is None:
        return  # The source's own check reports the URL.
    owners = {key: other.name for other in PROTOCOLS for key in other.signal_keys if key not in protocol.signal_keys}
    for key, owner in owners.items():
        if key in entry.model_fields_set and getattr(entry, key) != "":
            yield key, f"applies to {owner} sources only; {protocol.wrong_key_advice}"
    yield from protocol.address_problems(entry)


def _screening_problems(entry: SignalConfig) -> Iterator[tuple[str, str]]:
    for key in ("sentinels", "range_4_20ma", "min", "max"):
        if entry.source is None and key in entry.model_fields_set:
            yield key, "applies to live readings only; remove it, or give the signal a source"
    if entry.min is not None and entry.max is not None and entry.min >= entry.max:
        yield "max", "must be above min"
    if entry.range_4_20ma and entry.range_4_20ma[0] == entry.range_4_20ma[1]:
        yield "range_4_20ma", "needs two different values: the one at 4 mA, then the one at 20 mA"
    if entry.type and "int" in entry.type:
        patterns = 2 ** (16 * entry.registers)
        for sentinel in entry.sentinels or ():
            if not sentinel.is_integer() or not -patterns / 2 <= sentinel <= float(patterns - 1):
                yield (
                    "sentinels",
                    f"{entry.type} cannot hold {sentinel:g}; give the raw number, before scale and offset",
                )


def _check(entry: SignalConfig | None, info: ValidationInfo) -> SignalConfig | None:
    if entry is not None:
        raise_problems(_problems(Signal(str(info.field_name)), entry, _source_urls(info)))
    return entry


def _source_urls(info: ValidationInfo) -> dict[str, str]:
    return info.context.source_urls if isinstance(info.context, Context) else {}


def _point_name(key: str) -> str:
    if not any(signal.spec.has_points and key.startswith(f"{signal}_") for signal in Signal):
        raise ValueError(f"unknown key; {suggest(key, Signal)}")
    try:
        Signal(key)
    except ValueError:
        raise ValueError("a point's name may hold 1 to 40 letters, digits, '-' and '_'") from None
    return key


class _SignalTable(Section):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[Annotated[str, AfterValidator(_point_name)], SignalConfig]  # The named points.

    @model_validator(mode="after")
    def _check_points(self, info: ValidationInfo) -> Self:
        raise_problems(
            (f"{name}.{key}".rstrip("."), text)
            for name, entry in self.__pydantic_extra__.items()
            for key, text in _problems(Signal(name), entry, _source_urls(info))
        )
        return self

    def entries(self) -> dict[Signal, SignalConfig]:
        """Gives the signals that the pump has, in the order of `Signal`, and then its named points."""
        return {Signal(name): entry for name, entry in self if entry is not None}


if TYPE_CHECKING:  # Type checkers cannot follow a class that is made at run time.
    SignalsConfig = _SignalTable
else:
    _Entry = Annotated[SignalConfig | None, AfterValidator(_check)]
    _keys = {signal.value: (_Entry, Field(None, description=signal.spec.meaning)) for signal in Signal}
    SignalsConfig = create_model("SignalsConfig", __base__=_SignalTable, __module__=__name__, **_keys)
