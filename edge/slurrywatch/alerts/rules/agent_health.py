"""Alerts about the agent itself: its faults, its disk and its queues."""

import shutil
from collections.abc import Container, Mapping
from functools import partial

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Timing
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.config.root import Config
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.redaction import redact
from slurrywatch.store.outbox import Backlog
from slurrywatch.text.formats import duration, room_sentence

_STEADY = Timing(0.0, 60.0, 6 * 3600.0)  # The minute also lets a fault be found again after a restart.
_DISK_DEADBAND = 1.2
_TIME_TO_DRAIN = 60.0  # After a restart every queue looks old.


def judge_faults(book: AlarmStates, faults: Mapping[str, str], pumps: Container[str]) -> None:
    """One trouble with many pumps, such as `analysis:P-101` and `analysis:P-102`, is one alarm."""
    found: dict[str, list[str]] = {key.subject: [] for key in book.open if key.kind is Kind.AGENT_FAULT}
    for name, message in faults.items():
        trouble, _, pump = name.partition(":")
        found.setdefault(trouble if pump in pumps else name, []).append(message)
    for name, messages in found.items():
        book.judge(Key(Kind.AGENT_FAULT, "", name), bool(messages), _STEADY, partial(_fault_message, messages))


def _fault_message(messages: list[str]) -> Message:
    more = f" The same goes for {len(messages) - 1} more pump(s)." if len(messages) > 1 else ""
    return verbatim(redact(messages[0]) + more)


def judge_disk(book: AlarmStates, config: Config) -> None:
    key, folder = Key(Kind.LOW_DISK), config.site.state_dir
    if Key(Kind.AGENT_FAULT, "", "disk_full") in book.open:
        return
    try:
        free = shutil.disk_usage(folder).free
    except OSError:
        return
    low = free < config.alerts.low_disk * (_DISK_DEADBAND if key in book.open else 1)
    message = f"The disk of {folder} has {free / 1e6:,.0f} MB free. Free some space before readings are lost."
    book.judge(key, low, _STEADY, lambda: verbatim(message))


def judge_backlogs(book: AlarmStates, config: Config, backlogs: Mapping[str, Backlog], status: AgentStatus) -> None:
    delay = config.alerts.backlog_delay
    timing = Timing(min(delay, _TIME_TO_DRAIN), min(delay, _STEADY.clear_delay), _STEADY.longest_clear_delay)
    for channel, backlog in backlogs.items():
        key = Key(Kind.DELIVERY_BACKLOG, "", channel)
        waited = 0.0 if backlog.oldest is None else (book.now - backlog.oldest) / 1000
        late = waited > (delay / 2 if key in book.open else delay)
        error, seconds = status.delivery_errors.get(channel), status.room_seconds if channel == CHANNEL else None
        room = "" if seconds is None else f" {room_sentence(seconds, book.now, config.site.zone)}"
        book.judge(key, late, timing, partial(_backlog_message, channel, backlog.items, waited, error, room))


def _backlog_message(channel: str, items: int, waited: float, error: str | None, room: str) -> Message:
    cause = f" The last try failed: {redact(error).rstrip('.')}." if error else ""
    return verbatim(
        f"{items:,} item(s) have waited up to {duration(waited)} for {channel}.{cause}"
        f" They are kept and retried.{room} Check that server and the network."
    )
