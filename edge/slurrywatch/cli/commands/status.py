"""The `status` command."""

import typer

from slurrywatch.cli.arguments import AsJson, ConfigFile


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(status)


def status(config_file: ConfigFile, as_json: AsJson = False) -> None:
    """Show every pump's health, worst first, and the open alerts.

    It reads the store, so the agent may be running or not.

    Example: slurrywatch status plant.toml
    """
    from slurrywatch.cli.overview import overview
    from slurrywatch.cli.terminal import console
    from slurrywatch.config.load import load_config
    from slurrywatch.services.open_store import using_store
    from slurrywatch.services.plant_state import PlantState
    from slurrywatch.services.status_json import encoded, fleet_json

    config = load_config(config_file, offline=True)
    with using_store(config) as db:
        if as_json:
            print("".join(encoded(fleet_json(PlantState.from_store(db, config)))))
        else:
            console().print(overview(db, config))
