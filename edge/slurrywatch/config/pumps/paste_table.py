"""The `[pumps.ID.slurry.paste]` table: a non-Newtonian slurry."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from slurrywatch.config.fields import Section, Share, quantity, raise_problems, written
from slurrywatch.config.pumps.curve_table import Series, series_of
from slurrywatch.config.pumps.motor_table import Speed
from slurrywatch.model.slurry import Paste
from slurrywatch.physics.paste import Rheology

ParticleSize = Annotated[float, quantity("length", "0.1 um", "200 mm")]


class PasteTestConfig(Section):
    """Heads measured while the pump ran on the paste."""

    speed: Speed
    """The pump's speed during a test on the sampled paste. The passage width is fitted to its points."""
    flow: Annotated[Series, series_of("flow")]
    """Three or more flows, as `{ unit = "l/s", values = [...] }`."""
    head: Annotated[Series, series_of("length")]
    """Measured at those flows, as a height of paste."""

    @model_validator(mode="after")
    def _are_points(self) -> Self:
        raise_problems(self._problems())
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        if len(self.head.values) != len(self.flow.values):
            yield "head", f"has {len(self.head.values)} values, but flow has {len(self.flow.values)}"
        for key, series in (("flow", self.flow), ("head", self.head)):
            if min(series.values) < 1e-6:
                yield key, "values must be above zero; leave the shut-off point out"


class PasteConfig(Section):
    """The paste's rheology, and any coarse solids in it."""

    yield_stress: Annotated[float, quantity("pressure", "0 Pa", "5 kPa")] = written("0 Pa")
    """Of the sheared paste without its coarse solids, from a rheometer rather than a slump or vane test."""
    consistency: Annotated[float, quantity("viscosity", "0.1 mPa s", "1000 Pa s")]
    """K, with Pa·sⁿ written as `"Pa s"`. For a Bingham plastic, its plastic viscosity."""
    flow_index: Annotated[float, Field(ge=0.1, le=2)] = 1.0
    """n. Leave it out for a Bingham plastic."""
    passage_width: Annotated[float, quantity("length", "2 mm", "2 m")] | None = None
    """Pullum's w. Without it or a `test`, 0.145 of the impeller's diameter."""
    coarse_d50: ParticleSize | None = None
    """Of solids that are too coarse to be part of the paste, such as sand."""
    coarse_share: Share | None = None
    """Their share of all the solids."""
    test: PasteTestConfig | None = None

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        raise_problems(self._problems())
        return self

    def _problems(self) -> Iterator[tuple[str, str]]:
        if self.coarse_d50 is not None and self.coarse_share is None:
            yield "coarse_share", 'is needed with coarse_d50, such as "30 %"'
        if self.coarse_share is not None and self.coarse_d50 is None:
            yield "coarse_d50", 'is needed with coarse_share, such as "2 mm"'
        if self.test and self.passage_width:
            yield "passage_width", "is fitted to the test points; give one or the other"

    def build(self) -> Paste:
        """Gives the paste, before any passage width is fitted to the test."""
        return Paste(
            Rheology(self.yield_stress, self.consistency, self.flow_index),
            passage_width=self.passage_width,
            coarse_d50=self.coarse_d50,
            coarse_share=self.coarse_share or 0.0,
        )
