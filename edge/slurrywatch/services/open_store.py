"""The store, for commands that work beside the agent."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager

from slurrywatch.config.root import Config
from slurrywatch.errors import RunError, UserError
from slurrywatch.store.database import FILE_NAME, Database, open_store, refuse_half_salvaged
from slurrywatch.store.lock import no_salvage


@contextmanager
def using_store(config: Config, *, create: bool = False) -> Iterator[Database]:
    folder = config.site.state_dir
    refuse_half_salvaged(folder)  # First, as a salvage may not have made the new file yet.
    if not (create or (folder / FILE_NAME).exists()):
        raise UserError(f"There is no store in {folder} yet. `slurrywatch run` or `slurrywatch import` makes it.")
    try:
        with no_salvage(folder), closing(open_store(folder)) as db:
            yield db
    except sqlite3.Error as error:
        raise RunError(f"Cannot use the store in {folder}: {error}") from None
