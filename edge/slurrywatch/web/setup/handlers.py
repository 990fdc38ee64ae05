"""The set-up page's routes. One request at a time works on the state, in a thread."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from aiohttp import web

from slurrywatch.errors import UserError
from slurrywatch.tabular import limits
from slurrywatch.text.language import preferred_language
from slurrywatch.web.assets import assets
from slurrywatch.web.setup.actions import Actions, Form
from slurrywatch.web.setup.steps import STEPS, step_html

_Result = TypeVar("_Result")
_STATIC = Path(__file__).parent / "static"
_TYPES = {".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8"}  # Windows' own list may be wrong.
_PIECE_BYTES = 2**20


class Handlers:
    """Gives the pages, takes changes and uploads, and hands out the results."""

    def __init__(self, actions: Actions) -> None:
        self.actions = actions
        self._turn = asyncio.Lock()

    def table(self) -> list[web.RouteDef]:
        """Lists the routes."""
        return [
            web.get("/", self._step),
            web.get(f"/{{step:{'|'.join(STEPS)}}}", self._step),
            web.get("/static/{name}", self._static),
            web.get("/results/{name}", self._result),
            web.get("/api/progress", self._progress),
            web.post("/api/upload", self._upload),
            web.post("/api/change", self._change),
        ]

    async def _in_turn(self, work: Callable[[], _Result]) -> _Result:
        async with self._turn:
            return await asyncio.to_thread(work)

    async def _step(self, request: web.Request) -> web.Response:
        step, pump = request.match_info.get("step", STEPS[0]), request.query.get("pump", "")
        accepted = request.headers.get("Accept-Language", "")
        language = preferred_language(accepted, await self._in_turn(lambda: self.actions.state.site.language))
        html = await self._in_turn(lambda: step_html(self.actions, step, pump, language))
        headers = {"Content-Language": language, "Vary": "Accept-Language"}
        return web.Response(
            body=html.encode(errors="replace"), content_type="text/html", charset="utf-8", headers=headers
        )

    async def _static(self, request: web.Request) -> web.FileResponse:
        files = {path.name: path for path in (assets()["style.css"], *_STATIC.iterdir())}
        if (path := files.get(request.match_info["name"])) is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Content-Type": _TYPES[path.suffix]})

    async def _result(self, request: web.Request) -> web.FileResponse:
        """Gives a file to save. The report has its own scripts, which this page's policy would not let run."""
        files = {path.name: path for path in await self._in_turn(self.actions.result_files)}
        if (path := files.get(request.match_info["name"])) is None:
            raise web.HTTPNotFound
        return web.FileResponse(path, headers={"Content-Disposition": f'attachment; filename="{path.name}"'})

    async def _progress(self, _: web.Request) -> web.Response:
        return web.json_response({"share": self.actions.progress})

    async def _change(self, request: web.Request) -> web.Response:
        try:
            fields = await request.json()
        except (ValueError, LookupError, RecursionError):
            fields = None
        if not isinstance(fields, dict) or not all(isinstance(value, str) for value in fields.values()):
            raise UserError("Send one JSON object whose values are text.")
        form = Form({key: value.encode(errors="replace").decode() for key, value in fields.items()})
        return web.json_response({"done": await self._in_turn(lambda: self.actions.apply(form))})

    async def _upload(self, request: web.Request) -> web.Response:
        """Streams an export, or the curve of `pump`, to disk. It stops at the reader's limit, whatever was declared."""
        form = Form(request.query)
        folder = self.actions.state.folder
        async with self._turn:
            with self.actions.noting_refusal(form):
                limit = self.actions.upload_limit(form)
                limits.check_size(form["name"], request.content_length or 0, limit)
                with folder.receiving(form["name"], is_export=not form["pump"]) as (file, path):
                    async for piece in request.content.iter_chunked(_PIECE_BYTES):
                        limits.check_size(form["name"], file.tell() + len(piece), limit)
                        file.write(piece)
                if form["pump"]:
                    await asyncio.to_thread(self.actions.state.take_curve, form["pump"], path)
                    folder.keep_draft(self.actions.state.draft.tables)
            return web.json_response({"done": form["at"] not in self.actions.refused})
