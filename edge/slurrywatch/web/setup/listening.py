"""Opens the set-up page's port, on loopback only and behind the local page's guard."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from slurrywatch.config.web import WebConfig, is_loopback
from slurrywatch.errors import RunError, UserError
from slurrywatch.services.setup.setup_state import SetupState
from slurrywatch.web.guard import Guard
from slurrywatch.web.runner import guarded_runner
from slurrywatch.web.setup.actions import Actions, WriteResults
from slurrywatch.web.setup.handlers import Handlers


def loopback_settings(listen: str) -> WebConfig:
    """Checks the address to listen on. Raises UserError unless it is this machine's own, with a port."""
    try:
        settings = WebConfig(listen=listen)
        if is_loopback(settings.host):
            return settings
    except ValueError:
        pass
    raise UserError("--listen: set-up listens on loopback only. Give an address such as 127.0.0.1:8751.")


@asynccontextmanager
async def serving_setup(state: SetupState, settings: WebConfig, write_results: WriteResults) -> AsyncIterator[str]:
    """Serves the page while the block runs, and gives its address. Raises RunError if the port cannot be opened."""
    handlers = Handlers(Actions(state, write_results))
    runner = await guarded_runner(handlers.table(), Guard(settings, takes_files=True))
    host_in_url = f"[{settings.host}]" if ":" in settings.host else settings.host
    try:
        try:
            await web.TCPSite(runner, settings.host, settings.port).start()
        except OSError as error:
            raise RunError(f"Cannot listen on {settings.listen}: {error.strerror}. Change --listen.") from None
        yield f"http://{host_in_url}:{runner.addresses[0][1]}/"
    finally:
        handlers.actions.is_ending = True
        await runner.cleanup()
