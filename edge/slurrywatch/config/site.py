"""The `[site]` table."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from slurrywatch.config.fields import Label, RelativePath, Section, quantity, suggest, written


class SiteConfig(Section):
    name: Label = "Plant"
    """Tells this agent's data from other plants' in InfluxDB."""
    timezone: str = "UTC"
    """An IANA name. It sets the days, and reads timestamps that carry no zone."""
    state_dir: RelativePath = written("state")
    """The folder of the store."""
    altitude: Annotated[float, quantity("length", "-4000 m", "6000 m")] = written("0 m")
    """Sets the air pressure, for absolute gauges and NPSH."""
    units: Literal["metric", "us"] = "metric"
    """The units that people are shown. Files and InfluxDB are always metric."""
    energy_price: Annotated[float, Field(gt=0, le=1e9)] | None = None
    """Per kWh, such as 0.12. It puts a price on lost energy."""
    currency: Label | None = None
    """Shown after amounts of money, such as "USD"."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            hint = suggest(name, sorted(available_timezones()))
            hint = hint if hint.endswith("?") else 'use a name such as "America/Santiago"'
            raise ValueError(f'unknown time zone "{name}"; {hint}') from None
        return name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)
