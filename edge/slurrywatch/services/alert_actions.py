"""What people can do about alerts, from the page or the command line."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import Literal, TypeAlias

from slurrywatch.alerts.alarm import Alarm
from slurrywatch.config.notify import channels
from slurrywatch.config.root import Config
from slurrywatch.model.time import SECOND_MS, Seconds, TimeMs
from slurrywatch.outputs.sink import RejectedError, RetryLaterError, Sink
from slurrywatch.store import alarms
from slurrywatch.store.database import Database, transaction
from slurrywatch.text.notices import Notice, NoticeWriter
from slurrywatch.text.sentences import Locale

AlertAction: TypeAlias = Literal["acknowledge", "shelve", "unshelve"]


def act_on_alerts(
    db: Database,
    action: AlertAction,
    numbers: Iterable[int],
    *,
    by: str,
    now: TimeMs,
    shelve_for: Seconds = 0.0,
    comment: str = "",
) -> list[Alarm]:
    """Acknowledges, shelves or unshelves alerts, and gives them as they are afterwards.

    `comment` goes with an acknowledgement. Bad input raises UserError, and then none of them changes.
    """
    changed = []
    with transaction(db):
        for number in dict.fromkeys(numbers):
            match action:
                case "acknowledge":
                    changed.append(alarms.acknowledge(db, number, by, now, comment))
                case "shelve":
                    changed.append(alarms.shelve(db, number, by, now, until=now + round(shelve_for * SECOND_MS)))
                case "unshelve":
                    changed.append(alarms.unshelve(db, number, by, now))
    return changed


def notification_sinks(config: Config) -> list[Sink]:
    """Makes a sink for each `[[notify]]` table. It contacts nothing."""
    if not config.notify:
        return []
    from slurrywatch.outputs.notifications import notify_sink  # Apprise is slow to import.

    return [notify_sink(channel, table) for channel, table in channels(config.notify).items()]


def send_test_notice(config: Config, now: TimeMs) -> dict[str, str | None]:
    """Sends a test to every channel at once. Gives, by channel, why it failed, or None if it was taken."""
    sinks = notification_sinks(config)
    notice = NoticeWriter(config.site.name, Locale(config.site.zone, language=config.site.language)).test(now)
    with ThreadPoolExecutor(max(len(sinks), 1)) as pool:
        failures = pool.map(partial(_try_sending, notice), sinks)
        return {sink.channel: failure for sink, failure in zip(sinks, failures, strict=True)}


def _try_sending(notice: Notice, sink: Sink) -> str | None:
    try:
        with closing(sink):
            sink.send([notice.line])
    except (RetryLaterError, RejectedError) as error:
        return str(error)
    return None
