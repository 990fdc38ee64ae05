from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile


def register(app: typer.Typer) -> None:
    app.command()(identity)


def identity(
    config_file: ConfigFile,
    renew: Annotated[bool, typer.Option("--renew", help="Make a new one, which every server must trust anew.")] = False,
) -> None:
    """Make the agent's OPC UA certificate, once, and show it.

    Run again, it shows the same one. It uses no network.

    Example: slurrywatch identity plant.toml
    """
    from slurrywatch.cli.opcua_setup import show_identity
    from slurrywatch.config.load import load_config

    show_identity(load_config(config_file, offline=True), renew)
