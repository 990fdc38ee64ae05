"""Points about the agent, its sources and its alerts."""

import numpy as np

from slurrywatch.alerts.alarm import Alarm
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.columns import Column, Row
from slurrywatch.model.signals import Quality
from slurrywatch.model.time import TimeMs
from slurrywatch.outputs.influx.points import CHANNEL, END, OPEN, as_tag, line
from slurrywatch.redaction import redact
from slurrywatch.store.counters import Counters
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch.version import __version__

_LONGEST_TEXT = 500

AGENT_COLUMNS = (
    Column("version", "text", "Of slurrywatch"),
    Column("pumps", "", "How many it monitors"),
    Column("sources_offline", "", "Connections that are down"),
    Column("faults", "", "Troubles of its own, each of which raises `agent_fault`"),
    Column("backlog_points", "", "Points that wait for InfluxDB"),
    Column("backlog_s", "s", "How long the oldest has waited"),
    Column("rejected_points", "", "Refused by InfluxDB, since the store was made"),
    Column("dropped_points", "", "Given up to keep `storage.max_size`, likewise"),
    Column("lost_polls", "", "Polls that could not be stored, likewise"),
    Column("missed_polls", "", "Polls that the agent was too busy to start, since it started"),
    Column(
        "loop_lag_s", "s", "The longest that the agent was too busy to respond, over the last 35 s; to within 0.5 s"
    ),
    Column("store_bytes", "B", "The size of the store"),
    Column("free_bytes", "B", "Free on its disk"),
)
SOURCE_COLUMNS = (
    Column("online", "", "1 if the last poll was answered, else 0"),
    Column("good_pct", "%", "Its signals that had a good reading in the last poll"),
    Column("poll_s", "s", "How long that poll took"),
    Column("skipped_polls", "", "Left out because the one before had not ended, since the agent started"),
    Column("detail", "text", "What is wrong; empty if nothing is"),
)
_ALARM_COLUMNS = (
    Column("number", "", "As in `slurrywatch alerts list`"),
    Column("title", "text", "The pump, kind and subject"),
    Column("message", "text", "What was found"),
    Column("severity", "text", "`info`, `warning` or `critical`"),
    Column("severity_rank", "", "0, 1 or 2, in that order"),
    Column("state", "text", "`unacknowledged`, `acknowledged`, `shelved`, `returned` or `cleared`"),
    OPEN,
)
ALERT_COLUMNS = (*_ALARM_COLUMNS, END, Column("sent_ms", "ms", "When the agent last said so, since 1970 UTC"))
ALERT_STATUS_COLUMNS = (*_ALARM_COLUMNS, Column("raised_ms", "ms", "When it was raised, since 1970 UTC"))


def agent_line(site: str, pumps: int, status: AgentStatus, counters: Counters, time: TimeMs) -> str:
    """Gives the `agent_health` point."""
    channel = counters.channel(CHANNEL)
    fields: Row = {
        "version": __version__,
        "pumps": pumps,
        "sources_offline": sum(source.online is False for source in status.sources),
        "faults": len(status.faults),
        "backlog_points": channel.backlog_items,
        "backlog_s": channel.backlog_seconds,
        "rejected_points": channel.rejected,
        "dropped_points": channel.dropped,
        "lost_polls": counters.lost_polls,
        "missed_polls": status.missed_polls,
        "loop_lag_s": round(status.loop_lag, 3),
        "store_bytes": counters.store_bytes,
        "free_bytes": counters.free_bytes,
    }
    return line("agent_health", {"site": site}, fields, time)


def source_lines(site: str, status: AgentStatus, time: TimeMs) -> list[str]:
    """Gives a `source_health` point for each source whose first poll has ended."""
    if (frame := status.frame) is None:
        return []
    lines = []
    good = frame.qualities == Quality.GOOD
    for source in status.sources:
        if source.online is not None:
            fields: Row = {
                "online": source.online,
                "good_pct": round(100 * np.count_nonzero(good[source.positions]) / len(source.positions), 1),
                "poll_s": round(source.poll_seconds, 4),
                "skipped_polls": source.skipped_polls,
                "detail": redact(source.detail)[:_LONGEST_TEXT],
            }
            lines.append(line("source_health", {"site": site, "source": as_tag(source.name)}, fields, time))
    return lines


def alert_line(site: str, alarm: Alarm, now: TimeMs, locale: Locale) -> str:
    """Gives the `alert` point of an alarm as it is now, at the time that it was raised."""
    fields = _alarm_fields(alarm, now, locale) | {"end_ms": alarm.cleared or alarm.raised, "sent_ms": now}
    return line("alert", _alarm_tags(site, alarm), fields, alarm.raised)


def alert_status_line(site: str, alarm: Alarm, now: TimeMs, locale: Locale) -> str:
    """Gives the `alert_status` point of an alarm. It is stamped now, as a query can compare only a time with now."""
    fields = _alarm_fields(alarm, now, locale) | {"raised_ms": alarm.raised}
    return line("alert_status", _alarm_tags(site, alarm), fields, now)


def _alarm_tags(site: str, alarm: Alarm) -> dict[str, str]:
    return {"site": site, "pump": alarm.pump, "kind": alarm.kind, "subject": as_tag(alarm.subject)}


def _alarm_fields(alarm: Alarm, now: TimeMs, locale: Locale) -> Row:
    return {
        "number": alarm.id,
        "title": sentence(alarm.title, locale),
        "message": sentence(alarm.message, locale),
        "severity": alarm.severity,
        "severity_rank": alarm.severity.rank,
        "state": alarm.state(now),
        "open": alarm.is_open,
    }
