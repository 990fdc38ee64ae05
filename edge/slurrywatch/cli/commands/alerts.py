"""The `alerts` commands. They work on the store, so the agent may be running or not."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slurrywatch.cli.arguments import AsJson, ConfigFile, duration_in_seconds, login_name
from slurrywatch.errors import RunError, UserError

if TYPE_CHECKING:
    from slurrywatch.alerts.alarm import Alarm
    from slurrywatch.model.time import TimeMs
    from slurrywatch.services.alert_actions import AlertAction
    from slurrywatch.text.display import Display

Numbers = Annotated[list[int], typer.Argument(metavar="NUMBER...", help="From `slurrywatch alerts list`.")]
Person = Annotated[str | None, typer.Option("--by", metavar="NAME", help="Who does it; by default your login.")]


def register(app: typer.Typer) -> None:
    """Adds the `alerts` group and its commands."""
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command("list")(list_alerts)
    for command in (acknowledge, shelve, unshelve):
        group.command()(command)
    group.command("test")(send_test)
    summary = "List, acknowledge and shelve alerts, or send a test message."
    app.add_typer(group, name="alerts", help=f"{summary}\n\nExample: slurrywatch alerts list plant.toml")


def list_alerts(
    config_file: ConfigFile,
    pump: Annotated[str | None, typer.Option(metavar="ID", help="Only this pump's.")] = None,
    cleared: Annotated[bool, typer.Option("--cleared", help="Also the last 100 that have cleared.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show the open alerts, worst first.

    Example: slurrywatch alerts list plant.toml --pump P-101
    """
    from slurrywatch import clock
    from slurrywatch.cli.terminal import console, table
    from slurrywatch.config.load import load_config
    from slurrywatch.services.open_store import using_store
    from slurrywatch.services.status_json import alarm_json
    from slurrywatch.services.stored_status import with_dates_to_book
    from slurrywatch.store import alarms
    from slurrywatch.text.display import Display

    config = load_config(config_file, offline=True)
    pump_id = config.pump(pump).id if pump else pump
    now = clock.now()
    with using_store(config) as db:
        found = with_dates_to_book(db, config.monitored, alarms.open_alarms(db, pump_id), now)
        if cleared:
            found += alarms.recent(db, pump_id)
    if as_json:
        print(json.dumps({"alerts": [alarm_json(alarm, now, config.site.zone) for alarm in found]}, indent=2))
    elif found:
        show = Display(config.site)
        rows = [
            (str(one.id), one.severity, show.moment(one.start), _state(one, now, show), show.sentence(one.message))
            for one in found
        ]
        console().print(table("", ["No.", "Severity", "Since", "State", "Finding"], rows))
    else:
        print("No alert is open.")


def acknowledge(
    config_file: ConfigFile,
    numbers: Numbers,
    by: Person = None,
    comment: Annotated[str, typer.Option(metavar="TEXT", help="Such as what will be done about it.")] = "",
) -> None:
    """Say that someone knows of an alert, which ends its reminders.

    Example: slurrywatch alerts acknowledge plant.toml 12 --by "Day planner"
    """
    _act(config_file, "acknowledge", numbers, by, comment=comment)


def shelve(
    config_file: ConfigFile,
    numbers: Numbers,
    duration: Annotated[str, typer.Option("--for", metavar="TIME", help='How long, such as "3 d"; at most 90 days.')],
    by: Person = None,
) -> None:
    """Silence an alert for a time, even if it clears and returns.

    Example: slurrywatch alerts shelve plant.toml 12 --for "3 d"
    """
    _act(config_file, "shelve", numbers, by, shelve_for_s=duration_in_seconds("--for", duration))


def unshelve(config_file: ConfigFile, numbers: Numbers, by: Person = None) -> None:
    """Take an alert off the shelf early.

    Example: slurrywatch alerts unshelve plant.toml 12
    """
    _act(config_file, "unshelve", numbers, by)


def send_test(config_file: ConfigFile) -> None:
    """Send a test message to every [[notify]] channel.

    It says which took it. The exit status is 1 if any did not.

    Example: slurrywatch alerts test plant.toml
    """
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.alert_actions import send_test_notice

    config = load_config(config_file)
    if not config.notify:
        raise UserError(f'{config_file} has no channel; add [[notify]] with url = "json://HOST:PORT/PATH" or the like.')
    failures = send_test_notice(config, clock.now())
    for channel, failure in failures.items():
        print(f"{channel}: failed: {failure}" if failure else f"{channel}: sent")
    if failed := [channel for channel, failure in failures.items() if failure]:
        raise RunError(
            f"{len(failed)} of {len(failures)} channel(s) did not take the message; check their url and the network."
        )


def _act(
    config_file: Path,
    action: "AlertAction",
    numbers: list[int],
    by: str | None,
    shelve_for_s: float = 0.0,
    comment: str = "",
) -> None:
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.alert_actions import act_on_alerts
    from slurrywatch.services.open_store import using_store
    from slurrywatch.text.display import Display

    if by is None and not (by := login_name()):
        raise UserError("Say who you are with --by NAME.")
    config = load_config(config_file, offline=True)
    now = clock.now()
    with using_store(config) as db:
        changed = act_on_alerts(db, action, numbers, by=by, now=now, shelve_for=shelve_for_s, comment=comment)
    show = Display(config.site)
    for alarm in changed:
        print(f"Alert {alarm.id}, {show.sentence(alarm.title)}: {_state(alarm, now, show)}.")


def _state(alarm: "Alarm", now: "TimeMs", show: "Display") -> str:
    parts = []
    if alarm.cleared is not None:
        parts.append(f"cleared {show.moment(alarm.cleared)}")
    if alarm.is_shelved(now):
        parts.append(f"shelved by {alarm.shelved_by} until {show.moment(alarm.shelved_until or now)}")
    if alarm.acknowledged is not None:
        parts.append(f"acknowledged by {alarm.acknowledged_by} on {show.moment(alarm.acknowledged)}")
    if alarm.comment:
        parts.append(f'"{alarm.comment}"')
    return "; ".join(parts) or "unacknowledged"
