"""Opens the agent's HTTP port."""

import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from slurrywatch.config.root import Config
from slurrywatch.errors import RunError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.web.guard import Guard
from slurrywatch.web.routes import Routes
from slurrywatch.web.runner import guarded_runner


@asynccontextmanager
async def serving(config: Config, status: AgentStatus, listener: socket.socket | None = None) -> AsyncIterator[str]:
    """Serves the page while the block runs, and gives its address.

    `listener` is a socket that is already bound to `web.listen`. It raises RunError if the port cannot be opened.
    """
    routes = Routes(config, status)
    runner = await guarded_runner(routes.table(), Guard(config.web))
    try:
        host = config.web.host
        site = web.SockSite(runner, listener) if listener else web.TCPSite(runner, host, config.web.port)
        try:
            await site.start()
        except OSError as error:
            raise RunError(f"Cannot listen on {config.web.listen}: {error.strerror}. Change web.listen.") from None
        host_in_url = f"[{host}]" if ":" in host else host  # An IPv6 address needs brackets.
        port = runner.addresses[0][1]
        yield f"http://{host_in_url}:{port}/"
    finally:
        await runner.cleanup()
        await routes.close()
