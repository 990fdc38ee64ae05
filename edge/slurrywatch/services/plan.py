"""The fleet's plan: what is due when, by area, and changes to the shutdown calendar."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from pydantic import ValidationError

from slurrywatch.config.root import Config
from slurrywatch.config.shutdowns import ShutdownConfig, shutdown_problems
from slurrywatch.errors import UserError
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.store import shutdown_edits
from slurrywatch.store.database import Database, transaction

_MOST_COMING = 200  # Shutdowns: every week for almost four years.


class Due(NamedTuple):
    """What falls on one day."""

    date: date
    shutdowns: list[Shutdown]
    rebuilds: list[PumpStatus]
    orders: list[PumpStatus]


@dataclass(frozen=True)
class FleetPlan:
    """The pumps, by area and then soonest first, and the shutdowns from `today` on."""

    today: date
    pumps: list[PumpStatus]
    shutdowns: list[Shutdown]

    @property
    def areas(self) -> dict[str, list[PumpStatus]]:
        """Gives the pumps of each area. Those with none come last, under an empty name."""
        areas: dict[str, list[PumpStatus]] = {}
        for status in self.pumps:
            areas.setdefault(status.pump.settings.area or "", []).append(status)
        return areas

    @property
    def due(self) -> list[Due]:
        """Lists each day that has a rebuild or an order. An order's day may have passed."""
        days: dict[date, Due] = {}

        def on(day: date) -> Due:
            return days.setdefault(day, Due(day, [one for one in self.shutdowns if one.date == day], [], []))

        for status in self.pumps:
            if status.plan.rebuild_on:
                on(status.plan.rebuild_on).rebuilds.append(status)
            if status.plan.order_parts_by:
                on(status.plan.order_parts_by).orders.append(status)
        return [days[day] for day in sorted(days)]


def fleet_plan(fleet: Iterable[PumpStatus], calendar: Iterable[Shutdown], today: date) -> FleetPlan:
    """Gathers the pumps' own plans, and the coming shutdowns that are for any of them."""

    def order(status: PumpStatus) -> tuple[bool, str, date, str]:
        area = status.pump.settings.area or ""
        return not area, area.casefold(), status.plan.rebuild_on or date.max, status.pump.id

    pumps = sorted(fleet, key=order)
    coming = [one for one in calendar if one.date >= today and any(one.covers(status.pump.id) for status in pumps)]
    return FleetPlan(today, pumps, coming)


def checked_shutdown(config: Config, today: date, *, date: str, name: str, pumps: str) -> Shutdown:
    """Reads a shutdown as it was typed, with commas or spaces between its pumps. Raises UserError for bad input."""
    ids = re.findall(r"[^\s,;]+", pumps)
    try:
        table = ShutdownConfig.model_validate({"date": date, "name": name.strip() or None, "pumps": ids or None})
    except ValidationError as error:
        problem = error.errors()[0]
        raise UserError(f'"{problem["loc"][0]}" {problem["msg"].removeprefix("Value error, ")}.') from None
    if unknown := next(shutdown_problems([table], config.pumps), None):
        raise UserError(f'"pumps": {unknown[1]}')
    if table.date < today:
        raise UserError(f"{table.date} has passed. Give today's date or a later one.")
    return table.build()


def save_shutdown(db: Database, config: Config, shutdown: Shutdown, today: date, replaces: str | None = None) -> None:
    """Adds a shutdown to the calendar, or puts it in the place of the one whose id is `replaces`."""
    with transaction(db):
        if replaces:
            _remove(db, config, replaces)
        coming = [one for one in shutdown_edits.calendar(db, config.calendar) if one.date >= today]
        if any(one.id == shutdown.id and one != shutdown for one in coming):
            raise UserError(f"The calendar already has a shutdown of those pumps on {shutdown.date}. Change that one.")
        if len(coming) >= _MOST_COMING:
            raise UserError(f"The calendar holds at most {_MOST_COMING} coming shutdowns.")
        shutdown_edits.save(db, shutdown)


def remove_shutdown(db: Database, config: Config, shutdown_id: str) -> None:
    """Takes a shutdown out of the calendar, even one of the config."""
    with transaction(db):
        _remove(db, config, shutdown_id)


def _remove(db: Database, config: Config, shutdown_id: str) -> None:
    found = next((one for one in shutdown_edits.calendar(db, config.calendar) if one.id == shutdown_id), None)
    if found is None:
        raise UserError("That shutdown is no longer in the calendar. Someone may have changed it.")
    if any(one.id == shutdown_id for one in config.calendar):
        shutdown_edits.save(db, found, removed=True)
    else:
        shutdown_edits.forget(db, found)
