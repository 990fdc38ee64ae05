"""One entry of `[pumps.ID.signals]`: where a reading is found, and its unit."""

from typing import Annotated, Literal

from pydantic import Field

from slurrywatch.config.fields import Section
from slurrywatch.config.units import Unit, find_unit, split_quantity
from slurrywatch.model.signals import Signal

RegisterType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]
ByteOrder = Literal["ABCD", "CDAB", "BADC", "DCBA"]
DeviceId = Annotated[int, Field(ge=0, le=255)]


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
        """Gives how many 16-bit Modbus registers the value fills, or 0 with no `type`."""
        return int(self.type[-2:]) // 16 if self.type else 0

    def unit_of(self, signal: Signal) -> Unit:
        """Gives the unit of the readings or the constant. Raises ValueError if it does not suit the signal."""
        return self.constant(signal)[1] if self.value is not None else find_unit(self.unit, *signal.spec.dimensions)

    def constant(self, signal: Signal) -> tuple[float, Unit]:
        """Gives the constant's number and unit. Raises ValueError if they do not suit the signal."""
        text = f"{self.value} {self.unit}" if self.unit and isinstance(self.value, float) else self.value
        return split_quantity(text, *signal.spec.dimensions)
