"""Runs the demo plant on its own: `python -m slurrywatch_sim --help`."""

import asyncio
import logging
import signal
import time
from pathlib import Path
from typing import Annotated

import typer

from slurrywatch_sim.demo_log import write_demo_log
from slurrywatch_sim.fleet import DEMO_DAYS, demo_config, demo_plant
from slurrywatch_sim.history import write_history
from slurrywatch_sim.live import Ports, serving_plant
from slurrywatch_sim.plant import Plant


def simulate(
    folder: Annotated[Path, typer.Argument(help="Where to write plant.toml, history.csv and maintenance.csv.")],
    serve: Annotated[bool, typer.Option(help="Then serve the plant live until stopped.")] = False,
    host: Annotated[str, typer.Option(help="The address to serve on.")] = "127.0.0.1",
    modbus_port: Annotated[int, typer.Option(min=1, max=65535)] = 5020,
    opcua_port: Annotated[int, typer.Option(min=1, max=65535)] = 4840,
    pace: Annotated[float, typer.Option(min=0.01, max=1800, help="Plant seconds per real second.")] = 1.0,
    step: Annotated[float, typer.Option(min=10, max=900, help="Seconds between rows of history.")] = 180.0,
    seed: Annotated[int, typer.Option(min=0)] = 1,
) -> None:
    """Write a config and months of history for four simulated pumps.

    Example: python -m slurrywatch_sim plant --serve
    """
    plant, ports = demo_plant(time.time(), seed), Ports(modbus_port, opcua_port, host)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_history(folder / "history.csv", plant, DEMO_DAYS, step)
        write_demo_log(folder / "maintenance.csv", plant)
        (folder / "plant.toml").write_text(demo_config(plant, ports), "utf-8")
        print(f"Wrote plant.toml, history.csv and maintenance.csv to {folder}", flush=True)
        if serve:
            asyncio.run(_serve(plant, ports, pace))
    except (OSError, RuntimeError) as error:
        raise SystemExit(f"The simulator stopped: {error}") from None


async def _serve(plant: Plant, ports: Ports, pace: float) -> None:
    logging.getLogger("asyncua").setLevel(logging.ERROR)
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with serving_plant(plant, ports, pace):
        print(f"Serving Modbus on port {ports.modbus} and OPC UA on port {ports.opcua}", flush=True)
        await stop.wait()


if __name__ == "__main__":
    typer.run(simulate)
