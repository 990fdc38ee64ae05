"""The `alerts` commands. They work on the store, so the agent may be running or not."""

import getpass
import json
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import tzinfo
from functools import partial
from pathlib import Path

from slurrywatch import clock
from slurrywatch.alerts.alarm import Alarm
from slurrywatch.alerts.routing import Notice, plain_notice
from slurrywatch.cli.terminal import console, table
from slurrywatch.config.load import load_config
from slurrywatch.errors import RunError, UserError
from slurrywatch.outputs.sink import RejectedError, RetryLaterError, Sink
from slurrywatch.services.open_store import using_store
from slurrywatch.services.status_json import alarm_json
from slurrywatch.store import alarms
from slurrywatch.store.database import Database, transaction
from slurrywatch.text.formats import moment
from slurrywatch.text.sentences import Locale, sentence


def show_alerts(config_file: Path, pump: str | None, *, cleared: bool, as_json: bool) -> None:
    config, now = load_config(config_file, offline=True), clock.now()
    zone, pump = config.site.zone, pump and config.pump(pump).id
    with using_store(config) as db:
        found = alarms.open_alarms(db, pump) + (alarms.recent(db, pump) if cleared else [])
    if as_json:
        print(json.dumps({"alerts": [alarm_json(alarm, now, zone) for alarm in found]}, indent=2))
    elif found:
        rows = [
            (str(a.id), a.severity, moment(a.start, zone), _state(a, now, zone), sentence(a.message, Locale(zone)))
            for a in found
        ]
        console().print(table("", ["No.", "Severity", "Since", "State", "Finding"], rows))
    else:
        print("No alert is open.")


def act_on(
    config_file: Path, numbers: Sequence[int], by: str | None, act: Callable[[Database, int, str, int], Alarm]
) -> None:
    """On all of them, or on none."""
    config, now = load_config(config_file, offline=True), clock.now()
    with using_store(config) as db, transaction(db):
        changed = [act(db, number, _login() if by is None else by, now) for number in dict.fromkeys(numbers)]
    for alarm in changed:
        print(f"Alert {alarm.id}, {sentence(alarm.title, Locale())}: {_state(alarm, now, config.site.zone)}.")


def send_test_message(config_file: Path) -> None:
    from slurrywatch.agent.alerting.alert_jobs import notification_sinks

    config = load_config(config_file)
    if not (sinks := notification_sinks(config)):
        raise UserError(f'{config_file} has no channel; add [[notify]] with url = "json://HOST:PORT/PATH" or the like.')
    text = "This is a test. Alerts from slurrywatch will reach you this way. Nothing to do."
    notice = plain_notice(config.site.name, config.site.zone, clock.now(), "test", "Test message", text)
    with ThreadPoolExecutor(len(sinks)) as pool:
        failures = list(pool.map(partial(_try_sending, notice), sinks))
    for sink, failure in zip(sinks, failures, strict=True):
        print(f"{sink.channel}: {f'failed: {failure}' if failure else 'sent'}")
    if failed := sum(map(bool, failures)):
        raise RunError(
            f"{failed} of {len(sinks)} channel(s) did not take the message; check their url and the network."
        )


def _try_sending(notice: Notice, sink: Sink) -> str:
    try:
        with closing(sink):
            sink.send([notice.line])
    except (RetryLaterError, RejectedError) as error:
        return str(error)
    return ""


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise UserError("Say who you are with --by NAME.") from None


def _state(alarm: Alarm, now: int, zone: tzinfo) -> str:
    parts = [] if alarm.cleared is None else [f"cleared {moment(alarm.cleared, zone)}"]
    if alarm.is_shelved(now):
        parts.append(f"shelved by {alarm.shelved_by} until {moment(alarm.shelved_until or now, zone)}")
    if alarm.acknowledged is not None:
        parts.append(f"acknowledged by {alarm.acknowledged_by} on {moment(alarm.acknowledged, zone)}")
    return "; ".join(parts) or "unacknowledged"
