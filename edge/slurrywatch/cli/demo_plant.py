"""The demo: months of simulated history, then the same pumps live."""

import asyncio
import contextlib
import logging
import socket
import sys
import time
from pathlib import Path

from rich.live import Live

from slurrywatch import clock
from slurrywatch.agent.service import run_agent
from slurrywatch.cli.overview import overview
from slurrywatch.cli.stopping import stop_after, stop_on_signal
from slurrywatch.cli.terminal import console, print_note, progress_bars, start_logging
from slurrywatch.config.load import load_config
from slurrywatch.config.root import Config
from slurrywatch.config.web import WebConfig
from slurrywatch.services.importing import import_exports
from slurrywatch.services.maintenance import log_entry
from slurrywatch.services.open_store import using_store
from slurrywatch.sources.maintenance_log import read_maintenance_log
from slurrywatch.store.worker import StoreWorker
from slurrywatch_sim.demo_log import write_demo_log
from slurrywatch_sim.fleet import DEMO_DAYS, demo_config, demo_plant
from slurrywatch_sim.history import write_history
from slurrywatch_sim.live import serving_plant
from slurrywatch_sim.plant import Plant

_HISTORY_STEP_S = 300.0


async def run_demo(folder: Path, duration_s: float | None) -> None:
    """Simulates and imports a history in `folder`, then runs the agent until the time is up or Ctrl-C."""
    stop = stop_on_signal()
    start_logging(logging.WARNING)
    print(f"Simulating {DEMO_DAYS} days of four pumps ...", file=sys.stderr)
    plant = demo_plant(end=time.time())
    history = folder / "history.csv"
    config_file = folder / "plant.toml"
    write_history(history, plant, DEMO_DAYS, _HISTORY_STEP_S)
    with _page_listener() as listener:
        host, port = listener.getsockname()
        async with serving_plant(plant) as ports:
            config_file.write_text(demo_config(plant, ports) + f'\n[web]\nlisten = "{host}:{port}"\n', "utf-8")
            config = load_config(config_file)
            _log_past_work(config, plant, folder / "maintenance.csv")
            print("Importing that history ...", file=sys.stderr)
            with progress_bars() as show_progress:
                await asyncio.to_thread(
                    import_exports, config, [history], on_note=print_note, on_progress=show_progress
                )
            print(
                f"Config: {config_file}\nLocal page: http://{config.web.listen}/\nPress Ctrl-C to stop.",
                flush=True,
            )
            stop_after(stop, duration_s)
            await asyncio.gather(run_agent(config, stop, listener=listener), _show_status(config, stop))


def _log_past_work(config: Config, plant: Plant, file: Path) -> None:
    """Fills the maintenance log. That comes before the import, so that the history is analysed only once."""
    write_demo_log(file, plant)
    logs, _ = read_maintenance_log(config, file, clock.now())
    with using_store(config, create=True) as db:
        for pump, entries in logs.items():
            for entry in entries:
                log_entry(db, pump, entry)


def _page_listener() -> socket.socket:
    """Listens on the usual port, or any other if that is taken. It stays open, or the port could go meanwhile."""
    usual = WebConfig()
    try:
        return socket.create_server((usual.host, usual.port))
    except OSError:
        return socket.create_server((usual.host, 0))


async def _show_status(config: Config, stop: asyncio.Event) -> None:
    """Redraws in a terminal; elsewhere prints a table now and then."""
    out = console()
    store = StoreWorker(config.site.state_dir, "status")
    wait_s = 2.0
    with Live(console=out, auto_refresh=False) if out.is_terminal else contextlib.nullcontext() as live:
        while not stop.is_set():
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), wait_s)
            shown = await store.call(overview, config)
            if live:
                live.update(shown, refresh=True)
            else:
                out.print(shown)
                wait_s = 15.0
    await store.close()
