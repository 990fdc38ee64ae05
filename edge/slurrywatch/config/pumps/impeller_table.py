"""The `[pumps.ID.impeller]` table."""

import math
from typing import Annotated

from pydantic import Field

from slurrywatch.config.fields import Section, quantity
from slurrywatch.model.pump import Impeller


class ImpellerConfig(Section):
    """The impeller's sizes and limits, for velocities and erosion."""

    eye_diameter: Annotated[float, quantity("length", "10 mm", "3 m")] | None = None
    """At the vanes' leading edge; gives `duty` the inlet velocity."""
    outlet_width: Annotated[float, quantity("length", "1 mm", "2 m")] | None = None
    """Between the shrouds at the rim; gives `duty` the exit velocities."""
    tip_speed_limit: Annotated[float, quantity("velocity", "5 m/s", "120 m/s")] | None = None
    """`duty` warns above it. Usual guides are 40 m/s for dirty water, 30 for heavy slurry and 26 for rubber."""
    erosion_exponent: Annotated[float, Field(ge=1, le=4)] = 2.0
    """Erosion goes with velocity to this power."""

    def build(self) -> Impeller:
        """Gives the impeller, with NaN for what is not set."""
        return Impeller(
            eye_diameter=self.eye_diameter or math.nan,
            outlet_width=self.outlet_width or math.nan,
            tip_speed_limit=self.tip_speed_limit or math.nan,
            erosion_exponent=self.erosion_exponent,
        )
