"""`report.html`: the page's figures in one file that needs no network."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

from markupsafe import Markup

from slurrywatch.config.root import Config
from slurrywatch.model.results import Json, Results
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import status_of, worst_first
from slurrywatch.web.assets import assets, content_policy, source_hash
from slurrywatch.web.rendering import render


def write_report(
    path: Path, config: Config, results: Mapping[str, Results], evidence: Mapping[str, Json], files: Sequence[Path]
) -> None:
    """Writes the report on the history in `files`, as of its last day. `results` and `evidence` are by pump."""
    records = {pump: PumpRecord(found.days, found.events, evidence[pump]) for pump, found in results.items()}
    dates = [day.date for record in records.values() for day in record.days]
    today = max(dates, default=date.min)
    fleet = worst_first(
        status_of(config.monitored[pump], record.days, record.events, today, today_is_over=True)
        for pump, record in records.items()
    )
    style, plotly, charts = (assets()[name].read_bytes() for name in ("style.css", "plotly.min.js", "charts.js"))
    pieces = render(
        "report.html",
        config.site,
        fleet=fleet,
        records=records,
        period=(min(dates), today) if dates else None,
        files=[file.name for file in files],
        policy=content_policy(f"{source_hash(plotly)} {source_hash(charts)}", source_hash(style)),
        style=Markup(style.decode()),
    )
    with path.open("wb") as file:
        file.writelines(piece.encode(errors="replace") for piece in pieces)
        # The scripts go last, so that the text shows at once, and as bytes, which spares copies of five megabytes.
        for script in (plotly, charts):
            file.writelines((b"<script>", script, b"</script>\n"))
        file.write(b"</body>\n</html>\n")
