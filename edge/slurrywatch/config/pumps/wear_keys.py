"""The keys that steer filtering and the wear estimate."""

import math
from datetime import date, datetime
from typing import Annotated

from pydantic import BeforeValidator, Field

from slurrywatch.config.fields import Section, Share, quantity, written
from slurrywatch.config.site import SiteConfig
from slurrywatch.model.pump import FilterLimits, Method, WearSettings
from slurrywatch.model.time import DAY_MS, SECOND_MS


class FiltersConfig(Section):
    """The limits by which samples are left out. Times are in seconds."""

    settle_time: Annotated[float, quantity("time", "0 s", "6 h")] = written("15 min")
    """Running is left out for this long after a start."""
    frozen_time: Annotated[float, quantity("time", "2 min", "30 d")] = written("20 min")
    """The shortest time for which a signal must stand still to count as frozen."""
    max_gas_fraction: Share = written("2 %")
    """Gas costs head, which would look like wear."""
    min_flow_quality: float = 0.2
    """The lowest sonar quality to accept."""

    def build(self) -> FilterLimits:
        """Gives the limits, with times in ms."""
        return FilterLimits(
            settle_time=round(self.settle_time * SECOND_MS),
            frozen_time=round(self.frozen_time * SECOND_MS),
            max_gas_fraction=self.max_gas_fraction,
            min_flow_quality=self.min_flow_quality,
        )


def _rebuild_date(value: object) -> date:
    """Reads a TOML date, or the same in quotes. A time of day is dropped."""
    try:
        day = datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        raise ValueError("must be a date, written as year-month-day, such as 2025-01-31") from None
    if not 1971 <= day.year <= 2200:
        raise ValueError(f"{day} is not possible here; check the year")
    return day


class WearKeys(Section):
    """The keys of `[pumps.ID]` that steer the wear estimate. `lead_time` is in seconds."""

    baseline_days: Annotated[int, Field(ge=1, le=90)] = 7
    """How many days with data make the baseline."""
    head_loss_limit: Annotated[float, quantity("share", "1 %", "60 %")] = written("10 %")
    """The loss of head at which the pump is due for a rebuild."""
    last_rebuild: Annotated[date, BeforeValidator(_rebuild_date)] | None = None
    """The day on which the wet end was last renewed, such as `2025-01-31`. It counts as a logged overhaul."""
    lead_time: Annotated[float, quantity("time", "0 d", "730 d")] = written("21 d")
    """`wear_warning` is also raised when the limit is forecast within this time."""
    max_speed: Annotated[float, quantity("speed", "10 rpm", "20000 rpm")] | None = None
    """The highest speed that the pump may run at. On a VFD the default is the motor's rated speed."""
    attainable_efficiency: Annotated[float, quantity("share", "10 %", "100 %")] | None = None
    """What lost energy is counted against. The default is the baseline pump at its BEP on clear liquid."""
    rebuild_cost: Annotated[float, Field(gt=0, le=1e15)] | None = None
    """Parts, labour and lost production. With the site's `energy_price` it gives the cheapest day to rebuild."""
    method: Method = Method.TREND
    """`paper` chooses van der Spek et al.'s two-day fits, for comparison. They raise no wear or instrument alerts."""
    filters: FiltersConfig = FiltersConfig()

    def wear_settings(self, site: SiteConfig) -> WearSettings:
        """Gives the settings, with the site's prices, and NaN for what is not set."""
        return WearSettings(
            method=self.method,
            baseline_days=self.baseline_days,
            head_loss_limit=self.head_loss_limit,
            lead_days=self.lead_time * SECOND_MS / DAY_MS,
            max_speed=self.max_speed or math.nan,
            attainable_efficiency=self.attainable_efficiency or math.nan,
            energy_price=site.energy_price or math.nan,
            rebuild_cost=self.rebuild_cost or math.nan,
            last_rebuild=self.last_rebuild,
            currency=site.currency or "",
        )
