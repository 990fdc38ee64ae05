from typing import Annotated

import typer

from slurrywatch.cli.arguments import AsJson, ConfigFile, positive_quantity

Numbers = Annotated[list[int], typer.Argument(metavar="NUMBER...", help="From `slurrywatch alerts list`.")]
Person = Annotated[str | None, typer.Option("--by", metavar="NAME", help="Who does it; by default your login.")]


def register(app: typer.Typer) -> None:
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
    from slurrywatch.cli.alerting import show_alerts

    show_alerts(config_file, pump, cleared=cleared, as_json=as_json)


def acknowledge(config_file: ConfigFile, numbers: Numbers, by: Person = None) -> None:
    """Say that someone knows of an alert, which ends its reminders.

    Example: slurrywatch alerts acknowledge plant.toml 12 --by "Day planner"
    """
    from slurrywatch.cli.alerting import act_on
    from slurrywatch.store import alarms

    act_on(config_file, numbers, by, alarms.acknowledge)


def shelve(
    config_file: ConfigFile,
    numbers: Numbers,
    duration: Annotated[str, typer.Option("--for", metavar="TIME", help='How long, such as "3 d"; at most 90 days.')],
    by: Person = None,
) -> None:
    """Silence an alert for a time, even if it clears and returns.

    Example: slurrywatch alerts shelve plant.toml 12 --for "3 d"
    """
    from slurrywatch.cli.alerting import act_on
    from slurrywatch.store import alarms

    span = round(1000 * positive_quantity("--for", duration, "time"))
    act_on(config_file, numbers, by, lambda db, number, who, now: alarms.shelve(db, number, who, now, now + span))


def unshelve(config_file: ConfigFile, numbers: Numbers, by: Person = None) -> None:
    """Take an alert off the shelf early.

    Example: slurrywatch alerts unshelve plant.toml 12
    """
    from slurrywatch.cli.alerting import act_on
    from slurrywatch.store import alarms

    act_on(config_file, numbers, by, alarms.unshelve)


def send_test(config_file: ConfigFile) -> None:
    """Send a test message to every [[notify]] channel.

    It says which took it. The exit status is 1 if any did not.

    Example: slurrywatch alerts test plant.toml
    """
    from slurrywatch.cli.alerting import send_test_message

    send_test_message(config_file)
