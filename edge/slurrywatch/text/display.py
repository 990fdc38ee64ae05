"""Writes numbers, units, money and times as the site's people read them, for the page, the report and `status`."""

import math
from dataclasses import dataclass
from datetime import datetime

from slurrywatch.config.site import SiteConfig
from slurrywatch.config.units import any_unit
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.messages import Message
from slurrywatch.model.results import two_figures
from slurrywatch.model.time import SECOND_MS, TimeMs, local_date
from slurrywatch.text import formats
from slurrywatch.text.language import gettext as _
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch.text.site_units import site_unit, symbol

UNKNOWN = "–"
_NO_BREAK_SPACE = "\u00a0"  # Keeps a unit on its number's line.
# The metric unit of a column, by the end of its name.
_UNITS = {"_m3_h": "m3/h", "_t_h": "t/h", "_kw": "kW", "_m": "m", "_rpm": "rpm", "_pct": "%", "_of_bep": "%"}


def number(value: float | None, digits: int = 1, unit: str = "") -> str:
    """Writes a number with `digits` decimals and its unit, or a dash if it is unknown."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    rounded = round(value, digits) + 0.0  # Adding 0.0 turns -0.0 into 0.0.
    text = formats.figure(rounded, f",.{digits}f").replace("-", "−")
    return f"{text}{_NO_BREAK_SPACE}{symbol(unit)}" if unit else text


def roughly(value: float, unit: str = "") -> str:
    """Writes a number to two significant figures, which is all that is known of lost energy."""
    digits = 2 if 0 < abs(value) < 1 else 0
    return number(two_figures(value), digits, unit)


def reading(value: float | None, unit: str) -> str:
    """Writes an instrument's reading to about four significant figures, or whole if it is a whole number."""
    if value is None or value == round(value):
        return number(value, 0, unit)
    digits = 3 - math.floor(math.log10(abs(value)))
    return number(value, min(max(digits, 0), 4), unit)


def loss(loss_pct: Estimate) -> str:
    """Writes a loss in %. One that may be nothing gets no number, as in the verdict."""
    return number(loss_pct.value, 1, "%") if loss_pct.is_measurable or not loss_pct.known else _("None seen")


def likely(loss_pct: Estimate) -> str:
    """Writes the 95 % interval of a loss, or only its high end if the loss is not measurable."""
    if loss_pct.is_measurable:
        return _("likely {low} to {high}").format(low=number(loss_pct.low), high=number(loss_pct.high))
    return _("at most {most}").format(most=number(max(loss_pct.high, 0), 1, "%"))


@dataclass(frozen=True)
class Display:
    """Writes values in one site's units, currency and time zone. A `column` is a name such as `flow_m3_h`."""

    site: SiteConfig

    def unit(self, column: str) -> str:
        """Gives the symbol of the unit in which the site sees a column."""
        return symbol(self._units(column)[1])

    @property
    def mass_unit(self) -> str:
        """Gives the symbol of the site's unit for a mass of solids."""
        return self.unit("solids_t_h").removesuffix("/h")

    def factor(self, column: str) -> float:
        """Gives the factor from a column's metric unit to the site's."""
        metric, unit = self._units(column)
        return 1.0 if unit == metric else any_unit(metric).factor / any_unit(unit).factor

    def amount(self, value: float, column: str, digits: int = 1) -> str:
        """Writes a value of that column in the site's unit, or a dash if it is NaN."""
        return number(value * self.factor(column), digits, self.unit(column))

    def tonnes(self, mass_t: float) -> str:
        """Writes a mass of solids in the site's unit, or a dash if none is known."""
        if mass_t == 0:
            return UNKNOWN
        return number(mass_t * self.factor("solids_t_h"), 0, self.mass_unit)

    def cost_per_tonne(self, cost: float) -> str:
        """Writes a cost per tonne for the site's unit of mass, to three figures, or a dash if it is NaN."""
        own = cost / self.factor("solids_t_h")
        digits = max(2 - math.floor(math.log10(own)), 0) if own > 0 else 0
        return number(own, digits, f"{self.site.currency or ''}/{self.mass_unit}")

    def money(self, kwh: float) -> str:
        """Writes what that much energy costs. It is empty if the site has no energy price."""
        price = self.site.energy_price
        return roughly(kwh * price, self.site.currency or "") if price else ""

    def sentence(self, message: Message | None) -> str:
        """Writes a message as a sentence, and None as nothing."""
        return "" if message is None else sentence(message, Locale(self.site.zone, self.site.units))

    def moment(self, time: TimeMs) -> str:
        """Writes a local date and time, such as "14 Mar 2026 16:30"."""
        return formats.moment(time, self.site.zone)

    def day(self, time: TimeMs) -> str:
        """Writes a local date, such as "14 Mar 2026"."""
        return formats.written(local_date(time, self.site.zone))

    def local(self, time: TimeMs, pattern: str = "%Y-%m-%d %H:%M") -> str:
        """Writes a local time by a `strftime` pattern. The default has no zone, so that no browser can shift it."""
        return datetime.fromtimestamp(time // SECOND_MS, self.site.zone).strftime(pattern)

    def _units(self, column: str) -> tuple[str, str]:
        """Gives a column's metric unit, and the site's."""
        metric = next((unit for ending, unit in _UNITS.items() if column.endswith(ending)), "")
        return metric, site_unit(metric, self.site.units)
