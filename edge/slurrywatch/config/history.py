"""The `[history]` table: how to read historian exports."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from slurrywatch.config.fields import Section, quantity, written
from slurrywatch.config.site import known_zone
from slurrywatch.errors import UserError

DateOrder = Literal["day_first", "month_first", "year_first"]


class SettingNeededError(UserError):
    """A file can be read in two ways, and this key decides."""

    def __init__(self, key: str, doubt: str, example: str) -> None:
        super().__init__(f"{doubt} Under [history] in the config, set {key} = {example}.")
        self.key = key


class HistoryConfig(Section):
    """How to read what an export does not settle itself. Times are in seconds."""

    timezone: str | None = None
    """For timestamps that carry no zone, if they are not in the site's. Many archives keep `"UTC"`."""
    date_order: DateOrder | None = None
    """For dates such as 01/02/2025, where the file does not settle it."""
    year: Annotated[int, Field(ge=1970, le=2099)] | None = None
    """For dates that have no year."""
    decimal_mark: Literal[".", ","] | None = None
    """For numbers such as 1,234, where the file does not settle it."""
    encoding: str | None = None
    """The code page of files that are not Unicode, such as `"cp1251"`, if it is not found unaided."""
    good_quality: list[int | str] | None = None
    """The entries of a quality column that mean good, such as `[0, "OK"]`, in place of the vendors' rules."""
    max_hold: Annotated[float, quantity("time", "0 s", "7 d")] = written("1 h")
    """The longest gap between two readings of a tag across which the first is held."""
    max_setpoint_hold: Annotated[float, quantity("time", "0 s", "366 d")] = written("30 d")
    """The same for a set-point or a count, and for the zero of a stopped pump."""

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        return None if name is None else known_zone(name)

    @field_validator("encoding")
    @classmethod
    def _known_code_page(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                b"\xe9,1".decode(name, "replace")
        except (LookupError, ValueError):
            raise ValueError(f'unknown encoding "{name}"; use a name such as "cp1252", "cp1251" or "gbk"') from None
        return name
