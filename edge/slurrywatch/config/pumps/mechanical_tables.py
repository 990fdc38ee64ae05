"""The `[pumps.ID.bearings]`, `[pumps.ID.gland]` and `[pumps.ID.upsets]` tables."""

from typing import Annotated

from slurrywatch.config.fields import Section, quantity, written
from slurrywatch.model.mechanical import BearingLimits, GlandLimits, PointLimits, UpsetLimits
from slurrywatch.model.time import Seconds

_Vibration = Annotated[float, quantity("vibration", "0.5 mm/s", "80 mm/s")]
_Temperature = Annotated[float, quantity("temperature", "30 degC", "190 degC")]
_Delay = Annotated[Seconds, quantity("time", "0 s", "24 h")]


class BearingsConfig(Section):
    """The fixed limits of every vibration point and every bearing temperature of a pump."""

    vibration_limit: _Vibration = written("6.3 mm/s")
    """Overall velocity, RMS, above which a warning is raised."""
    vibration_danger: _Vibration = written("8.9 mm/s")
    """Above this, and above the limit, the alert is critical."""
    temperature_limit: _Temperature = written("100 degC")
    """The bearing temperature above which a warning is raised."""
    temperature_danger: _Temperature = written("120 degC")
    """Above this, and above the limit, the alert is critical."""
    delay: _Delay = written("10 min")
    """How long a reading may be above a limit."""

    def build(self) -> BearingLimits:
        """Gives the limits in SI units."""
        return BearingLimits(
            PointLimits(self.vibration_limit, max(self.vibration_limit, self.vibration_danger)),
            PointLimits(self.temperature_limit, max(self.temperature_limit, self.temperature_danger)),
            self.delay,
        )


class GlandConfig(Section):
    """When the gland water has failed."""

    least_margin: Annotated[float, quantity("pressure", "-5000 kPa", "5000 kPa")] = written("35 kPa")
    """The least by which `gland_pressure` must exceed the discharge pressure, as the two gauges read."""
    least_flow: Annotated[float, quantity("flow", "0 l/min", "900 l/min")] | None = None
    """The least `gland_flow`. If left out, it is 30 % of the usual flow, and at least 0.2 l/min."""
    delay: _Delay = written("2 min")
    """How long either may be too low while the pump runs."""

    def build(self) -> GlandLimits:
        """Gives the limits in SI units."""
        return GlandLimits(self.least_margin, self.least_flow, self.delay)


class UpsetsConfig(Section):
    """When surging, cavitation and sanding are reported."""

    alert: bool = True
    """With `false`, their hours are still counted, but they raise no event or alert."""
    swing: Annotated[float, quantity("share", "1 %", "100 %")] = written("5 %")
    """The swing, RMS, that flow and power must share to count as surging."""
    delay: _Delay = written("30 min")
    """How long an upset must last."""

    def build(self) -> UpsetLimits:
        """Gives the limits in SI units."""
        return UpsetLimits(self.alert, self.swing, self.delay)
