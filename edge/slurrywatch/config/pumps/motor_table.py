"""The `[pumps.ID.motor]` table."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slurrywatch.config.fields import Section, quantity, raise_problems, written
from slurrywatch.physics.motor import Motor

_BELT_OR_GEARS = 0.97  # Their usual efficiency.
_Current = Annotated[float, quantity("current", "0.1 A", "20 kA")]
_Efficiency = Annotated[float, quantity("share", "50 %", "100 %")]
Speed = Annotated[float, quantity("speed", "20 rpm", "20000 rpm")]


class MotorConfig(Section):
    """The nameplate, the drive, and where the electrical signals are measured."""

    rated_power: Annotated[float, quantity("power", "100 W", "50 MW")] | None = None
    """Nameplate shaft power."""
    rated_voltage: Annotated[float, quantity("voltage", "100 V", "20 kV")] | None = None
    """Nameplate voltage; used where there is no voltage signal."""
    rated_current: _Current | None = None
    """Nameplate current."""
    rated_speed: Speed | None = None
    """Nameplate speed of the motor."""
    rated_frequency: Annotated[float, quantity("frequency", "5 Hz", "400 Hz")] | None = None
    """Needed for a speed signal in Hz."""
    no_load_current: _Current | None = None
    """Best measured uncoupled; otherwise estimated from the power factor."""
    power_factor: Annotated[float, Field(ge=0.3, le=1.0)] = 0.86
    """At rated load."""
    efficiency: _Efficiency = written("95 %")
    """At rated load."""
    drive: Literal["vfd", "none"] = "vfd"
    """`none` is direct on line."""
    measured_at: Literal["motor", "supply"] = "motor"
    """Where current and power are measured: the motor's terminals (a VFD's output) or upstream of the VFD."""
    speed_ratio: Annotated[float, Field(ge=0.1, le=50)] = 1.0
    """Motor speed over pump speed, for a belt or gearbox."""
    speed_measured_at: Literal["pump", "motor"] = "pump"
    """Which shaft a speed signal in rpm belongs to."""
    transmission_efficiency: _Efficiency | None = None
    """Of the belt or gearbox; 97 % if there is a `speed_ratio`."""
    fixed_power_factor: bool = False
    """Take power as voltage × current × `power_factor`, as the paper does. On a VFD's output this hides wear."""
    phases: Literal[1, 3] = 3
    """With `fixed_power_factor`, 1 gives the paper's equation 3 as printed."""

    @model_validator(mode="after")
    def _nameplate_agrees(self) -> Self:
        raise_problems(self._problems())
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        if self.no_load_current and self.rated_current and self.no_load_current >= 0.9 * self.rated_current:
            yield "no_load_current", "must be well below rated_current; 28 to 50 % of it is usual"
        if self.phases == 1 and not self.fixed_power_factor:
            yield "phases", "1 needs fixed_power_factor = true"

    def build(self) -> Motor:
        """Gives the motor, with NaN for what is not set."""
        return Motor(
            rated_power=self.rated_power or math.nan,
            rated_voltage=self.rated_voltage or math.nan,
            rated_current=self.rated_current or math.nan,
            rated_speed=self.rated_speed or math.nan,
            no_load_current=self.no_load_current or math.nan,
            power_factor=self.power_factor,
            efficiency=self.efficiency,
            vfd=self.drive == "vfd",
            metered_before_vfd=self.drive == "vfd" and self.measured_at == "supply",
            speed_ratio=self.speed_ratio,
            transmission_efficiency=self.transmission_efficiency or (1.0 if self.speed_ratio == 1 else _BELT_OR_GEARS),
            fixed_power_factor=self.fixed_power_factor,
            phases=self.phases,
        )
