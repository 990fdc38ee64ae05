"""`slurrywatch run`, which is the agent."""

import typer

from slurrywatch.cli.arguments import ConfigFile, Duration, seconds_to_run


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(run)


def run(config_file: ConfigFile, duration: Duration = None) -> None:
    """Poll the plant, store the readings and deliver results. Linux only.

    With no live signal, it serves and delivers imported history.

    SIGTERM or Ctrl-C flushes everything and exits with status 0.

    Example: slurrywatch run plant.toml
    """
    import asyncio
    import gc
    import sys

    from slurrywatch.cli.stopping import require_linux, stop_after, stop_on_signal

    require_linux("run")
    seconds = seconds_to_run(duration)

    async def serve() -> None:
        stop = stop_on_signal()  # Before the slow imports, so that an early SIGTERM is clean too.
        from slurrywatch.agent.service import run_agent
        from slurrywatch.cli.terminal import start_logging
        from slurrywatch.config.load import load_config

        config = load_config(config_file)
        start_logging()
        gc.freeze()  # A full collection over a large plant's settings would hold up a poll.
        sys.setswitchinterval(0.001)  # So would the usual 5 ms turns of the analysis thread.
        await run_agent(config, stop, on_start=lambda: stop_after(stop, seconds))

    asyncio.run(serve())
