"""The store, for commands that work beside the agent."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from slurrywatch.config.root import Config
from slurrywatch.errors import RunError, UserError
from slurrywatch.store.database import FILE_NAME, Database, open_store, refuse_half_salvaged, stored_version
from slurrywatch.store.lock import agent_is_running, no_salvage
from slurrywatch.store.migrations import SCHEMA_VERSION


@contextmanager
def using_store(config: Config, *, create: bool = False) -> Iterator[Database]:
    """Opens the store for one command, migrating it if need be, and keeps a salvage from starting meanwhile."""
    folder = config.site.state_dir
    refuse_half_salvaged(folder)  # First, as a salvage may not have made the new file yet.
    if not (create or (folder / FILE_NAME).exists()):
        raise UserError(f"There is no store in {folder} yet. `slurrywatch run` or `slurrywatch import` makes it.")
    if 0 < stored_version(folder) < SCHEMA_VERSION and agent_is_running(folder):
        # An agent of an earlier release would misread the migrated store, and write its own format into it.
        raise UserError(f"The agent that runs on {folder} has not upgraded its store. Restart it, then try again.")
    try:
        with no_salvage(folder), closing(open_store(folder)) as db:
            yield db
    except sqlite3.Error as error:
        raise RunError(f"Cannot use the store in {folder}: {error}") from None
