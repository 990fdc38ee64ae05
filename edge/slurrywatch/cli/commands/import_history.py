import typer

from slurrywatch.cli.arguments import ConfigFile, HistoryFiles


def register(app: typer.Typer) -> None:
    app.command("import")(import_history)


def import_history(config_file: ConfigFile, files: HistoryFiles) -> None:
    """Load historian exports into the service's store.

    Minutes that the store already has stay as they are.

    Example: slurrywatch import plant.toml 2025.csv 2026.csv
    """
    from slurrywatch.cli.replay import import_files
    from slurrywatch.config.load import load_config

    print("\n".join(import_files(load_config(config_file, offline=True), files)))
