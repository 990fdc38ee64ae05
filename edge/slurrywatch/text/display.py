"""Numbers, units and times as the site's people read them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from slurrywatch.config.site import SiteConfig
from slurrywatch.config.units import any_unit
from slurrywatch.model.messages import Message
from slurrywatch.model.results import two_figures
from slurrywatch.model.time import local_date
from slurrywatch.text.formats import moment, written
from slurrywatch.text.sentences import Locale, sentence

UNKNOWN = "–"
_SPACE = "\u00a0"  # Keeps a unit on its number's line.
# By the end of a value's name: its unit, and the US one.
_UNITS = {
    "_m3_h": ("m3/h", "gpm"),
    "_t_h": ("t/h", "ston/h"),
    "_kw": ("kW", "hp"),
    "_m": ("m", "ft"),
    "_rpm": ("rpm", "rpm"),
    "_pct": ("%", "%"),
    "_of_bep": ("%", "%"),
}
_PRINTED = {"m3/h": "m³/h", "kg/m3": "kg/m³", "lb/ft3": "lb/ft³", "degC": "°C", "degF": "°F"}


def number(value: Any, digits: int = 1, unit: str = "") -> str:
    if not isinstance(value, int | float) or not math.isfinite(value):
        return UNKNOWN
    text = f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")
    return f"{text}{_SPACE}{_PRINTED.get(unit, unit)}" if unit else text


def roughly(value: float, unit: str = "") -> str:
    """To two figures, which is all that is known of lost energy."""
    return number(two_figures(value), 0 if abs(value) >= 1 or value == 0 else 2, unit)


def reading(value: float | None, unit: str) -> str:
    """To about four figures, whatever the instrument's unit."""
    digits = 0 if not value or value == round(value) else 3 - math.floor(math.log10(abs(value)))
    return number(value, min(max(digits, 0), 4), unit)


def likely(values: Mapping[str, float], name: str) -> str:
    """The 95 % interval of a loss."""
    low, high = values[f"{name}_low"], values[f"{name}_high"]
    return f"likely {number(low)} to {number(high)}" if low > 0 else f"at most {number(max(high, 0), 1, '%')}"


@dataclass(frozen=True)
class Display:
    site: SiteConfig

    def unit(self, name: str) -> str:
        unit = self._units(name)[self.site.units == "us"]
        return _PRINTED.get(unit, unit)

    def factor(self, name: str) -> float:
        """From the metric value of that name to the site's unit."""
        metric, us = self._units(name)
        return any_unit(metric).factor / any_unit(us).factor if self.site.units == "us" and metric != us else 1.0

    def amount(self, values: Mapping[str, Any], name: str, digits: int = 1) -> str:
        value = values.get(name)
        return UNKNOWN if value is None else number(value * self.factor(name), digits, self.unit(name))

    def tonnes(self, mass: float | None) -> str:
        return number(mass and mass * self.factor("solids_t_h"), 0, self.unit("solids_t_h").removesuffix("/h"))

    def money(self, kwh: float) -> str:
        """Empty with no energy price."""
        price = self.site.energy_price
        return roughly(kwh * price, self.site.currency or "") if price else ""

    def sentence(self, message: Message) -> str:
        return sentence(message, Locale(self.site.zone))

    def moment(self, time: int) -> str:
        return moment(time, self.site.zone)

    def day(self, time: int) -> str:
        return written(local_date(time, self.site.zone))

    def local(self, time: int, form: str = "%Y-%m-%d %H:%M") -> str:
        """With no zone, so that the reader's browser cannot shift it."""
        return datetime.fromtimestamp(time // 1000, self.site.zone).strftime(form)

    @staticmethod
    def _units(name: str) -> tuple[str, str]:
        return next((units for ending, units in _UNITS.items() if name.endswith(ending)), ("", ""))
