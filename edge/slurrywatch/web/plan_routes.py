"""The addresses of the plan, its downloads, the shutdown calendar and the report. docs/api.md describes them."""

import io
from collections.abc import Awaitable, Callable, Iterable
from functools import partial

from aiohttp import web

from slurrywatch.model.results import Json
from slurrywatch.services import plan_files
from slurrywatch.services.plan import checked_shutdown, remove_shutdown, save_shutdown
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.status_json import shutdown_json
from slurrywatch.text.language import current_language
from slurrywatch.text.sentences import Locale
from slurrywatch.web.changes import read_fields
from slurrywatch.web.pages import BYTE_ORDER_MARK
from slurrywatch.web.rendering import render
from slurrywatch.web.report import stored_report

Make = Callable[[PlantState], Iterable[str | bytes]]
_SHUTDOWN = r"/api/shutdowns/{id:[0-9a-f-]{10,19}}"
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def plan_routes(
    read: Callable[[web.Request, str, Make], Awaitable[web.Response]],
    change: Callable[[Callable[[PlantState], Json]], Awaitable[web.Response]],
) -> list[web.RouteDef]:
    """Lists each address with its handler. `read` and `change` run their function on a store's thread."""

    async def page(request: web.Request) -> web.Response:
        return await read(request, "text/html", _plan_page)

    def download(name: str, content_type: str, make: Make) -> web.RouteDef:
        async def handle(request: web.Request) -> web.Response:
            response = await read(request, content_type, make)
            response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
            return response

        return web.get(f"/{name}", handle)

    async def save(request: web.Request) -> web.Response:
        return await change(partial(_save, await request.read(), request.match_info.get("id")))

    async def remove(request: web.Request) -> web.Response:
        return await change(partial(_remove, request.match_info["id"]))

    return [
        web.get("/plan", page),
        download("plan.csv", "text/csv", _csv),
        download("plan.xlsx", _WORKBOOK, _workbook),
        download("plan.ics", "text/calendar", _calendar),
        download("report.html", "text/html", lambda plant: stored_report(plant, language=current_language())),
        web.post("/api/shutdowns", save),
        web.post(_SHUTDOWN, save),
        web.post(f"{_SHUTDOWN}/remove", remove),
    ]


def _plan_page(plant: PlantState) -> Iterable[str]:
    return render(
        "plan.html", plant.config.site, current_language(), plant=plant, root="./", plan=plant.plan(plant.fleet())
    )


def _csv(plant: PlantState) -> Iterable[str]:
    file = io.StringIO(newline="")
    plan_files.write_plan_csv(file, plant.plan(plant.fleet()), Locale(plant.config.site.zone))
    return BYTE_ORDER_MARK, file.getvalue()


def _workbook(plant: PlantState) -> Iterable[bytes]:
    return [plan_files.plan_workbook(plant.plan(plant.fleet()), Locale(plant.config.site.zone))]


def _calendar(plant: PlantState) -> Iterable[bytes]:
    site = plant.config.site
    return [plan_files.plan_calendar(plant.plan(plant.fleet()), site, Locale(site.zone), plant.time)]


def _save(body: bytes, replaces: str | None, plant: PlantState) -> Json:
    shutdown = checked_shutdown(plant.config, plant.today, **read_fields(body, "date", "name", "pumps"))
    save_shutdown(plant.db, plant.config, shutdown, plant.today, replaces)
    return shutdown_json(shutdown)


def _remove(shutdown_id: str, plant: PlantState) -> Json:
    remove_shutdown(plant.db, plant.config, shutdown_id)
    return {"id": shutdown_id}
