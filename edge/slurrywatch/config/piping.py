"""The `[pumps.ID.suction]` and `[pumps.ID.discharge]` tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from slurrywatch.config.fields import Height, ProblemsError, Section, quantity, written
from slurrywatch.physics.head import Side
from slurrywatch.physics.pipe import Pipe


class SideConfig(Section):
    pipe_diameter: Annotated[float, quantity("length", "10 mm", "5 m")] | None = None
    """Inside diameter. Without it there is no friction or velocity term."""
    pipe_length: Annotated[float, quantity("length", "0 m", "500 km")] = written("0 m")
    """Between the pump and the gauge or sump."""
    roughness: Annotated[float, quantity("length", "0 mm", "20 mm")] = written("0.05 mm")
    """Of the pipe's wall."""
    fittings: Annotated[float, Field(ge=0, le=1000)] = 0.0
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
        diameter = self.pipe_diameter
        pipe = Pipe(diameter, self.pipe_length, self.roughness, self.fittings) if diameter else None
        return Side(pipe, self.gauge_height, self.velocity_head)


class SuctionConfig(SideConfig):
    level_empty: Height | None = None
    """Height of the sump's surface above the pump's centre line at a level of 0 %."""
    level_full: Height | None = None
    """The same at 100 %."""

    @model_validator(mode="after")
    def _full_above_empty(self) -> Self:
        if self.level_empty is not None and self.level_full is not None and self.level_full <= self.level_empty:
            raise ProblemsError([("level_full", "must be above level_empty; are the two swapped?")])
        return self
