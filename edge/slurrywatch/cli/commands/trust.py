"""`slurrywatch trust`: accepts an OPC UA server's certificate."""

import sys
from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile
from slurrywatch.errors import UserError


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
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
    import asyncio

    from slurrywatch.cli.certificate_text import print_certificate, print_set_aside
    from slurrywatch.cli.terminal import start_logging
    from slurrywatch.config.load import load_config
    from slurrywatch.services import opcua_setup

    config = load_config(config_file)
    start_logging()
    offer = asyncio.run(opcua_setup.fetch_offer(config, source))
    print(f"{offer.settings.url} presents this certificate.")
    print_certificate(offer.certificate)
    if fingerprint is not None:
        opcua_setup.check_fingerprint(offer, fingerprint)
    elif not offer.trusted:
        _ask_to_confirm(offer.replaces_another)
    opcua_setup.accept_offer(offer, print_set_aside)
    print(f"The agent trusts it: {offer.settings.trusted_certificate}")
    problem = asyncio.run(opcua_setup.connection_problem(offer.settings))
    print("The server accepts the agent too." if problem is None else f"Still to do: {problem}.")


def _ask_to_confirm(replaces_another: bool) -> None:
    if not sys.stdin.isatty():
        raise UserError(
            "Nothing was changed. Look up the thumbprint on the server itself, and give it as --fingerprint."
        )
    warning = "It differs from the one trusted so far. " if replaces_another else ""
    if not typer.confirm(f"{warning}Does the server's own configuration show the same thumbprint?"):
        raise UserError("Nothing was changed.")
