from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile


def register(app: typer.Typer) -> None:
    app.command()(trust)


def trust(
    config_file: ConfigFile,
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="The name of an OPC UA source.")],
    fingerprint: Annotated[
        str | None, typer.Option(help="The thumbprint or SHA-256 that the server shows; without it, you are asked.")
    ] = None,
) -> None:
    """Accept an OPC UA server's certificate, and no other.

    It then tries to connect, and says whether the server accepts the agent.

    Example: slurrywatch trust plant.toml dcs
    """
    from slurrywatch.cli.opcua_setup import trust_server
    from slurrywatch.cli.terminal import start_logging
    from slurrywatch.config.load import load_config

    config = load_config(config_file)
    start_logging()
    trust_server(config, source, fingerprint)
