"""One entry of `[pumps.ID.signals]`: where a reading is found, and its unit."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, ModelWrapValidatorHandler, PrivateAttr, field_validator, model_validator

from slurrywatch.config.fields import Section
from slurrywatch.config.units import Unit, find_unit, split_quantity
from slurrywatch.model.signals import Signal

RegisterType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
ByteOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]
DeviceId = Annotated[int, Field(ge=0, le=255)]
Table = Literal["holding", "input", "coil", "discrete"]

BIT_TABLES = ("coil", "discrete")
MODBUS_ADDRESSES = 65536  # In each table.
_TABLE_BY_FIRST_DIGIT: dict[str, Table] = {"1": "discrete", "3": "input", "4": "holding"}
_LIST_KEYS = ("address", "bit", "node", "index")
_MOST_PARTS = 200
_UNSUPPORTED_TYPES = ("string", "bcd", "float16", "int8", "uint8")


def data_sheet_address(number: int) -> tuple[Table, int] | None:
    """Gives the table and wire address that a data sheet means by a number such as 40001 or 300001, if it is one."""
    digits = str(number)
    table = _TABLE_BY_FIRST_DIGIT.get(digits[0])
    if table and len(digits) in (5, 6) and 1 <= int(digits[1:]) <= MODBUS_ADDRESSES:
        return table, int(digits[1:]) - 1
    return None


class SignalConfig(Section):
    """A signal's live address, historian column or constant, with its unit."""

    unit: str = ""
    """The unit of the live value after scale and offset, and of the column."""
    column: str | None = None
    """The tag or column name in a historian export."""
    value: str | float | None = None
    """A constant in place of a measurement, such as `"1000 kg/m3"`."""
    source: str | None = None
    """The name of a `[sources]` table."""
    address: Annotated[int, Field(ge=0)] | None = None
    """Modbus: the 0-based address on the wire, so register 40001 is holding address 0."""
    table: Table = "holding"
    """Modbus: holding or input registers, coils, or discrete inputs. The last two take no `type`."""
    type: RegisterType | None = None
    """Modbus: how the registers hold the number."""
    order: ByteOrder | None = None
    """Modbus: the order of the bytes on the wire, A being the most significant."""
    device_id: DeviceId | None = None
    """Modbus: the unit."""
    node: str | None = None
    """OPC UA: such as `nsu=urn:plant;s=P101.Speed`. An index (`ns=2;`) can move when the server restarts."""
    index: Annotated[int, Field(ge=0)] | None = None
    """OPC UA: the element of an array, from 0."""
    bit: Annotated[int, Field(ge=0, le=31)] | None = None
    """One bit of a register or of a node's whole number; 0 is the least significant. It needs no `type`."""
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

    _parts: tuple["SignalConfig", ...] = PrivateAttr(default=())

    @model_validator(mode="wrap")
    @classmethod
    def _split_lists(cls, keys: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Makes one part of each item where an address is a list, as in `bit = [0, 1, 2]`."""
        lists = {key: keys[key] for key in _LIST_KEYS if isinstance(keys, dict) and isinstance(keys.get(key), list)}
        if not lists:
            return validate(keys)
        length, *other_lengths = {len(items) for items in lists.values()}
        if other_lengths or not 1 <= length <= _MOST_PARTS:
            raise ValueError(f"{' and '.join(lists)} must list each valve once, with 1 to {_MOST_PARTS} items")
        parts = [keys | {key: items[at] for key, items in lists.items()} for at in range(length)]
        entry = validate(parts[0])
        entry._parts = tuple(cls.model_validate(part) for part in parts)
        if len(set(entry._parts)) < length:
            raise ValueError(f"{' and '.join(lists)} must list each valve once, but one is repeated")
        return entry

    @field_validator("address")
    @classmethod
    def _on_the_wire(cls, address: int | None) -> int | None:
        if address is None or address < MODBUS_ADDRESSES:
            return address
        if meant := data_sheet_address(address):
            raise ValueError(f'{address} is a data sheet\'s number; write table = "{meant[0]}", address = {meant[1]}')
        raise ValueError(f"must be at most {MODBUS_ADDRESSES - 1}")

    @field_validator("type", mode="before")
    @classmethod
    def _supported(cls, name: object) -> object:
        if str(name).lower().startswith(_UNSUPPORTED_TYPES):
            raise ValueError(f'"{name}" is not supported; the types are {", ".join(get_args(RegisterType))}')
        return name

    @property
    def parts(self) -> tuple["SignalConfig", ...]:
        """Gives the bits that the signal counts, if its address is a list. Its own keys are then the first's."""
        return self._parts

    @property
    def register_type(self) -> RegisterType:
        """Gives the type to decode. A coil or a status word that names none is one plain register."""
        return self.type or "uint16"

    @property
    def registers(self) -> int:
        """Gives how many Modbus addresses the value fills."""
        bits = int(self.register_type[-2:])
        return bits // 16

    def unit_of(self, signal: Signal) -> Unit:
        """Gives the unit of the readings or the constant. Raises ValueError if it does not suit the signal."""
        return self.constant(signal)[1] if self.value is not None else find_unit(self.unit, *signal.spec.dimensions)

    def constant(self, signal: Signal) -> tuple[float, Unit]:
        """Gives the constant's number and unit. Raises ValueError if they do not suit the signal."""
        text = f"{self.value} {self.unit}" if self.unit and isinstance(self.value, float) else self.value
        return split_quantity(text, *signal.spec.dimensions)
