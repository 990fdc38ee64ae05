"""Sends notices through Apprise: to people, or as JSON to a webhook."""

import re
import threading
import time
from collections import Counter, deque
from collections.abc import Sequence
from typing import Any

from apprise import Apprise, NotifyBase, NotifyFormat, NotifyType

from slurrywatch.alerts.alarm import Severity
from slurrywatch.alerts.routing import Notice
from slurrywatch.config.notify import NotifyConfig, apprise_service
from slurrywatch.outputs.sink import RejectedError, RetryLaterError
from slurrywatch.redaction import redact

_MOST_SEPARATE = 3  # More notices than this at once reach people as one message.
_TRIES_FOR_THE_REST = 6  # Once some recipients have a notice, a wrong address must not hold up the next.
_REMEMBERED = 5000
_TYPES = {Severity.INFO: NotifyType.INFO, Severity.WARNING: NotifyType.WARNING, Severity.CRITICAL: NotifyType.FAILURE}


class _AppriseSink:
    def __init__(self, channel: str, service: NotifyBase) -> None:
        self.channel = channel
        self._apprise, self._closed = Apprise(service), threading.Event()
        # Apprise paces itself by local time, and would sleep for an hour when the clocks go back.
        self._pace, self._next_post = service.request_rate_per_sec, 0.0
        service.request_rate_per_sec = 0
        # What has arrived, so that a retry for another's sake, or an outbox that cannot be written, repeats nothing.
        self._arrived: deque[tuple[str, int]] = deque(maxlen=_REMEMBERED)

    def _post(self, notices: Sequence[Notice]) -> str:
        """Gives the reason if it fails. A server that hangs is left behind in a thread once the sink is closed."""
        outcome: list[str] = []
        thread = threading.Thread(target=lambda: outcome.append(self._notify(notices)), daemon=True)
        if not self._closed.wait(max(self._next_post - time.monotonic(), 0)):
            thread.start()
        while thread.is_alive() and not self._closed.is_set():
            thread.join(0.1)
        return outcome[0] if outcome else "the try was cut short"

    def _notify(self, notices: Sequence[Notice]) -> str:
        title, body = _wording(notices)
        worst = max((Severity(notice.severity) for notice in notices), key=lambda severity: severity.rank)
        kind = NotifyType.SUCCESS if all(notice.event == "cleared" for notice in notices) else _TYPES[worst]
        if result := self._apprise.notify(body, title, kind, body_format=NotifyFormat.TEXT):
            self._next_post = time.monotonic() + self._pace
            return ""
        reason = next((entry.message for entry in result.logs()), "no answer")
        return " ".join(redact(reason).split()).rstrip(".")[:300]

    def close(self) -> None:
        """From any thread; a `send` in progress then ends at once."""
        self._closed.set()


class WebhookSink(_AppriseSink):
    """One request per notice: Apprise's own JSON, with the notice's fields beside it."""

    batch_size = 1

    def __init__(self, channel: str, service: Any) -> None:
        super().__init__(channel, service)
        self._extras: dict[str, str] = service.payload_extras
        self._users_extras = dict(self._extras)

    def send(self, items: list[str]) -> None:
        for notice in map(Notice.from_line, items):
            if (notice.notice_id, 0) in self._arrived:
                continue
            fields = {name: value for name, value in notice._asdict().items() if name not in ("title", "message")}
            self._extras.update(fields | self._users_extras)
            if reason := self._post([notice]):
                raise (RejectedError if re.search(r"error=(400|413|422)\b", reason) else RetryLaterError)(reason)
            self._arrived.append((notice.notice_id, 0))


class PeopleSink(_AppriseSink):
    """Sends to each recipient apart, since Apprise reports only that one of them failed."""

    batch_size = 50

    def __init__(self, channel: str, service: Any) -> None:
        super().__init__(channel, service)
        targets = vars(service).get("targets")
        self._targets: list[object] = targets if isinstance(targets, list) and len(targets) > 1 else []
        self._recipients = list(self._targets) or [None]
        self._partial_tries: Counter[str] = Counter()

    def send(self, items: list[str]) -> None:
        notices = [Notice.from_line(item) for item in items]
        reasons = [self._send_to(number, notices) for number in range(len(self._recipients))]
        if not any(reasons):
            self._partial_tries.clear()
            return
        reason, first = next(filter(None, reasons)), notices[0].notice_id
        self._partial_tries[first] += not all(reasons)
        if not all(reasons) and not self._closed.is_set() and max(self._partial_tries.values()) >= _TRIES_FOR_THE_REST:
            raise RejectedError(f"it reached only some recipients: {reason}")
        raise RetryLaterError(reason)

    def _send_to(self, number: int, notices: Sequence[Notice]) -> str:
        if len(self._recipients) > 1 and not self._closed.is_set():
            self._targets[:] = [self._recipients[number]]
        new = [notice for notice in notices if (notice.notice_id, number) not in self._arrived]
        for group in [new] if len(new) > _MOST_SEPARATE else [[notice] for notice in new]:
            if reason := self._post(group):
                return reason
            self._arrived.extend((notice.notice_id, number) for notice in group)
        return ""


def notify_sink(channel: str, table: NotifyConfig) -> WebhookSink | PeopleSink:
    url = table.url.get_secret_value()
    is_webhook = url.lower().startswith(("json://", "jsons://"))
    return (WebhookSink if is_webhook else PeopleSink)(channel, apprise_service(url))


def _wording(notices: Sequence[Notice]) -> tuple[str, str]:
    if len(notices) == 1:
        return notices[0].title, notices[0].message
    site = notices[0].site
    parts = (f"{notice.title.removeprefix(f'{site}: ')}\n{notice.message}" for notice in notices)
    return f"{site}: {len(notices)} notices", "\n\n".join(parts)
