"""The `demo` command."""

import typer

from slurrywatch.cli.arguments import Duration, seconds_to_run


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(demo)


def demo(duration: Duration = None) -> None:
    """Watch the real agent monitor a simulated plant.

    It talks Modbus and OPC UA on loopback, and keeps its files in a temporary folder.

    Example: slurrywatch demo --duration "60 s"
    """
    import asyncio
    import tempfile
    from pathlib import Path

    from slurrywatch.cli.demo_plant import run_demo

    seconds = seconds_to_run(duration)
    with tempfile.TemporaryDirectory(prefix="slurrywatch-demo-") as folder:
        asyncio.run(run_demo(Path(folder), seconds))
