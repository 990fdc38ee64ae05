"""The `[pumps.ID.slurry.sieve]` table."""

from typing import Annotated, Self

from pydantic import model_validator

from slurrywatch.config.fields import ProblemsError, Section
from slurrywatch.config.pumps.curve_table import Series, series_of
from slurrywatch.physics.sieve import SieveAnalysis, tyler_opening


class SieveConfig(Section):
    """A sieve analysis of the solids."""

    size: Series
    """Three or more openings in any order, as `{ unit = "mm", values = [...] }`. The unit `mesh` is Tyler's."""
    passing: Annotated[Series, series_of("share")]
    """The cumulative share, by weight, that passes each."""

    @model_validator(mode="after")
    def _is_a_sieve_curve(self) -> Self:
        self.build()
        return self

    def build(self) -> SieveAnalysis:
        """Gives the analysis, from the finest sieve up."""
        sizes, passing = self._sizes(), self.passing.in_si("share")
        if len(passing) != len(sizes):
            raise ProblemsError([("passing", f"has {len(passing)} values, but size has {len(sizes)}")])
        if max(passing) > 1:
            raise ProblemsError([("passing", "must be at most 100 %")])
        sieves = sorted(zip(sizes, passing, strict=True))
        return SieveAnalysis(sizes=tuple(size for size, _ in sieves), passing=tuple(share for _, share in sieves))

    def _sizes(self) -> tuple[float, ...]:
        in_mesh = self.size.unit.strip().lower() in ("mesh", "tyler", "tyler mesh")
        try:
            if in_mesh:
                sizes = tuple(float(tyler_opening(mesh)) for mesh in self.size.values)
            else:
                sizes = self.size.in_si("length")
        except ValueError as error:
            raise ProblemsError([("size", str(error) if in_mesh else f"{error}, mesh")]) from None
        if not all(1e-7 <= size <= 0.5 for size in sizes):
            raise ProblemsError(
                [("size", "each must be between 0.1 um and 500 mm; check the unit, and leave the pan out")]
            )
        return sizes
