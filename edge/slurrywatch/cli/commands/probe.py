import typer

from slurrywatch.cli.arguments import AsJson, ConfigFile


def register(app: typer.Typer) -> None:
    app.command()(probe)


def probe(config_file: ConfigFile, as_json: AsJson = False) -> None:
    """Poll once, and show each signal's raw words, value and quality.

    It stores nothing. The exit status is 1 if nothing at all could be read.

    Example: slurrywatch probe plant.toml
    """
    import asyncio
    import json

    from slurrywatch.cli.probing import poll_plant, print_probe
    from slurrywatch.cli.terminal import start_logging
    from slurrywatch.config.load import load_config
    from slurrywatch.errors import RunError

    config = load_config(config_file)
    start_logging()
    report, anything_read = asyncio.run(poll_plant(config))
    if as_json:
        print(json.dumps(report, indent=2, allow_nan=False))
    else:
        print_probe(report)
    if not anything_read:
        raise RunError("No signal could be read. Check the sources' addresses and the network.")
