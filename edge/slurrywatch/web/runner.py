"""Puts routes behind the guard and the page's headers, and turns errors into responses."""

import logging
import sqlite3
from collections.abc import Iterable

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler, Middleware

from slurrywatch.errors import RunError, UserError
from slurrywatch.redaction import redact
from slurrywatch.web.assets import content_policy
from slurrywatch.web.guard import Guard, RefusedError

log = logging.getLogger(__name__)

_LARGEST_REQUEST_BYTES = 32_000
_HEADERS = {
    "Content-Security-Policy": content_policy("'self'", "'self'", "connect-src 'self'", "frame-ancestors 'none'"),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Server": "slurrywatch",
}


async def guarded_runner(routes: Iterable[web.RouteDef], guard: Guard) -> web.AppRunner:
    """Gives a runner that serves the routes behind the guard, with the page's headers. The caller cleans it up."""
    app = web.Application(middlewares=[_guarded(guard)], client_max_size=_LARGEST_REQUEST_BYTES)
    app.add_routes(routes)
    app.on_response_prepare.append(_add_headers)
    log.addFilter(_is_worth_logging)
    runner = web.AppRunner(app, access_log=None, logger=log, shutdown_timeout=1, auto_decompress=False)
    await runner.setup()
    return runner


def _guarded(guard: Guard) -> Middleware:
    @web.middleware
    async def answer(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            if request.path != "/healthz":
                guard.admit(request)
            return await handler(request)
        except RefusedError as error:
            return _refusal(request, error.status, str(error))
        except web.HTTPClientError as error:
            return _refusal(request, error.status, f"{error.reason}.")
        except UserError as error:
            return _refusal(request, 400, str(error))
        except (sqlite3.Error, RunError) as error:
            return _refusal(request, 503, f"The store cannot be used just now: {error}")

    return answer


def _refusal(request: web.Request, status: int, message: str) -> web.Response:
    headers = {"WWW-Authenticate": 'Basic realm="slurrywatch", charset="UTF-8"'} if status == 401 else {}
    if request.path.startswith("/api/"):
        return web.json_response({"error": redact(message)}, status=status, headers=headers)
    return web.Response(text=redact(message), status=status, headers=headers)


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """Drops the traceback of a garbled or abandoned request, which could also quote its password."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError | ConnectionError))
