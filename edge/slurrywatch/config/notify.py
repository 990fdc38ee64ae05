"""The `[[notify]]` tables."""

import logging
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import time
from typing import TYPE_CHECKING, Annotated, Self
from urllib.parse import unquote

from pydantic import BeforeValidator, Field, SecretStr, field_validator, model_validator

from slurrywatch.alerts.alarm import Severity
from slurrywatch.alerts.routing import Route, WeeklyTime
from slurrywatch.config.fields import Identifier, Secret, Section, raise_problems, suggest
from slurrywatch.redaction import register_secret

if TYPE_CHECKING:
    from apprise import NotifyBase

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DEFAULT_HOUR = 7
_LONGEST_URL = 4096  # Characters.
_SECRET_PARTS = (
    r"://[^/@:]*:([^/]+)@",  # A password.
    r"(?i)[?&][^=&]*(?:pass|token|key|secret|auth|sig)[^=&]*=([^&]+)",
    r"(?<![\w.-])([\w-]{16,})(?![\w.-])",  # Services put their tokens in the host or the path.
)


def _weekly_time(text: object) -> WeeklyTime:
    match = re.fullmatch(r"\s*([a-z]{3,9})(?:\s+([01]?\d|2[0-3]):([0-5]\d))?\s*", str(text).lower())
    days = [number for number, name in enumerate(_WEEKDAYS) if match and name.startswith(match[1])]
    if not match or not days:
        raise ValueError('needs a day of the week and a 24-hour time, such as "Monday 07:00"')
    return WeeklyTime(days[0], time(int(match[2] or _DEFAULT_HOUR), int(match[3] or 0)))


def apprise_service(url: str) -> "NotifyBase | None":
    """Gives Apprise's service for a URL, or None if it has none. It contacts nothing."""
    import apprise  # Slow to import, and often not needed.

    logging.getLogger("apprise").propagate = False  # It logs each failed try, with parts of the URL.
    # Each socket has its own timeout. An overall one would put all channels in one pool of threads.
    asset = apprise.AppriseAsset(
        app_id="slurrywatch", app_desc="slurrywatch", image_url_mask="", image_url_logo="", service_timeout=0
    )
    return apprise.Apprise.instantiate(url, asset)


class NotifyConfig(Section):
    """One channel that notices are sent to."""

    url: Secret
    """An Apprise URL. `json://` and `jsons://` are the webhook. Write `"${NAME}"` to read it from the environment."""
    name: Identifier | None = None
    """Names the channel and its queue. By default the URL's scheme: `mailto`, then `mailto-2` and so on."""
    severity: Severity = Severity.INFO
    """The least severe alerts that it gets."""
    pumps: Annotated[list[str], Field(min_length=1)] | None = None
    """Only alerts that concern these pumps, and the agent's own troubles."""
    weekly_digest: Annotated[WeeklyTime, BeforeValidator(_weekly_time)] | None = None
    """When to send a summary of its pumps, such as `"Monday 07:00"`."""
    attach_report: bool = False
    """Attaches the report on its pumps, of about 5 MB, to that summary. For e-mail only."""

    @field_validator("url")
    @classmethod
    def _usable_url(cls, url: SecretStr) -> SecretStr:
        text = url.get_secret_value().strip()
        for pattern in _SECRET_PARTS:
            for part in re.findall(pattern, text[:_LONGEST_URL]):
                register_secret(part)
                register_secret(unquote(part))
        service = apprise_service(text) if len(text) <= _LONGEST_URL else None
        if service is None and text.startswith("http"):
            raise ValueError("for a JSON webhook, write json:// in place of http://, or jsons:// in place of https://")
        if service is None:
            raise ValueError(
                "is not an Apprise URL that can be used; examples are json://HOST:PORT/PATH and"
                " mailtos://USER:PASSWORD@HOST?from=ADDRESS&to=ADDRESS"
            )
        if text.lower().startswith("mailto") and not vars(service).get("targets"):
            raise ValueError("has no recipient with a valid address; add to=ADDRESS")
        return SecretStr(text)

    @model_validator(mode="after")
    def _report_can_be_sent(self) -> Self:
        if self.attach_report and self.weekly_digest is None:
            raise_problems([("attach_report", "needs weekly_digest, since the report goes with the weekly summary")])
        if self.attach_report and not self.url.get_secret_value().lower().startswith("mailto"):
            raise_problems([("attach_report", "needs a mailto:// or mailtos:// URL")])
        return self

    def route(self, channel: str) -> Route:
        """Says what this table wants sent to the channel of that name."""
        return Route(channel, self.severity, frozenset(self.pumps) if self.pumps else None, self.weekly_digest)


def channels(tables: Sequence[NotifyConfig]) -> dict[str, NotifyConfig]:
    """Names each table's queue. A name holds no secret, and outlasts a corrected password or address."""
    named: dict[str, NotifyConfig] = {}
    used = Counter(table.name for table in tables if table.name)
    for table in tables:
        name = table.name
        if name is None:
            scheme = table.url.get_secret_value().partition(":")[0].lower()
            used[scheme] += 1
            name = scheme if used[scheme] == 1 else f"{scheme}-{used[scheme]}"
        while f"notify:{name}" in named:
            name += "_"
        named[f"notify:{name}"] = table
    return named


def channel_problems(tables: Sequence[NotifyConfig], pump_ids: Collection[str]) -> Iterator[tuple[str, str]]:
    """Finds unknown pumps and repeated names. Gives the dotted key of each, and what is wrong."""
    for number, table in enumerate(tables, start=1):
        for pump_id in table.pumps or ():
            if pump_id not in pump_ids:
                yield f"notify.{number}.pumps", f'there is no pump "{pump_id}"; {suggest(pump_id, pump_ids)}'
        if table.name and any(table.name == earlier.name for earlier in tables[: number - 1]):
            yield f"notify.{number}.name", "is used twice; give each channel its own"
