"""Fills the templates that the page and the report share. A name that does not exist is an error, never a blank."""

import math
from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from slurrywatch.analysis.lives import logged_repairs, part_lives, ranking
from slurrywatch.config.site import SiteConfig
from slurrywatch.model.messages import Message
from slurrywatch.services import pump_status
from slurrywatch.text import display, formats, labels
from slurrywatch.version import __version__
from slurrywatch.web.assets import map_style_ids
from slurrywatch.web.charts import curves, margins, mechanical, overlay, signals, trends
from slurrywatch.web.signal_period import SignalPeriod
from slurrywatch.web.timeline import Timeline


def render(template: str, site: SiteConfig, **values: Any) -> Iterator[str]:
    """Renders a file of `templates/` in small pieces, so that neither memory nor the interpreter is held for long."""
    return environment().get_template(template).generate(site=site, display=display.Display(site), **values)


@cache
def environment() -> Environment:
    """Gives the templates' environment, which the set-up page builds on."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        optimized=False,  # Compiling is most of a report's cost.
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.tests["known"] = math.isfinite
    environment.filters |= {
        "number": display.number,
        "roughly": display.roughly,
        "reading": display.reading,
        "duration": formats.duration,
        "likely": display.likely,
        "bar_width": lambda share_pct: f"{min(max(share_pct, 0), 100):.1f}%",
        "written": lambda day: formats.written(date.fromisoformat(str(day))),  # The evidence has dates as ISO text.
        "label": labels.key_label,
    }
    environment.globals |= {
        "version": __version__,
        "open_page_warning": Message("page_open_through_proxy"),
        "map_style_ids": map_style_ids,
        "labels": labels,
        "trends": trends,
        "curves": curves,
        "margin_charts": margins.margin_charts,
        "lost_to_date_chart": margins.lost_to_date_chart,
        "signal_charts": signals.signal_charts,
        "SignalPeriod": SignalPeriod,
        "mechanical_charts": mechanical.mechanical_charts,
        "overlay_charts": overlay.overlay_charts,
        "part_lives": part_lives.part_lives,
        "rankings": ranking.rankings,
        "unconfirmed_repairs": logged_repairs.unconfirmed_repairs,
        "headlines": pump_status.headlines,
        "most_wasteful": pump_status.most_wasteful,
        "timeline_of": Timeline.of,
        "casing_caution": Message("plan_casing"),
    }
    return environment
