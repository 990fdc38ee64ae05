"""The `[pumps.ID.signals]` table: where each reading is found, and its unit."""

import re
import uuid
from base64 import b64decode
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from slurrywatch.config.fields import Context, Section, raise_problems, suggest
from slurrywatch.config.sources import OPC_UA, ByteOrder, DeviceId
from slurrywatch.config.units import Unit, find_unit, split_quantity
from slurrywatch.model.signals import Signal

RegisterType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]

_GAUGE = ("pressure", "absolute pressure")
DIMENSIONS: dict[Signal, tuple[str, ...]] = {
    Signal.FLOW: ("flow",),
    Signal.DISCHARGE_PRESSURE: _GAUGE,
    Signal.SUCTION_PRESSURE: _GAUGE,
    Signal.DIFFERENTIAL_PRESSURE: ("pressure",),
    Signal.SUMP_LEVEL: ("length", "share"),
    Signal.DENSITY: ("density", "solids by weight", "solids by volume"),
    Signal.SPEED: ("speed", "frequency", "share"),
    Signal.CURRENT: ("current", "share"),
    Signal.VOLTAGE: ("voltage",),
    Signal.POWER: ("power", "share"),
    Signal.TORQUE: ("torque", "share"),
    Signal.CYCLONES_OPEN: ("number",),
    Signal.GAS_FRACTION: ("share",),
    Signal.FLOW_QUALITY: ("number", "share"),
    Signal.TEMPERATURE: ("temperature",),
}
NODE_ID = re.compile(r"(?:nsu=(?P<uri>[^;]+);|ns=(?P<index>\d{1,5});)?(?P<identifier>i=\d{1,10}|[sgb]=.+)")
_REGISTER_KEYS = ("address", "table", "type", "order", "device_id")


class SignalConfig(Section):
    unit: str = ""
    """The unit of the live value after scale and offset, and of the column."""
    column: str | None = None
    """The tag or column name in a historian export."""
    value: str | float | None = None
    """A constant in place of a measurement, such as `"1000 kg/m3"`."""
    source: str | None = None
    """The name of a `[sources]` table."""
    address: Annotated[int, Field(ge=0, le=65535)] | None = None
    """Modbus: the 0-based address on the wire, so register 40001 is holding address 0."""
    table: Literal["holding", "input"] = "holding"
    """Modbus: which registers."""
    type: RegisterType | None = None
    """Modbus: how the registers hold the number."""
    order: ByteOrder | None = None
    """Modbus: the order of the bytes on the wire, A being the most significant."""
    device_id: DeviceId | None = None
    """Modbus: the unit."""
    node: str | None = None
    """OPC UA: such as `nsu=urn:plant;s=P101.Speed`. An index (`ns=2;`) can move when the server restarts."""
    scale: float = 1.0
    """Live value = raw × scale + offset."""
    offset: float = 0.0
    """See scale."""
    sentinels: Annotated[tuple[float, ...], Field(max_length=16)] | None = None
    """Raw numbers that mean "no reading", such as `[-9999, 0x8000]`. They replace the default: the type's extremes."""
    range_4_20ma: tuple[float, float] | None = None
    """The live values at 4 and at 20 mA, such as `[0, 3000]`. Currents that NAMUR NE 43 reserves then give no value."""
    min: float | None = None
    """A lower live value is no reading."""
    max: float | None = None
    """A higher live value is no reading."""

    @property
    def registers(self) -> int:
        return int(self.type[-2:]) // 16 if self.type else 0

    def unit_of(self, signal: Signal) -> Unit:
        return self.constant(signal)[1] if self.value is not None else find_unit(self.unit, *DIMENSIONS[signal])

    def constant(self, signal: Signal) -> tuple[float, Unit]:
        text = f"{self.value} {self.unit}" if self.unit and isinstance(self.value, float) else self.value
        return split_quantity(text, *DIMENSIONS[signal])


def _problems(signal: Signal, entry: SignalConfig, source_urls: dict[str, str]) -> Iterator[tuple[str, str]]:
    try:
        entry.unit_of(signal)
    except ValueError as error:
        yield "unit" if entry.value is None else "value", str(error)
    if entry.scale == 0:
        yield "scale", "must not be zero"
    yield from _screening_problems(entry)
    if entry.value is not None and (entry.source or entry.column):
        yield "value", "a constant cannot also have a source or column; remove one"
    if entry.source is None:
        if entry.address is not None or entry.node:
            yield "source", f"is needed with a live address; {suggest('', source_urls)}"
        elif entry.value is None and not entry.column:
            yield "", "needs a live address (source with address or node), a column, or a constant value"
    elif entry.source not in source_urls:
        yield "source", f"there is no [sources.{entry.source}]; {suggest(entry.source, source_urls)}"
    elif source_urls[entry.source].startswith(OPC_UA):
        yield from _node_problems(entry)
    elif source_urls[entry.source].startswith("modbus"):
        yield from _register_problems(entry)


