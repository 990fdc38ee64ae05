"""The `[site]` and `[storage]` tables."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, field_validator

from slurrywatch.config.fields import Label, RelativePath, Section, quantity, suggest, written

Language = Literal["en", "es", "pt"]


def known_zone(name: str) -> str:
    """Gives back the name of an IANA time zone, or raises ValueError with the likely fix."""
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggest(name, sorted(available_timezones()))
        if not hint.endswith("?"):
            hint = 'use a name such as "America/Santiago"'
        raise ValueError(f'unknown time zone "{name}"; {hint}') from None
    return name


class SiteConfig(Section):
    """What holds for the whole plant."""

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
    language: Language = "en"
    """The [language](languages.md) of the report, the verdicts and the notices. The page follows the browser."""
    energy_price: Annotated[float, Field(gt=0, le=1e9)] | None = None
    """Per kWh, such as 0.12. It puts a price on lost energy."""
    currency: Label | None = None
    """Shown after amounts of money, such as "USD"."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        return known_zone(name)

    @property
    def zone(self) -> ZoneInfo:
        """The time zone that sets the days."""
        return ZoneInfo(self.timezone)


class StorageConfig(Section):
    """The limits of the store: its size in bytes, and a time in seconds."""

    max_size: Annotated[float, quantity("data size", "50 MB")] = written("10 GB")
    """The cap on the store. Raw polls go first; daily results, events and the maintenance log never."""
    raw_retention: Annotated[float, quantity("time", "1 min", "10 years")] = written("7 d")
    """How much raw polling is kept. Results come from one-minute means, which stay while the cap allows."""
