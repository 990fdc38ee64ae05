from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE...]", help="Historian exports.")] = None,
    out: Annotated[Path, typer.Option(metavar="CONFIG", help="The config to write.")] = Path("plant.toml"),
    no_input: Annotated[bool, typer.Option("--no-input", help="Ask nothing, as without a terminal.")] = False,
) -> None:
    """Write a starting config.

    Given exports, it proposes pumps, columns and units, and asks for what they cannot tell. Whatever is not
    answered is marked FILL IN.

    Example: slurrywatch init export.csv --out plant.toml
    """
    from slurrywatch.cli.drafting.start import write_first_config

    write_first_config(files or [], out, ask=not no_input)
