"""The `[pumps.ID.curve]` table: the maker's clear-water curve."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from slurrywatch.config.fields import Context, ProblemsError, Section, raise_problems
from slurrywatch.config.pumps.motor_table import Speed
from slurrywatch.config.units import find_unit, parse_quantity
from slurrywatch.errors import UserError
from slurrywatch.physics.base import RPM
from slurrywatch.physics.curve import MakerCurve


class Series(Section):
    """A list of numbers in one unit."""

    unit: str
    values: Annotated[list[Annotated[float, Field(ge=0, le=1e9)]], Field(min_length=3, max_length=500)]

    def in_si(self, dimension: str) -> tuple[float, ...]:
        """Gives the values in SI units. Raises ValueError if the unit is not of that dimension."""
        unit = find_unit(self.unit, dimension)
        return tuple(float(unit.to_si(value)) for value in self.values)


def series_of(dimension: str) -> AfterValidator:
    """Gives a validator that the unit of a series is of that dimension."""

    def check(series: Series) -> Series:
        try:
            series.in_si(dimension)
        except ValueError as error:
            raise ProblemsError([("unit", str(error))]) from None
        return series

    return AfterValidator(check)


def rpm_of(speed: object) -> float | None:
    """Reads a curve's speed in rpm, or gives None if it is missing or wrong."""
    try:
        return parse_quantity(speed, "speed") / RPM
    except ValueError:
        return None  # The key's own check says what is wrong.


class CurveConfig(Section):
    """The points of the curve, from lists or from a file."""

    speed: Speed
    """The pump speed that the curve is drawn for."""
    file: str | None = None
    """A small CSV or xlsx table in place of the four lists below, with headers such as `Flow (m3/h)` and `Head (m)`."""
    flow: Annotated[Series, series_of("flow")]
    """Three or more rising flows, as `{ unit = "m3/h", values = [...] }`."""
    head: Annotated[Series, series_of("length")]
    """At those flows."""
    efficiency: Annotated[Series, series_of("share")] | None = None
    """At those flows."""
    npsh_required: Annotated[Series, series_of("length")] | None = None
    """At those flows."""

    @model_validator(mode="before")
    @classmethod
    def _from_file(cls, keys: Any, info: ValidationInfo) -> Any:
        if not isinstance(keys, dict) or not isinstance(keys.get("file"), str):
            return keys
        from slurrywatch.config.pumps.curve_file import read_curve  # Slow to import, and often not needed.

        folder = info.context.folder if isinstance(info.context, Context) else Path()
        try:
            series = read_curve(folder / keys["file"], rpm_of(keys.get("speed")))
        except (UserError, ValueError) as error:
            raise ProblemsError([("file", str(error))]) from None
        raise_problems((key, f"is also given by {keys['file']}; remove one") for key in series if key in keys)
        return keys | series

    @model_validator(mode="after")
    def _is_a_pump_curve(self) -> Self:
        raise_problems(self._problems())
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        points = len(self.flow.values)
        if any(second <= first for first, second in pairwise(self.flow.values)):
            yield "flow", "values must rise from each to the next"
        for key in ("head", "efficiency", "npsh_required"):
            if (series := getattr(self, key)) and len(series.values) != points:
                yield key, f"has {len(series.values)} values, but flow has {points}"
        if self.head.values[-1] >= max(self.head.values):
            yield "head", "must fall towards the highest flow; are the values in reverse order?"
        if self.efficiency and not 0.1 <= max(self.efficiency.in_si("share")) < 1:
            yield "efficiency", 'must peak between 10 and 100 %; for values such as 0.78 use unit = "fraction"'

    def build(self) -> MakerCurve:
        """Gives the curve in SI units."""
        return MakerCurve(
            speed=self.speed,
            flows=self.flow.in_si("flow"),
            heads=self.head.in_si("length"),
            efficiencies=self.efficiency.in_si("share") if self.efficiency else (),
            npsh=self.npsh_required.in_si("length") if self.npsh_required else (),
        )
