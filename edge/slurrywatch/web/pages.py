"""What each address shows, as text in pieces. These run on a store's thread, never on the event loop."""

import io
import math
import zlib
from collections.abc import Iterable

from slurrywatch.alerts.alarm import Kind
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.outputs.csv_files import write_daily, write_events
from slurrywatch.services.plant_state import PlantState, activity
from slurrywatch.store import alarms, maintenance_entries, results
from slurrywatch.text.formats import room_sentence
from slurrywatch.web.json_views import agent_json
from slurrywatch.web.rendering import render

_PUMPS_A_PAGE = 50
_CLEARED_SHOWN = 10


def fleet_page(present: PlantState, status: AgentStatus, page: int) -> Iterable[str]:
    fleet = present.fleet()
    pages = max(math.ceil(len(fleet) / _PUMPS_A_PAGE), 1)
    page = min(max(page, 1), pages)
    shown = fleet[(page - 1) * _PUMPS_A_PAGE :][:_PUMPS_A_PAGE]
    values = {"fleet": fleet, "shown": shown, "page": page, "pages": pages, "agent": agent_json(present, status)}
    seconds = status.room_seconds
    values["room"] = "" if seconds is None else room_sentence(seconds, present.time, present.config.site.zone)
    return render("fleet.html", present.config.site, present=present, activity=activity, root="", **values)


def pump_page(present: PlantState, pump: MonitoredPump, brief: bool) -> Iterable[str]:
    """`brief` leaves out the charts, which change only when the pump is analysed."""
    db, one, log = present.db, present.standing(pump), maintenance_entries.entries(present.db, pump.id)
    return render(
        "pump.html",
        present.config.site,
        present=present,
        activity=activity,
        root="../",
        one=one,
        edition=zlib.crc32(repr((results.edition(db, pump.id), log)).encode()),
        record=None if brief else present.record(pump),
        log=log,
        cleared=alarms.recent(db, pump.id, limit=_CLEARED_SHOWN),
        doubted={alarm.subject for alarm in one.alarms if alarm.kind in (Kind.INSTRUMENT_FAULT, Kind.SIGNAL_LOST)},
    )


def table_file(present: PlantState, pump: MonitoredPump, name: str) -> Iterable[str]:
    """The whole history, as `analyze` writes it. The mark at the start tells Excel that it is UTF-8."""
    file = io.StringIO(newline="")
    if name == "daily":
        write_daily(file, {pump.id: results.each_day(present.db, pump.id)})
    else:
        write_events(file, {pump.id: results.events(present.db, pump.id)}, present.config.site.zone)
    return "\ufeff", file.getvalue()
