"""Sends notices through Apprise: to people, or as JSON to a webhook."""

import re
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import Any

from apprise import Apprise, NotifyBase, NotifyFormat, NotifyType, OverflowMode
from apprise.attachment.memory import AttachMemory
from apprise.conversion import convert_between

from slurrywatch.alerts.alarm import Severity
from slurrywatch.alerts.routing import Occasion
from slurrywatch.config.notify import NotifyConfig, apprise_service
from slurrywatch.model.time import Seconds
from slurrywatch.outputs.sink import RejectedError, RetryLaterError, unless_closed
from slurrywatch.redaction import redact
from slurrywatch.text.language import ENGLISH
from slurrywatch.text.notices import Notice, NoticeWriter
from slurrywatch.text.sentences import Locale

_MOST_SEPARATE = 3  # More notices than this at once reach people as one message.
_MOST_PARTIAL_TRIES = 6  # Once some recipients have a notice, a wrong address must not hold up the next.
_MOST_REMEMBERED = 5000
_ONLY_RECIPIENT = 0  # A webhook's.
_LONGEST_REASON = 300  # Characters.
_MERGED_SHARE = 0.9  # Of the longest message that a service takes. The rest is for the markup of its title.
_REFUSED_FOR_GOOD = re.compile(r"error=(400|413|422)\b")  # HTTP statuses, as Apprise logs them.
_OUTAGE = re.compile(r"connection|cut short|error=(401|404|408|429|50[234])\b", re.I)  # No one notice causes these.
_TYPES = {Severity.INFO: NotifyType.INFO, Severity.WARNING: NotifyType.WARNING, Severity.CRITICAL: NotifyType.FAILURE}

Report = Callable[[], bytes | None]  # Makes `report.html`, or gives None if it cannot.


class _AppriseSink:
    """What both sinks share: posting one message at the service's pace, and remembering what has arrived."""

    def __init__(
        self, channel: str, service: NotifyBase, report: Report | None = None, language: str = ENGLISH
    ) -> None:
        self._locale = Locale(language=language)
        self._report = report
        self.channel = channel
        self._apprise = Apprise(service)
        self._closed = threading.Event()
        # Apprise spaces its requests by local time, and would sleep for an hour when the clocks go back.
        self._least_gap: Seconds = service.request_rate_per_sec
        self._next_post: Seconds = 0.0
        service.request_rate_per_sec = 0
        # Notice ids and recipients, so that a retry for another's sake, or an unwritable outbox, repeats nothing.
        self._arrived: deque[tuple[str, int]] = deque(maxlen=_MOST_REMEMBERED)

    def close(self) -> None:
        """Ends a `send` that is in progress at once. It may be called from any thread."""
        self._closed.set()

    def _post(self, notices: Sequence[Notice]) -> str:
        """Sends one message, and gives the reason if that fails."""
        self._closed.wait(max(self._next_post - time.monotonic(), 0))
        return unless_closed(self._closed, lambda: self._notify(notices))

    def _attachment(self, notices: Sequence[Notice]) -> AttachMemory | None:
        has_summary = any(notice.event == Occasion.WEEKLY_SUMMARY for notice in notices)
        report = self._report() if self._report and has_summary else None
        return AttachMemory(report, "report.html", "text/html") if report else None  # type: ignore[no-untyped-call]

    def _notify(self, notices: Sequence[Notice]) -> str:
        title, body = _title_and_body(notices, self._locale)
        kind = _apprise_type(notices)
        attach = self._attachment(notices)
        if result := self._apprise.notify(body, title, kind, body_format=NotifyFormat.TEXT, attach=attach):
            self._next_post = time.monotonic() + self._least_gap
            return ""
        reason = next((entry.message for entry in result.logs()), "no answer")
        return " ".join(redact(reason).split()).rstrip(".")[:_LONGEST_REASON]


