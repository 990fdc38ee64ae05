"""The `[[shutdowns]]` tables."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from typing import Annotated

from pydantic import BeforeValidator, Field

from slurrywatch.config.fields import Label, Section, suggest
from slurrywatch.model.shutdowns import Shutdown

_YEARS = range(2000, 2101)


def shutdown_date(value: object) -> datetime.date:
    """Reads a TOML date, or the same in quotes, and drops any time of day. Raises ValueError for anything else."""
    try:
        day = datetime.datetime.fromisoformat(str(value).strip()).date()
    except ValueError:
        raise ValueError("needs a date as year, month and day, such as 2027-03-14") from None
    if day.year not in _YEARS:
        raise ValueError(f"needs a year from {_YEARS[0]} to {_YEARS[-1]}")
    return day


class ShutdownConfig(Section):
    """One planned shutdown."""

    date: Annotated[datetime.date, BeforeValidator(shutdown_date)]
    """Its first day, such as `2027-03-14`. See [planning.md](planning.md)."""
    name: Label | None = None
    """Such as "Mill reline"."""
    pumps: Annotated[list[str], Field(min_length=1)] | None = None
    """The pumps that can be worked on in it. All, if left out."""

    def build(self) -> Shutdown:
        """Gives the shutdown as the planning takes it."""
        return Shutdown(self.date, tuple(sorted(set(self.pumps or ()))), self.name or "")


def shutdown_problems(tables: Sequence[ShutdownConfig], pump_ids: Collection[str]) -> Iterator[tuple[str, str]]:
    """Finds unknown pumps. Gives the dotted key of each, and what is wrong."""
    for number, table in enumerate(tables, start=1):
        for pump_id in table.pumps or ():
            if pump_id not in pump_ids:
                yield f"shutdowns.{number}.pumps", f'there is no pump "{pump_id}"; {suggest(pump_id, pump_ids)}'
