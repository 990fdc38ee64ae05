"""The `duty` command."""

from pathlib import Path
from typing import Annotated

import typer

from slurrywatch.cli.arguments import AsJson, ConfigFile


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(duty)


def duty(
    config_file: ConfigFile,
    pump: Annotated[str | None, typer.Option(metavar="ID", help="Needed if the config has several pumps.")] = None,
    flow: Annotated[str | None, typer.Option(help='Of slurry, such as "50 l/s".')] = None,
    solids: Annotated[str | None, typer.Option(help='Dry solids in place of a flow, such as "100 t/h".')] = None,
    density: Annotated[
        str | None, typer.Option(help='Such as "30 %v", "45 %w" or "1.24 SG". Default: the config\'s sample.')
    ] = None,
    speed: Annotated[str | None, typer.Option(help='Of the pump, such as "900 rpm". Default: the curve\'s.')] = None,
    versus_speed: Annotated[str | None, typer.Option(help="Compare erosion with this speed.")] = None,
    versus_impeller: Annotated[
        str | None, typer.Option(help='Compare it with this diameter, such as "350 mm".')
    ] = None,
    equal_head: Annotated[
        bool, typer.Option("--equal-head", help="Compare with another pump that is built to give the same head.")
    ] = False,
    chart: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the water, slurry and system curves in this .html file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Work out what a new pump would do at one flow, concentration and speed.

    It gives deposition, system head, derating by every model, power, NPSH and erosion.
    The config needs no signals.

    \b
    Example: slurrywatch duty examples/coal.toml --pump P-101 --flow "50 l/s" --density "30 %v"
    """
    import json

    from slurrywatch.cli.duty_report import print_duty
    from slurrywatch.config.load import load_config
    from slurrywatch.services.duty import duty as work_out_duty
    from slurrywatch.services.duty import duty_curves

    config = load_config(config_file, offline=True)
    result = work_out_duty(
        config,
        pump=pump,
        flow=flow,
        solids=solids,
        density=density,
        speed=speed,
        versus_speed=versus_speed,
        versus_impeller=versus_impeller,
        equal_head=equal_head,
    )
    if chart is not None:
        from slurrywatch.web.duty_chart import write_duty_chart

        curves = duty_curves(config, pump=pump, flow=flow, solids=solids, density=density, speed=speed)
        write_duty_chart(chart, config, result, curves)
        typer.echo(f"Wrote {chart}", err=True)
    if as_json:
        print(json.dumps(result, indent=2, allow_nan=False))
    else:
        print_duty(result, us_units=config.site.units == "us")
