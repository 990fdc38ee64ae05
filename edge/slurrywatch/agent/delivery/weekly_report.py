"""The report that goes with a channel's weekly summary."""

import logging
from collections.abc import Collection
from contextlib import closing
from functools import partial

from slurrywatch.config.notify import channels
from slurrywatch.config.root import Config
from slurrywatch.outputs.sink import Sink
from slurrywatch.services.plant_state import PlantState
from slurrywatch.store.database import open_store
from slurrywatch.web.report import stored_report

log = logging.getLogger(__name__)


def sinks_with_reports(config: Config) -> list[Sink]:
    """Makes a sink for each `[[notify]]` table, which attaches the report if the table asks for it."""
    if not config.notify:
        return []
    from slurrywatch.outputs.notifications import notify_sink  # Apprise is slow to import.

    return [
        notify_sink(
            channel, table, partial(_report, config, table.pumps) if table.attach_report else None, config.site.language
        )
        for channel, table in channels(config.notify).items()
    ]


def _report(config: Config, pumps: Collection[str] | None) -> bytes | None:
    """Gives the report on those pumps, or on all. It is made as the mail is sent, to keep it out of the outbox."""
    try:
        with closing(open_store(config.site.state_dir)) as db:
            return b"".join(stored_report(PlantState.from_store(db, config), pumps))
    except Exception as error:  # The summary, and the alerts that wait behind it, must still go out.
        log.warning("The weekly summary goes without its report, which could not be made: %s", error)
        return None
