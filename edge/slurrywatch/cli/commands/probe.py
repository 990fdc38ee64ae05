"""`slurrywatch probe`: polls once and prints what came back, or lists an OPC UA server's nodes."""

import json
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from slurrywatch.cli.arguments import AsJson, ConfigFile
from slurrywatch.errors import RunError, UserError

if TYPE_CHECKING:
    from slurrywatch.config.root import Config
    from slurrywatch.services.live_values import SignalNow
    from slurrywatch.services.probe import ProbedPump
    from slurrywatch.services.probe_findings import Alternative, Finding


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(probe)


def probe(
    config_file: ConfigFile,
    as_json: AsJson = False,
    browse: Annotated[
        str | None, typer.Option(metavar="SOURCE", help="List this OPC UA source's nodes instead.")
    ] = None,
    node: Annotated[str | None, typer.Option(help="With --browse: list only what lies below this node.")] = None,
) -> None:
    """Poll once, and show each signal's raw words, value and quality.

    For an implausible Modbus value, it also shows other byte orders, addresses and scales.
    It stores nothing. The exit status is 1 if nothing at all could be read.

    Example: slurrywatch probe plant.toml
    """
    import asyncio

    from slurrywatch.cli.terminal import start_logging
    from slurrywatch.config.load import load_config
    from slurrywatch.services.probe import probe_plant

    config = load_config(config_file)
    start_logging()
    if browse is not None:
        _print_nodes(config, browse, node, as_json)
        return
    if node is not None:
        raise UserError("--node needs --browse SOURCE")
    report = asyncio.run(probe_plant(config))
    if as_json:
        print(json.dumps(report.as_json(), indent=2, allow_nan=False))
    else:
        for pump_id, pump in report.pumps.items():
            _print_pump(pump_id, pump)
    if not report.anything_read:
        raise RunError("No signal could be read. Check the sources' addresses and the network.")


def _print_pump(pump_id: str, pump: "ProbedPump") -> None:
    from slurrywatch.cli.terminal import console, figure, table

    out = console()
    rows = [(signal, *_signal_cells(now, pump.findings.get(signal))) for signal, now in pump.signals.items()]
    out.print(table(pump_id, ["Signal", "From", "Raw", "Value", "Quality"], rows))
    head = figure(pump.figures.head_m, 2, "m")
    efficiency = figure(pump.figures.efficiency_pct, 1, "%")
    out.print(f"  State: {pump.figures.state.replace('_', ' ')}. Head: {head}. Efficiency: {efficiency}.\n")
    for doubt in pump.doubts:
        out.print(f"  Set-up in doubt. {doubt}\n")
    for signal, now in pump.signals.items():
        finding = pump.findings.get(signal)
        if finding and finding.alternatives:
            title = f"{pump_id} {signal}, read in other ways. Compare with the instrument's display."
            others = [_alternative_cells(other, now.unit) for other in finding.alternatives]
            out.print(table(title, ["With", "Raw", "Value", ""], others))


def _signal_cells(now: "SignalNow", finding: "Finding | None") -> tuple[str, str, str, str]:
    value = _with_unit(now.value, now.unit)
    if finding is None:
        return "constant", "", value, now.quality.label
    quality = f"{now.quality.label}: {finding.detail}" if finding.detail else now.quality.label
    return finding.address, finding.raw, value, quality


def _alternative_cells(other: "Alternative", unit: str) -> tuple[str, str, str, str]:
    keys = ", ".join(f"{key} = {json.dumps(value)}" for key, value in other.change.items())
    return keys, other.raw, _with_unit(other.value, unit), "plausible" if other.plausible else other.detail


def _with_unit(value: float | None, unit: str) -> str:
    return "-" if value is None else f"{value:.6g} {unit}"


def _toml_text(text: str) -> str:
    """Quotes text for the config, so that the double quotes in a Siemens node id stay as they are."""
    return json.dumps(text, ensure_ascii=False) if "'" in text else f"'{text}'"


def _print_nodes(config: "Config", source: str, start: str | None, as_json: bool) -> None:
    import asyncio

    from slurrywatch.services.opcua_setup import list_nodes

    nodes, complete = asyncio.run(list_nodes(config, source, start))
    if as_json:
        print(json.dumps({"nodes": [node._asdict() for node in nodes], "complete": complete}, indent=2))
    elif nodes:
        for one in nodes:  # Not in a table, which would fold a long id.
            print("  ".join(filter(None, [one.path, one.type, one.value, one.quality])))
            print(f"    node = {_toml_text(one.node)}")
    else:
        print("There is nothing below this node.")
    if not complete:
        print(f"Only the nearest {len(nodes)} nodes are listed. Choose a folder with --node.", file=sys.stderr)
