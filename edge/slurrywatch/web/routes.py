"""The page's addresses. The event loop only passes bytes; reading and drawing happen on threads that yield to polls."""

import io
import time
from collections.abc import Callable, Iterable
from typing import TypeAlias, cast

from aiohttp import web

from slurrywatch import clock
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.results import Json
from slurrywatch.services import status_json
from slurrywatch.services.alert_actions import AlertAction
from slurrywatch.services.plant_state import PlantState
from slurrywatch.store.database import Database
from slurrywatch.store.worker import StoreWorker
from slurrywatch.text.language import in_language, preferred_language
from slurrywatch.web import changes, downloads, pages
from slurrywatch.web.assets import assets
from slurrywatch.web.guard import RefusedError
from slurrywatch.web.signal_period import SignalPeriod
from slurrywatch.yielding import pause

_MOST_WAITING_REQUESTS = 20
_PIECES_BETWEEN_PAUSES = 200
_NUMBER = r"{number:[0-9]{1,18}}"
_SHUTDOWN = r"{id:[0-9a-f-]{10,19}}"
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Make: TypeAlias = Callable[[PlantState], Iterable[str | bytes]]  # Makes the body of an answer, in pieces.


class Routes:
    """The handlers of every address, and the threads on which they use the store."""

    def __init__(self, config: Config, agent: AgentStatus) -> None:
        self._config = config
        self._agent = agent
        # A change may have to wait for the store, so changes have their own thread and hold up no reader.
        self._reader = StoreWorker(config.site.state_dir, "page")
        self._writer = StoreWorker(config.site.state_dir, "changes")
        self._waiting = 0

    def table(self) -> list[web.RouteDef]:
        """Lists each address with its handler. docs/api.md describes them."""
        return [
            web.get("/healthz", self._healthz),
            web.get("/", self._fleet_page),
            web.get("/plan", self._plan_page),
            self._file("pumps.csv", "text/csv", downloads.pumps_csv),
            self._file("plan.csv", "text/csv", downloads.plan_csv),
            self._file("plan.xlsx", _WORKBOOK, downloads.plan_workbook),
            self._file("plan.ics", "text/calendar", downloads.plan_calendar),
            self._file("report.html", "text/html", downloads.report),
            web.get("/pumps/{pump}", self._pump_page),
            web.get("/pumps/{pump}/{name:daily|events}.csv", self._pump_csv),
            web.get("/static/{name}", self._asset),
            web.get("/api/fleet", self._fleet_json),
            web.get("/api/pumps/{pump}", self._pump_json),
            web.post(f"/api/alerts/{_NUMBER}/{{action:acknowledge|shelve|unshelve}}", self._act_on_alert),
            web.post("/api/pumps/{pump}/maintenance", self._log_maintenance),
            web.post(f"/api/maintenance/{_NUMBER}/{{action:edit|remove}}", self._change_maintenance),
            web.post("/api/shutdowns", self._save_shutdown),
            web.post(f"/api/shutdowns/{_SHUTDOWN}", self._save_shutdown),
            web.post(f"/api/shutdowns/{_SHUTDOWN}/remove", self._remove_shutdown),
        ]

    async def close(self) -> None:
        """Ends the threads."""
        await self._reader.close()
        await self._writer.close()

    async def _healthz(self, _: web.Request) -> web.Response:
        polling = time.monotonic() < self._agent.polling_until
        return web.json_response({"polling": polling}, status=200 if polling else 503)

    async def _fleet_page(self, request: web.Request) -> web.Response:
        text = request.query.get("page", "")[:6]
        page = int(text) if text.isdecimal() else 1
        return await self._read(request, "text/html", lambda plant: pages.fleet_page(plant, self._agent, page))

    async def _pump_page(self, request: web.Request) -> web.Response:
        pump = self._pump(request)
        brief, period = "brief" in request.query, SignalPeriod.from_query(request.query)
        return await self._read(request, "text/html", lambda plant: pages.pump_page(plant, pump, brief, period))

    async def _plan_page(self, request: web.Request) -> web.Response:
        return await self._read(request, "text/html", pages.plan_page)

    def _file(self, name: str, content_type: str, make: Make) -> web.RouteDef:
        async def handle(request: web.Request) -> web.Response:
            return await self._download(request, name, content_type, make)

        return web.get(f"/{name}", handle)

    async def _pump_csv(self, request: web.Request) -> web.Response:
        pump = self._pump(request)
        name = request.match_info["name"]
        make = downloads.daily_csv if name == "daily" else downloads.events_csv
        return await self._download(request, f"{pump.id}-{name}.csv", "text/csv", lambda plant: make(plant, pump))

    async def _asset(self, request: web.Request) -> web.FileResponse:
        if (path := assets().get(request.match_info["name"])) is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Cache-Control": "no-cache"})

    async def _fleet_json(self, _: web.Request) -> web.Response:
        return await self._json(self._reader, lambda plant: status_json.fleet_json(plant, self._agent))

    async def _pump_json(self, request: web.Request) -> web.Response:
        pump = self._pump(request)
        return await self._json(self._reader, lambda plant: status_json.pump_json(plant, pump))

    async def _act_on_alert(self, request: web.Request) -> web.Response:
        number = int(request.match_info["number"])
        action = cast(AlertAction, request.match_info["action"])  # The route admits no other.
        body = await request.read()
        return await self._json(self._writer, lambda plant: changes.act_on_alert(plant, number, action, body))

    async def _log_maintenance(self, request: web.Request) -> web.Response:
        pump = self._pump(request)
        body = await request.read()
        return await self._json(self._writer, lambda plant: changes.log_maintenance(plant, pump, body))

    async def _change_maintenance(self, request: web.Request) -> web.Response:
        number = int(request.match_info["number"])
        change = changes.edit_maintenance if request.match_info["action"] == "edit" else changes.remove_maintenance
        body = await request.read()
        return await self._json(self._writer, lambda plant: change(plant, number, body))

    async def _save_shutdown(self, request: web.Request) -> web.Response:
        replaces = request.match_info.get("id")
        body = await request.read()
        return await self._json(self._writer, lambda plant: changes.save_shutdown(plant, replaces, body))

    async def _remove_shutdown(self, request: web.Request) -> web.Response:
        shutdown_id = request.match_info["id"]
        return await self._json(self._writer, lambda plant: changes.remove_shutdown(plant, shutdown_id))

    def _pump(self, request: web.Request) -> MonitoredPump:
        if (pump := self._config.monitored.get(request.match_info["pump"])) is None:
            raise RefusedError(404, "No pump of that name is monitored.")
        return pump

    async def _json(self, store: StoreWorker, make: Callable[[PlantState], Json]) -> web.Response:
        language = self._config.site.language
        return await self._answer(store, "application/json", language, lambda plant: status_json.encoded(make(plant)))

    async def _download(self, request: web.Request, name: str, content_type: str, make: Make) -> web.Response:
        response = await self._read(request, content_type, make)
        response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
        return response

    async def _read(self, request: web.Request, content_type: str, make: Make) -> web.Response:
        """Answers with a page in the browser's language, or with a file in the site's."""
        language: str = self._config.site.language
        if content_type != "text/html":
            return await self._answer(self._reader, content_type, language, make)
        language = preferred_language(request.headers.get("Accept-Language", ""), language)
        response = await self._answer(self._reader, content_type, language, make)
        response.headers.update({"Content-Language": language, "Vary": "Accept-Language"})
        return response

    async def _answer(self, store: StoreWorker, content_type: str, language: str, make: Make) -> web.Response:
        """Runs `make` on the store's thread, and answers with the pieces that it gives."""

        def body(db: Database) -> bytes:
            plant = PlantState(db, self._config, self._agent.frame, clock.now())
            content = io.BytesIO()
            with in_language(language):
                for count, piece in enumerate(make(plant)):
                    content.write(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))
                    if count % _PIECES_BETWEEN_PAUSES == 0:
                        pause()
            return content.getvalue()

        if self._waiting >= _MOST_WAITING_REQUESTS:
            raise RefusedError(503, "The page is busy. Try again in a moment.")
        self._waiting += 1
        try:
            return web.Response(body=await store.call(body), content_type=content_type, charset="utf-8")
        finally:
            self._waiting -= 1
