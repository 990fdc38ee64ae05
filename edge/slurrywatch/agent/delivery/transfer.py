"""Gets one batch through a channel, and finds the items that the channel will not take."""

from collections.abc import Callable
from typing import TypeAlias

from slurrywatch.outputs.sink import RejectedError, RetryLaterError, Sink
from slurrywatch.store.outbox import Batch

Refusals: TypeAlias = list[tuple[str, str]]  # Items, each with the reason.

_FAILURES_BEFORE_SEARCH = 3  # In a row, of the kind that one item may cause.


class Transfer:
    """Sends a batch in parts of the size that the sink asks for. After a failure it goes on where it stopped."""

    def __init__(self, sink: Sink, batch: Batch) -> None:
        self.batch = batch
        self.refusals: Refusals = []
        self.sent = 0  # Items that the channel has accepted or refused.
        self.failures = 0  # Since the last of those, of the kind that one item may cause.
        self._sink = sink

    def finish(self, waiting_behind: Callable[[], list[str]]) -> None:
        """Sends all that is left, or raises the channel's RetryLaterError.

        `waiting_behind` lists some of the items that are queued after the batch.
        """
        while part := self.batch.items[self.sent : self.sent + self._sink.batch_size]:
            try:
                self._note(part, _send_isolating(self._sink, part))
            except RetryLaterError as error:
                if not error.may_be_an_item:
                    raise
                self.failures += 1
                if self.failures < _FAILURES_BEFORE_SEARCH:
                    raise
                for item in part:
                    self._note([item], self._send_alone(item, waiting_behind))

    def _note(self, items: list[str], refusals: Refusals) -> None:
        self.sent += len(items)
        self.refusals += refusals
        self.failures = 0

    def _send_alone(self, item: str, waiting_behind: Callable[[], list[str]]) -> Refusals:
        """Sends the next item. It is at fault if it fails both before and after a later one passes.

        In an outage, or with a wrong setting, the later one fails too, and so everything is kept.
        """
        try:
            return _send_isolating(self._sink, [item])
        except RetryLaterError as error:
            later = self.batch.items[self.sent + 1 :] + waiting_behind() if error.may_be_an_item else []
            if not later:
                raise
            # Another each time, since the next may be as bad. It is sent again in its turn, which repeats no notice.
            trial = later[max(self.failures - _FAILURES_BEFORE_SEARCH, 0) % len(later)]
            if _send_isolating(self._sink, [trial]):
                raise
        try:
            return _send_isolating(self._sink, [item])
        except RetryLaterError as error:
            if not error.may_be_an_item:
                raise
            return [(item, str(error))]


def _send_isolating(sink: Sink, items: list[str]) -> Refusals:
    """Halves a refused batch until the items at fault are known. Sending a point twice does no harm."""
    if not items:
        return []
    try:
        sink.send(items)
    except RejectedError as error:
        at_fault = set(items) if len(items) == 1 else error.at_fault
        if refusals := [(item, str(error)) for item in items if item in at_fault]:
            return refusals + _send_isolating(sink, [item for item in items if item not in at_fault])
    else:
        return []
    return _send_isolating(sink, items[: len(items) // 2]) + _send_isolating(sink, items[len(items) // 2 :])
