"""What each page shows, as text in pieces. These run on a store's thread, never on the event loop."""

import math
import zlib
from collections.abc import Iterable

from slurrywatch.alerts.alarm import Kind
from slurrywatch.alerts.rules.agent_health import room_message
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.status_json import agent_json
from slurrywatch.services.together import in_plant
from slurrywatch.store import alarms, maintenance_entries, results
from slurrywatch.text.language import current_language
from slurrywatch.web.rendering import render
from slurrywatch.web.signal_period import SignalPeriod

_PUMPS_A_PAGE = 50
_MOST_CLEARED_ALERTS = 10
_ABOUT_SIGNALS = (Kind.INSTRUMENT_FAULT, Kind.SIGNAL_LOST, Kind.SETUP_DOUBT)


def fleet_page(plant: PlantState, agent: AgentStatus, page: int) -> Iterable[str]:
    """Renders one page of the overview. Pages count from 1, and a number out of range gives the nearest."""
    fleet = plant.fleet()
    pages = max(math.ceil(len(fleet) / _PUMPS_A_PAGE), 1)
    page = min(max(page, 1), pages)
    room_seconds = agent.room_seconds
    return render(
        "fleet.html",
        plant.config.site,
        current_language(),
        plant=plant,
        root="",
        fleet=fleet,
        on_this_page=fleet[(page - 1) * _PUMPS_A_PAGE : page * _PUMPS_A_PAGE],
        together_in=in_plant,
        page=page,
        pages=pages,
        agent=agent_json(plant, agent),
        room=None if room_seconds is None else room_message(room_seconds, plant.time),
    )


def pump_page(plant: PlantState, pump: MonitoredPump, brief: bool, period: SignalPeriod) -> Iterable[str]:
    """Renders a pump's page. `brief` leaves out the charts, which change only when the pump is analysed."""
    status = plant.status(pump)
    log = maintenance_entries.entries(plant.db, pump.id)
    signal_alarms = [alarm for alarm in status.alarms if alarm.kind in _ABOUT_SIGNALS]
    return render(
        "pump.html",
        plant.config.site,
        current_language(),
        plant=plant,
        root="../",
        status=status,
        together_in=in_plant,
        revision=zlib.crc32(repr((results.revision(plant.db, pump.id), status.plan, log)).encode()),
        record=None if brief else plant.record_with_signals(pump, *period),
        period=period,
        log=log,
        log_changes=[] if brief else maintenance_entries.changes(plant.db, pump.id),
        open_alarms=alarms.open_alarms(plant.db, pump.id),  # Unlike the status's, these do not repeat the date to book.
        cleared=alarms.recent(plant.db, pump.id, limit=_MOST_CLEARED_ALERTS),
        suspect_signals={alarm.subject for alarm in signal_alarms},
    )


def plan_page(plant: PlantState) -> Iterable[str]:
    """Renders the fleet's plan, with the shutdown calendar."""
    plan = plant.plan(plant.fleet())
    return render("plan.html", plant.config.site, current_language(), plant=plant, root="./", plan=plan)
