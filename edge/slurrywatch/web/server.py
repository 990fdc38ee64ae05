"""The agent's HTTP port."""

import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from slurrywatch.config.root import Config
from slurrywatch.errors import RunError
from slurrywatch.store.status import AgentStatus, pump_now


@asynccontextmanager
async def serving(config: Config, status: AgentStatus) -> AsyncIterator[str]:
    """Gives the page's address."""

    async def health(_: web.Request) -> web.Response:
        polling = time.monotonic() < status.polling_until
        return web.json_response({"polling": polling}, status=200 if polling else 503)

    async def overview(_: web.Request) -> web.Response:
        frame = status.frame
        return web.json_response({p.id: pump_now(p, frame).values for p in config.monitored.values() if frame})

    app = web.Application()
    app.add_routes([web.get("/healthz", health), web.get("/", overview)])
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, config.web.host, config.web.port).start()
        except OSError as error:
            raise RunError(f"Cannot listen on {config.web.listen}: {error.strerror}. Change web.listen.") from None
        yield f"http://{config.web.host}:{runner.addresses[0][1]}/"
    finally:
        await runner.cleanup()
