"""Rules about the agent itself: its faults, its disk and its queues."""

from collections.abc import Container, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Delays
from slurrywatch.alerts.settings import AlertSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.time import SECOND_MS, Seconds, TimeMs

# The minute also lets a fault be found again after a restart.
_DELAYS = Delays(to_raise=0.0, to_clear=60.0, longest_to_clear=6 * 3600.0)
_DISK_DEADBAND = 1.2  # Times the least free space, to clear.
_DRAIN_S = 60.0  # After a restart every queue looks old, so it gets this long to empty.
_LEAST_ROOM_S = 60.0


class Queue(NamedTuple):
    """What waits for one channel of the outbox."""

    channel: str
    items: int
    oldest: TimeMs | None
    last_error: str = ""  # Why the last try failed, with no secret in it and no full stop.
    room: Seconds | None = None  # How long the store can take this queue's growth, if that has been estimated.


def check_faults(states: AlarmStates, faults: Mapping[str, Message], pumps: Container[str]) -> None:
    """Keeps an alarm open for each fault. One fault of many pumps, as `analysis:A` and `analysis:B`, is one alarm."""
    by_subject: dict[str, list[Message]] = {key.subject: [] for key in states.open if key.kind is Kind.AGENT_FAULT}
    for name, message in faults.items():
        fault, _, pump = name.partition(":")
        by_subject.setdefault(fault if pump in pumps else name, []).append(message)
    for subject, messages in by_subject.items():
        states.observe(Key(Kind.AGENT_FAULT, "", subject), bool(messages), _DELAYS, partial(_fault_message, messages))


def check_disk(states: AlarmStates, free_bytes: int, settings: AlertSettings) -> None:
    """Warns of little space on the store's disk, unless people already know that it is full."""
    if Key(Kind.AGENT_FAULT, "", "disk_full") in states.open:
        return
    key = Key(Kind.LOW_DISK)
    needed_bytes = settings.least_free_bytes * (_DISK_DEADBAND if key in states.open else 1)
    message = Message("low_disk", folder=settings.store_folder, free_mb=free_bytes / 1e6)
    states.observe(key, free_bytes < needed_bytes, _DELAYS, lambda: message)


def check_backlog(states: AlarmStates, queue: Queue, longest_wait: Seconds) -> None:
    """Warns once a queue's oldest item has waited too long, and clears once the wait is down to half of that."""
    key = Key(Kind.DELIVERY_BACKLOG, "", queue.channel)
    waited_s = 0.0 if queue.oldest is None else (states.now - queue.oldest) / SECOND_MS
    late = waited_s > (longest_wait / 2 if key in states.open else longest_wait)
    delays = Delays(min(longest_wait, _DRAIN_S), min(longest_wait, _DELAYS.to_clear), _DELAYS.longest_to_clear)
    states.observe(key, late, delays, partial(_backlog_message, queue, waited_s, states.now))


def room_message(room: Seconds, now: TimeMs) -> Message:
    """Says how long the store can go on without InfluxDB. It gives a date, since an alert is still read days later."""
    if room < _LEAST_ROOM_S:
        return Message("backlog_out_of_room")
    return Message("backlog_room_until", until=now + round(room * SECOND_MS))


def _fault_message(messages: Sequence[Message]) -> Message:
    if len(messages) == 1:
        return messages[0]
    return sentences(messages[0], Message("same_for_more_pumps", count=len(messages) - 1))


def _backlog_message(queue: Queue, waited_s: Seconds, now: TimeMs) -> Message:
    return sentences(
        Message("backlog", items=queue.items, waited_s=waited_s, channel=queue.channel),
        Message("backlog_last_error", error=queue.last_error) if queue.last_error else None,
        Message("backlog_is_kept"),
        None if queue.room is None else room_message(queue.room, now),
        Message("backlog_advice"),
    )
