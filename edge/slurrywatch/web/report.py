"""`report.html`: the page's figures in one file that needs no network."""

from pathlib import Path

from markupsafe import Markup

from slurrywatch.services.analyze import Analysis
from slurrywatch.services.pump_inputs import inputs_of
from slurrywatch.services.pump_status import worst_first
from slurrywatch.web.assets import assets, content_policy, source_hash
from slurrywatch.web.rendering import render


def write_report(path: Path, analysis: Analysis) -> None:
    """Writes the report on a history, as of its last day."""
    style, plotly, charts = (assets()[name].read_bytes() for name in ("style.css", "plotly.min.js", "charts.js"))
    charts = assets()["tabs.js"].read_bytes() + charts
    pieces = render(
        "report.html",
        analysis.config.site,
        fleet=worst_first(analysis.fleet),
        records=analysis.records,
        period=analysis.period,
        files=[file.name for file in analysis.files],
        inputs_of=inputs_of,
        policy=content_policy(f"{source_hash(plotly)} {source_hash(charts)}", source_hash(style)),
        style=Markup(style.decode()),
    )
    with path.open("wb") as file:
        file.writelines(piece.encode(errors="replace") for piece in pieces)
        # The scripts go last, so that the text shows at once, and as bytes, which spares copies of five megabytes.
        for script in (plotly, charts):
            file.writelines((b"<script>", script, b"</script>\n"))
        file.write(b"</body>\n</html>\n")