def _screening_problems(entry: SignalConfig) -> Iterator[tuple[str, str]]:
    for key in ("sentinels", "range_4_20ma", "min", "max"):
        if entry.source is None and key in entry.model_fields_set:
            yield key, "applies to live readings only; remove it, or give the signal a source"
    if entry.min is not None and entry.max is not None and entry.min >= entry.max:
        yield "max", "must be above min"
    if entry.range_4_20ma and entry.range_4_20ma[0] == entry.range_4_20ma[1]:
        yield "range_4_20ma", "needs two different values: the one at 4 mA, then the one at 20 mA"
    if entry.type and "int" in entry.type:
        words = 2 ** (16 * entry.registers)
        for sentinel in entry.sentinels or ():
            if not sentinel.is_integer() or not -words / 2 <= sentinel <= float(words - 1):
                yield (
                    "sentinels",
                    f"{entry.type} cannot hold {sentinel:g}; give the raw number, before scale and offset",
                )


def is_node_id(text: str) -> bool:
    parts = NODE_ID.fullmatch(text)
    if parts is None or int(parts["index"] or 0) > 65535:
        return False
    kind, name = parts["identifier"].split("=", 1)
    try:
        if kind == "g":
            uuid.UUID(name)
        elif kind == "b":
            b64decode(name, validate=True)
    except ValueError:
        return False
    return kind != "i" or int(name) < 2**32


def _node_problems(entry: SignalConfig) -> Iterator[tuple[str, str]]:
    if not is_node_id(entry.node or ""):
        yield "node", 'an OPC UA signal needs a node such as "nsu=urn:plant;s=P101.Speed"'
    for key in _REGISTER_KEYS:
        if key in entry.model_fields_set:
            yield key, "applies to Modbus sources only; remove it"


def _register_problems(entry: SignalConfig) -> Iterator[tuple[str, str]]:
    if entry.node:
        yield "node", "applies to OPC UA sources only; a Modbus signal takes address and type"
    if entry.type is None:
        yield "type", 'is needed for a Modbus signal, such as "float32" or "int16"'
    if entry.address is None:
        yield "address", "is needed for a Modbus signal"
    elif entry.address + entry.registers > 65536:
        yield "address", f"a {entry.type} here would pass the last register, 65535"


def _check(entry: SignalConfig | None, info: ValidationInfo) -> SignalConfig | None:
    if entry is not None:
        source_urls = info.context.source_urls if isinstance(info.context, Context) else {}
        raise_problems(_problems(Signal(str(info.field_name)), entry, source_urls))
    return entry


_Entry = Annotated[SignalConfig | None, AfterValidator(_check)]


class SignalsConfig(Section):
    flow: _Entry = None
    """Volume flow through the pump."""
    discharge_pressure: _Entry = None
    """Gauge, unless the unit says absolute."""
    suction_pressure: _Entry = None
    """Gauge, unless the unit says absolute."""
    differential_pressure: _Entry = None
    """Across the pump. It is used ahead of single gauges."""
    sump_level: _Entry = None
    """A height above the pump's centre line, or `%` from `suction.level_empty` to `level_full`."""
    density: _Entry = None
    """A density, or solids by weight (`%w`) or by volume (`%v`)."""
    speed: _Entry = None
    """`rpm`, or the motor's `Hz` or `%` of its rated speed."""
    current: _Entry = None
    """Line current, or `%` of the rated current."""
    voltage: _Entry = None
    """Line to line, where the current is measured."""
    power: _Entry = None
    """Electrical power, or `%` of the motor's rated power."""
    torque: _Entry = None
    """At the motor's shaft, or `%` of its rated torque."""
    cyclones_open: _Entry = None
    """How many cyclones take feed."""
    gas_fraction: _Entry = None
    """Gas by volume."""
    flow_quality: _Entry = None
    """A sonar meter's quality figure."""
    temperature: _Entry = None
    """Of the slurry."""

    def entries(self) -> dict[Signal, SignalConfig]:
        return {signal: entry for signal in Signal if (entry := getattr(self, signal)) is not None}
