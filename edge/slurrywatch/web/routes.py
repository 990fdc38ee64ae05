"""The addresses. The event loop only passes bytes; reading and drawing happen on threads that give way to polls."""

import io
import time
from collections.abc import Callable, Iterable

from aiohttp import web

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.results import Json
from slurrywatch.services.plant_state import PlantState
from slurrywatch.store.database import Database
from slurrywatch.store.worker import StoreWorker
from slurrywatch.web import changes, json_views, pages
from slurrywatch.web.guard import RefusedError
from slurrywatch.web.rendering import assets

_MOST_WAITING = 20
_PIECES_BETWEEN_PAUSES = 200
_NUMBER = r"{number:[0-9]{1,18}}"


class Routes:
    def __init__(self, config: Config, status: AgentStatus, pause: Callable[[], None]) -> None:
        self._config, self._status, self._pause = config, status, pause
        # Two, so that a change that waits for the store holds up no reader.
        self._reader, self._writer = (StoreWorker(config.site.state_dir, name) for name in ("page", "changes"))
        self._waiting = 0

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/healthz", self._health),
            web.get("/", self._fleet_page),
            web.get("/pumps/{pump}", self._pump_page),
            web.get("/pumps/{pump}/{name:daily|events}.csv", self._download),
            web.get("/static/{name}", self._asset),
            web.get("/api/fleet", self._fleet_json),
            web.get("/api/pumps/{pump}", self._pump_json),
            web.post(f"/api/alerts/{_NUMBER}/{{action:acknowledge|shelve|unshelve}}", self._act_on_alert),
            web.post("/api/pumps/{pump}/maintenance", self._log_work),
            web.post(f"/api/maintenance/{_NUMBER}/remove", self._remove_work),
        ]

    async def close(self) -> None:
        await self._reader.close()
        await self._writer.close()

    async def _health(self, _: web.Request) -> web.Response:
        polling = time.monotonic() < self._status.polling_until
        return web.json_response({"polling": polling}, status=200 if polling else 503)

    async def _fleet_page(self, request: web.Request) -> web.Response:
        text = request.query.get("page", "")[:6]
        page = int(text) if text.isdecimal() else 1
        return await self._answer(self._reader, "text/html", lambda now: pages.fleet_page(now, self._status, page))

    async def _pump_page(self, request: web.Request) -> web.Response:
        pump, brief = self._pump(request), "brief" in request.query
        return await self._answer(self._reader, "text/html", lambda now: pages.pump_page(now, pump, brief))

    async def _download(self, request: web.Request) -> web.Response:
        pump, name = self._pump(request), request.match_info["name"]
        response = await self._answer(self._reader, "text/csv", lambda now: pages.table_file(now, pump, name))
        response.headers["Content-Disposition"] = f'attachment; filename="{pump.id}-{name}.csv"'
        return response

    async def _asset(self, request: web.Request) -> web.FileResponse:
        if (path := assets().get(request.match_info["name"])) is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Cache-Control": "no-cache"})

    async def _fleet_json(self, _: web.Request) -> web.Response:
        return await self._json(self._reader, lambda now: json_views.fleet_json(now, self._status))

    async def _pump_json(self, request: web.Request) -> web.Response:
        pump = self._pump(request)
        return await self._json(self._reader, lambda now: json_views.pump_json(now, pump))

    async def _act_on_alert(self, request: web.Request) -> web.Response:
        number, action, body = int(request.match_info["number"]), request.match_info["action"], await request.read()
        return await self._json(self._writer, lambda now: changes.act_on_alert(now, number, action, body))

    async def _log_work(self, request: web.Request) -> web.Response:
        pump, body = self._pump(request), await request.read()
        return await self._json(self._writer, lambda now: changes.log_work(now, pump, body))

    async def _remove_work(self, request: web.Request) -> web.Response:
        number = int(request.match_info["number"])
        return await self._json(self._writer, lambda now: changes.remove_work(now, number))

    def _pump(self, request: web.Request) -> MonitoredPump:
        if (pump := self._config.monitored.get(request.match_info["pump"])) is None:
            raise RefusedError(404, "No pump of that name is monitored.")
        return pump

    async def _json(self, store: StoreWorker, make: Callable[[PlantState], Json]) -> web.Response:
        return await self._answer(store, "application/json", lambda now: json_views.encoded(make(now)))

    async def _answer(self, store: StoreWorker, kind: str, make: Callable[[PlantState], Iterable[str]]) -> web.Response:
        def body(db: Database) -> bytes:
            present = PlantState(db, self._config, self._status.frame, time.time_ns() // 1_000_000, self._pause)
            content = io.BytesIO()
            for count, piece in enumerate(make(present)):
                content.write(piece.encode(errors="replace"))
                if count % _PIECES_BETWEEN_PAUSES == 0:
                    self._pause()
            return content.getvalue()

        if self._waiting >= _MOST_WAITING:
            raise RefusedError(503, "The page is busy. Try again in a moment.")
        store.refuse_if_aside()
        self._waiting += 1
        try:
            return web.Response(body=await store.call(body), content_type=kind, charset="utf-8")
        finally:
            self._waiting -= 1
