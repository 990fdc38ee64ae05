from typing import Annotated

import typer

from slurrywatch.cli.arguments import AsJson, ConfigFile


def register(app: typer.Typer) -> None:
    app.command()(probe)


def probe(
    config_file: ConfigFile,
    as_json: AsJson = False,
    browse: Annotated[
        str | None, typer.Option(metavar="SOURCE", help="List this OPC UA source's nodes instead.")
    ] = None,
    node: Annotated[str | None, typer.Option(help="With --browse: list only what lies below this node.")] = None,
) -> None:
    """Poll once, and show each signal's raw words, value and quality.

    For an implausible Modbus value, it also shows the other byte orders and the neighbouring addresses.
    It stores nothing. The exit status is 1 if nothing at all could be read.

    Example: slurrywatch probe plant.toml
    """
    import asyncio
    import json

    from slurrywatch.cli.probing import poll_plant, print_probe
    from slurrywatch.cli.terminal import start_logging
    from slurrywatch.config.load import load_config
    from slurrywatch.errors import RunError, UserError

    config = load_config(config_file)
    start_logging()
    if browse is not None:
        from slurrywatch.cli.opcua_setup import print_nodes

        print_nodes(config, browse, node, as_json)
        return
    if node is not None:
        raise UserError("--node needs --browse SOURCE")
    report, anything_read = asyncio.run(poll_plant(config))
    if as_json:
        print(json.dumps(report, indent=2, allow_nan=False))
    else:
        print_probe(report)
    if not anything_read:
        raise RunError("No signal could be read. Check the sources' addresses and the network.")
