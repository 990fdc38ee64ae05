"""The `[pumps.ID.suction]`, `[pumps.ID.discharge]` and `[pumps.ID.system]` tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from slurrywatch.config.fields import Height, ProblemsError, Section, quantity, written
from slurrywatch.physics.head import Side
from slurrywatch.physics.pipe import Pipe
from slurrywatch.physics.system import System

_Bore = Annotated[float, quantity("length", "10 mm", "5 m")]
_Length = Annotated[float, quantity("length", "0 m", "500 km")]
_Roughness = Annotated[float, quantity("length", "0 mm", "20 mm")]
_Fittings = Annotated[float, Field(ge=0, le=1000)]


class SideConfig(Section):
    """What lies between the pump and its gauge, on either side."""

    pipe_diameter: _Bore | None = None
    """Inside diameter. Without it there is no friction or velocity term."""
    pipe_length: _Length = written("0 m")
    """Between the pump and the gauge or sump."""
    roughness: _Roughness = written("0.05 mm")
    """Of the pipe's wall."""
    fittings: _Fittings = 0.0
    """The sum of the loss coefficients of bends and valves along that length."""
    gauge_height: Height = written("0 m")
    """Above the pump's centre line."""
    velocity_head: bool = True
    """`false` if the gauge sits on a distributor or vessel."""

    @model_validator(mode="after")
    def _friction_needs_diameter(self) -> Self:
        if (self.pipe_length or self.fittings) and self.pipe_diameter is None:
            raise ProblemsError([("pipe_diameter", "is needed to work out friction")])
        return self

    def build(self) -> Side:
        """Gives the side, with a pipe if it has a diameter."""
        diameter = self.pipe_diameter
        pipe = Pipe(diameter, self.pipe_length, self.roughness, self.fittings) if diameter else None
        return Side(pipe, self.gauge_height, self.velocity_head)


class SuctionConfig(SideConfig):
    """The suction side, which may also have a sump."""

    level_empty: Height | None = None
    """Height of the sump's surface above the pump's centre line at a level of 0 %."""
    level_full: Height | None = None
    """The same at 100 %."""
    level: Height | None = None
    """The height of that surface for the NPSH in `duty`; `level_empty` if left out."""
    temperature: Annotated[float, quantity("temperature", "0 degC", "200 degC")] = written("20 degC")
    """Of the slurry, for NPSH, where there is no temperature signal."""

    @model_validator(mode="after")
    def _full_above_empty(self) -> Self:
        if self.level_empty is not None and self.level_full is not None and self.level_full <= self.level_empty:
            raise ProblemsError([("level_full", "must be above level_empty; are the two swapped?")])
        return self


class SystemConfig(Section):
    """The whole line, from the sump to its end."""

    static_head: Height
    """From the sump's surface up to the end of the line. This table describes the whole line, for `duty`."""
    end_pressure: Annotated[float, quantity("pressure", "-100 kPa", "30 MPa")] = written("0 kPa")
    """At the end of the line, as at a cyclone's inlet."""
    pipe_diameter: _Bore | None = None
    """Inside diameter, if it is not `discharge.pipe_diameter`. The deposition margin uses it too."""
    pipe_length: _Length = written("0 m")
    """From the pump to the end of the line."""
    roughness: _Roughness | None = None
    """Of the pipe's wall, if it is not `discharge.roughness`."""
    fittings: _Fittings = 0.0
    """The sum of the loss coefficients along that length. Add 1 for the velocity lost at an open end."""
    friction_multiplier: Annotated[float, Field(ge=0.5, le=10)] | None = None
    """Friction with solids over friction without, as from graph 3b of Flygt's handbook. Replaces `slurry.friction`."""

    def build(self, discharge: SideConfig) -> System:
        """Gives the line. A diameter or roughness that is not set is the discharge side's."""
        diameter = self.pipe_diameter or discharge.pipe_diameter
        roughness = discharge.roughness if self.roughness is None else self.roughness
        pipe = Pipe(diameter, self.pipe_length, roughness, self.fittings) if diameter else None
        return System(self.static_head, pipe, self.end_pressure, self.friction_multiplier)
