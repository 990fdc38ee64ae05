"""`slurrywatch identity`: makes and shows the agent's OPC UA certificate."""

from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(identity)


def identity(
    config_file: ConfigFile,
    renew: Annotated[bool, typer.Option("--renew", help="Make a new one, which every server must trust anew.")] = False,
) -> None:
    """Make the agent's OPC UA certificate, once, and show it.

    Run again, it shows the same one. It uses no network.

    Example: slurrywatch identity plant.toml
    """
    from slurrywatch.cli.certificate_text import print_certificate, print_set_aside
    from slurrywatch.config.load import load_config
    from slurrywatch.services.opcua_setup import ensure_identities

    for own in ensure_identities(load_config(config_file, offline=True), renew, print_set_aside):
        print(f"{'Made' if own.is_new else 'Kept'} the agent's identity.\n  File        {own.path}")
        print_certificate(own.certificate)
    print("Have each server trust this certificate. Then accept each server with `slurrywatch trust`.")
