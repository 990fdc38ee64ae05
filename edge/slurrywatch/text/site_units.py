"""The units in which a site's people see figures. `system` is the config's `site.units`."""

from typing import NamedTuple

from slurrywatch.config.units import Unit, any_unit
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Value
from slurrywatch.text.formats import figure
from slurrywatch.text.language import gettext as _

_US = {
    "m3/h": "gpm",
    "l/min": "gpm",
    "t/h": "ston/h",
    "kW": "hp",
    "m": "ft",
    "kPa": "psi",
    "kg/m3": "lb/ft3",
    "Nm": "lbf ft",
    "mm/s": "in/s",
    "degC": "degF",
}
_SYMBOLS = {"m3/h": "m³/h", "kg/m3": "kg/m³", "lb/ft3": "lb/ft³", "degC": "°C", "degF": "°F", "Nm": "N·m"}
# By a signal's first dimension.
_METRIC = {
    "flow": "m3/h",
    "pressure": "kPa",
    "length": "m",
    "density": "kg/m3",
    "speed": "rpm",
    "current": "A",
    "voltage": "V",
    "power": "kW",
    "torque": "Nm",
    "share": "%",
    "temperature": "degC",
    "vibration": "mm/s",
    "number": "count",
}
_DECIMALS = {"mm/s": 1, "in/s": 2, "l/min": 1, "gpm": 1, "psi": 1}  # In a sentence. Other units have none.


def symbol(unit: str) -> str:
    """Gives a unit as it is printed, such as "m³/h" for `m3/h`."""
    return _("count") if unit == "count" else _SYMBOLS.get(unit, unit)


def site_unit(metric: str, system: str) -> str:
    """Gives the unit that the site sees in place of a metric one."""
    return _US.get(metric, metric) if system == "us" else metric


class Conversion(NamedTuple):
    """The way from a metric unit to the site's."""

    metric: Unit
    shown: Unit

    @classmethod
    def of(cls, metric: str, system: str) -> "Conversion":
        """Gives the conversion from a metric unit, as the config spells it."""
        return cls(any_unit(metric), any_unit(site_unit(metric, system)))

    @classmethod
    def of_signal(cls, signal: Signal, system: str) -> "Conversion":
        """Gives the conversion from the metric unit that suits a signal."""
        return cls.of("l/min" if signal is Signal.GLAND_FLOW else _METRIC[signal.spec.dimensions[0]], system)

    @property
    def symbol(self) -> str:
        """Gives the site's unit as it is printed."""
        return symbol(self.shown.name)

    def convert(self, value: float) -> float:
        """Converts a metric value."""
        return value if self.shown == self.metric else float(self.shown.from_si(self.metric.to_si(value)))

    def from_si(self, value: Value) -> Value:
        """Converts a value in SI units."""
        return self.shown.from_si(value)

    def written(self, value: float, *, is_change: bool = False) -> str:
        """Writes a metric value in the site's unit. A change of temperature converts without the offset."""
        shown = value * self.metric.factor / self.shown.factor if is_change else self.convert(value)
        digits = _DECIMALS.get(self.shown.name, 0)
        return f"{figure(shown, f'.{digits}f')} {self.symbol}"
