"""Fills the templates that the page and the report share. A name that does not exist is an error, never a blank."""

import html
import math
from collections.abc import Iterator
from contextvars import copy_context
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from slurrywatch.analysis.lives import logged_repairs, part_lives, ranking
from slurrywatch.config.site import SiteConfig
from slurrywatch.model.messages import Message
from slurrywatch.services import fleet_status
from slurrywatch.text import display, formats, labels
from slurrywatch.text.language import current_language, gettext, in_language
from slurrywatch.version import __version__
from slurrywatch.web.assets import map_style_ids
from slurrywatch.web.charts import curves, margins, mechanical, overlay, signals, trends
from slurrywatch.web.signal_period import SignalPeriod
from slurrywatch.web.timeline import Timeline


def render(template: str, site: SiteConfig, language: str, **values: Any) -> Iterator[str]:
    """Renders a file of `templates/` in small pieces, so that neither memory nor the interpreter is held for long."""
    pieces = environment().get_template(template).generate(site=site, display=display.Display(site), **values)
    with in_language(language):
        context = copy_context()  # The language holds while a piece is made, and not for the caller in between.
    while (piece := context.run(next, pieces, None)) is not None:
        yield piece


def _translated(english: str, /, **values: Any) -> Markup:
    """Translates a template's text, and fills its `{fields}`. Neither the text nor a value is taken for HTML."""
    text = html.escape(gettext(english), quote=False).replace('"', "&quot;")
    return Markup(text).format(**values)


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
        "loss": display.loss,
        "likely": display.likely,
        "bar_width": lambda share_pct: f"{min(max(share_pct, 0), 100):.1f}%",
        "written": lambda day: formats.written(date.fromisoformat(str(day))),  # The evidence has dates as ISO text.
        "figure": formats.figure,
        "listed": formats.listed,
        "label": labels.key_label,
    }
    environment.globals |= {
        "_": _translated,
        "current_language": current_language,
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
        "headlines": fleet_status.headlines,
        "most_wasteful": fleet_status.most_wasteful,
        "timeline_of": Timeline.of,
        "casing_caution": Message("plan_casing"),
    }
    return environment
