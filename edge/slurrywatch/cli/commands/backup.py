"""`slurrywatch backup`, which copies the store."""

from pathlib import Path
from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(backup)


def backup(
    config_file: ConfigFile,
    target: Annotated[
        Path, typer.Argument(metavar="TARGET", help="A folder to put a dated file in, or a new file such as copy.db.")
    ],
) -> None:
    """Copy the store to one checked file.

    It is safe while the agent runs, and never overwrites a file.

    Example: slurrywatch backup plant.toml /mnt/backups
    """
    import os.path
    from datetime import UTC, datetime

    from slurrywatch.config.load import load_config
    from slurrywatch.errors import UserError
    from slurrywatch.store.upkeep.backup import back_up

    config = load_config(config_file, offline=True)
    if os.path.isdir(target):  # noqa: PTH112  Path.is_dir raises for a name that is too long or forbidden.
        target /= f"slurrywatch-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.db"
    elif not target.suffix:  # As on a disk that is not mounted: a file of that name would be in the wrong place.
        raise UserError(f"There is no folder {target}. Make or mount it, or name a new file such as copy.db.")
    back_up(config.site.state_dir, target)
    print(f"The store is backed up in {target} ({target.stat().st_size / 1e6:,.1f} MB).")
