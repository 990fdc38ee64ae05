"""`report.html`: the page's figures in one file that needs no network."""

from collections.abc import Collection, Iterator
from datetime import date
from pathlib import Path
from typing import Any

from markupsafe import Markup

from slurrywatch.config.site import SiteConfig
from slurrywatch.services.analysis_outcome import Analysis
from slurrywatch.services.fleet_status import worst_first
from slurrywatch.services.plan import fleet_plan
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.pump_inputs import inputs_of
from slurrywatch.services.together import in_analysis, in_plant
from slurrywatch.web.assets import assets, content_policy, source_hash
from slurrywatch.web.rendering import render


def write_report(path: Path, analysis: Analysis) -> None:
    """Writes the report on a history, as of its last day."""
    pieces = _report(
        analysis.config.site,
        analysis.config.site.language,
        fleet=worst_first(analysis.fleet),
        record_of=lambda pump: analysis.records[pump.id],
        plan=fleet_plan(analysis.fleet, analysis.config.calendar, analysis.period[1] if analysis.period else date.min),
        together=in_analysis(analysis),
        period=analysis.period,
        files=[file.name for file in analysis.files],
        made=None,
    )
    with path.open("wb") as file:
        file.writelines(pieces)


def stored_report(
    plant: PlantState, pumps: Collection[str] | None = None, language: str | None = None
) -> Iterator[bytes]:
    """Gives the report on what the store holds now, for those pumps or for all.

    It reads one record at a time. Unless a `language` is given, it is in the site's.
    """
    fleet = [status for status in plant.fleet() if pumps is None or status.pump.id in pumps]
    return _report(
        plant.config.site,
        language or plant.config.site.language,
        fleet=fleet,
        record_of=plant.record_with_signals,
        plan=plant.plan(fleet),
        together=in_plant(plant, fleet),
        period=None,
        files=[],
        made=plant.time,
    )


def _report(site: SiteConfig, language: str, **values: Any) -> Iterator[bytes]:
    style, plotly, charts = (assets()[name].read_bytes() for name in ("style.css", "plotly.min.js", "charts.js"))
    style += assets()["plan.css"].read_bytes()
    charts = assets()["tabs.js"].read_bytes() + charts
    policy = content_policy(f"{source_hash(plotly)} {source_hash(charts)}", source_hash(style))
    pieces = render(
        "report.html", site, language, inputs_of=inputs_of, policy=policy, style=Markup(style.decode()), **values
    )
    yield from (piece.encode(errors="replace") for piece in pieces)
    # The scripts go last, so that the text shows at once, and as bytes, which spares copies of five megabytes.
    for script in (plotly, charts):
        yield from (b"<script>", script, b"</script>\n")
    yield b"</body>\n</html>\n"
