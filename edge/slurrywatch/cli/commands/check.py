"""The `check` command."""

import typer

from slurrywatch.cli.arguments import ConfigFile


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(check)


def check(config_file: ConfigFile) -> None:
    """Validate a config, and say what can be computed from it.

    It refuses what `run` would refuse, and uses no network.

    Example: slurrywatch check plant.toml
    """
    from slurrywatch.cli.terminal import console, print_note, table
    from slurrywatch.config.load import load_config
    from slurrywatch.services.check import abilities, config_doubts
    from slurrywatch.services.check_arrangements import arrangements_in_words
    from slurrywatch.services.startup import connections_to_poll, refuse_foreign_address, start_warnings

    config = load_config(config_file)
    connections_to_poll(config)
    refuse_foreign_address(config.web)
    out = console()
    out.print(f"{config_file} is valid: {len(config.pumps)} pump(s), {len(config.sources)} source(s).\n")
    for paragraph in arrangements_in_words(config):
        out.print(f"{paragraph}\n")
    for pump_id in [*config.monitored, *(name for name, pump in config.pumps.items() if not pump.signals.entries())]:
        rows = [(name, "on" if on else "off", detail) for name, on, detail in abilities(config.pump(pump_id))]
        out.print(table(pump_id, ["Result", "", "How, or what it needs"], rows))
        for doubt in config_doubts(config.pump(pump_id)):
            out.print(f"Set-up in doubt. {doubt}\n")
    for warning in start_warnings(config):
        print_note(f"Warning: {warning}")