class WebhookSink(_AppriseSink):
    """Makes one request per notice: Apprise's own JSON, with the notice's fields beside it."""

    batch_size = 1

    def __init__(self, channel: str, service: Any) -> None:
        super().__init__(channel, service)
        self._extras: dict[str, str] = service.payload_extras  # Apprise adds whatever is in here to each request.
        self._users_extras = dict(self._extras)

    def send(self, items: list[str]) -> None:
        """Posts each notice that has not yet arrived, and stops at the first failure."""
        for notice in map(Notice.from_line, items):
            if (notice.notice_id, _ONLY_RECIPIENT) in self._arrived:
                continue
            fields = {name: value for name, value in notice._asdict().items() if name not in ("title", "message")}
            self._extras.update(fields | self._users_extras)
            reason = self._post([notice])
            if _REFUSED_FOR_GOOD.search(reason):
                raise RejectedError(reason)
            if reason:
                raise RetryLaterError(reason, may_be_an_item=not _OUTAGE.search(reason))
            self._arrived.append((notice.notice_id, _ONLY_RECIPIENT))


class PeopleSink(_AppriseSink):
    """Sends to each recipient apart, since Apprise reports only that one of them failed."""

    batch_size = 50

    def __init__(self, channel: str, service: Any, report: Report | None, language: str) -> None:
        super().__init__(channel, service, report, language)
        if service.overflow_mode == OverflowMode.UPSTREAM:  # Apprise's default leaves the service to refuse it.
            service.overflow_mode = OverflowMode.SPLIT
        self._longest_merged = _MERGED_SHARE * service.body_maxlen  # Characters.
        self._format = service.resolve_format(NotifyFormat.TEXT)
        targets = vars(service).get("targets")
        # The service's own list, which is narrowed to one recipient for each try.
        self._targets: list[object] = targets if isinstance(targets, list) and len(targets) > 1 else []
        self._recipients = list(self._targets) or [None]
        self._partial_tries: Counter[str] = Counter()  # By the id of a batch's first notice.

    def send(self, items: list[str]) -> None:
        """Gives every recipient the notices that they lack. It gives up on some only once others have had them."""
        notices = [Notice.from_line(item) for item in items]
        outcomes = [self._send_to(recipient, notices) for recipient in range(len(self._recipients))]
        reasons = [reason for reason in outcomes if reason]
        if not reasons:
            self._partial_tries.clear()
            return
        if len(reasons) < len(self._recipients):
            self._partial_tries[notices[0].notice_id] += 1
            if max(self._partial_tries.values()) >= _MOST_PARTIAL_TRIES and not self._closed.is_set():
                raise RejectedError(f"it reached only some recipients: {reasons[0]}")
            raise RetryLaterError(reasons[0])
        raise RetryLaterError(reasons[0], may_be_an_item=not _OUTAGE.search(reasons[0]))

    def _send_to(self, recipient: int, notices: Sequence[Notice]) -> str:
        if len(self._recipients) > 1 and not self._closed.is_set():
            self._targets[:] = [self._recipients[recipient]]
        new = [notice for notice in notices if (notice.notice_id, recipient) not in self._arrived]
        messages = self._merged(new) if len(new) > _MOST_SEPARATE else [[notice] for notice in new]
        for together in messages:
            if reason := self._post(together):
                return reason
            self._arrived.extend((notice.notice_id, recipient) for notice in together)
        return ""

    def _merged(self, notices: Sequence[Notice]) -> list[list[Notice]]:
        """Packs notices, whole and in order, into messages that the service takes. A longer one stands alone."""
        messages: list[list[Notice]] = []
        for notice in notices:
            if messages and self._length([*messages[-1], notice]) <= self._longest_merged:
                messages[-1].append(notice)
            else:
                messages.append([notice])
        return messages

    def _length(self, notices: Sequence[Notice]) -> int:
        text = "".join(_title_and_body(notices, self._locale))
        return len(convert_between(NotifyFormat.TEXT, self._format, text))  # type: ignore[no-untyped-call]


def notify_sink(
    channel: str, table: NotifyConfig, report: Report | None = None, language: str = ENGLISH
) -> WebhookSink | PeopleSink:
    """Makes the sink of one `[[notify]]` table. It contacts nothing."""
    url = table.url.get_secret_value()
    if url.lower().startswith(("json://", "jsons://")):
        return WebhookSink(channel, apprise_service(url))
    return PeopleSink(channel, apprise_service(url), report, language)


def _title_and_body(notices: Sequence[Notice], locale: Locale) -> tuple[str, str]:
    return NoticeWriter(notices[0].site, locale).combined(notices)


def _apprise_type(notices: Sequence[Notice]) -> NotifyType:
    if all(notice.event == Occasion.CLEARED for notice in notices):
        return NotifyType.SUCCESS
    return _TYPES[max((Severity(notice.severity) for notice in notices), key=lambda severity: severity.rank)]
