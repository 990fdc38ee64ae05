"""The `check` command."""

import typer

from slurrywatch.cli.arguments import ConfigFile


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(check)


def check(config_file: ConfigFile) -> None:
    """Validate a config, and say what can be computed from it.

    It uses no network.

    Example: slurrywatch check plant.toml
    """
    from slurrywatch.cli.terminal import console, table
    from slurrywatch.config.load import load_config
    from slurrywatch.services.check import abilities

    config = load_config(config_file)
    out = console()
    out.print(f"{config_file} is valid: {len(config.pumps)} pump(s), {len(config.sources)} source(s).\n")
    for pump_id in config.pumps:
        rows = [(name, "on" if on else "off", detail) for name, on, detail in abilities(config.pump(pump_id))]
        out.print(table(pump_id, ["Result", "", "How, or what it needs"], rows))
