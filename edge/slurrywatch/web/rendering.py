"""The templates and files that the page and the report share."""

import base64
import hashlib
import importlib.util
import re
from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from slurrywatch.analysis import forecast_dates, health
from slurrywatch.config.site import SiteConfig
from slurrywatch.services import pump_status
from slurrywatch.text import display, formats, labels
from slurrywatch.text.notes import evidence_notes
from slurrywatch.version import __version__
from slurrywatch.web.charts import curves, trends

_HERE = Path(__file__).parent


@cache
def assets() -> dict[str, Path]:
    """plotly's package is found, not imported: only its script is needed."""
    package = importlib.util.find_spec("plotly")
    script = Path((package and package.origin) or "plotly").parent / "package_data/plotly.min.js"
    return {**{path.name: path for path in (_HERE / "static").iterdir()}, script.name: script}


@cache
def map_style_ids() -> list[str]:
    """plotly.js adds a style sheet for maps, against the policy, unless an element with its id is there."""
    found = re.findall(rb'getElementById\("([0-9a-f]{64})"\)', assets()["plotly.min.js"].read_bytes())
    return [name.decode() for name in found]


def content_policy(scripts: str, styles: str, more: str = "") -> str:
    """plotly.js fills an empty style element of its own, hence that hash."""
    rules = f"script-src {scripts}; style-src {styles} {source_hash(b'')}; img-src data:"
    return f"default-src 'none'; {rules}; base-uri 'none'; form-action 'none'{more}"


def source_hash(content: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(content).digest()).decode()}'"


def render(template: str, site: SiteConfig, **values: Any) -> Iterator[str]:
    """In small pieces, so that neither memory nor the interpreter is held for long."""
    return _environment().get_template(template).generate(site=site, show=display.Display(site), **values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        optimized=False,  # Compiling is most of a report's cost.
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "number": display.number,
        "roughly": display.roughly,
        "reading": display.reading,
        "likely": display.likely,
        "percent": lambda share: f"{min(max(share, 0), 100):.1f}%",
        "written": lambda day: formats.written(date.fromisoformat(str(day))),
        "words": lambda name: str(name).replace("_", " ").capitalize(),
    }
    environment.globals |= {
        "version": __version__,
        "map_style_ids": map_style_ids,
        "below_makers_curve": health.below_makers_curve,
        "trends": trends,
        "evidence_notes": evidence_notes,
        "curves": curves,
        "headline": pump_status.headline,
        "most_wasteful": pump_status.most_wasteful,
        "limit_dates": forecast_dates.limit_dates,
        "cheapest_rebuild_dates": forecast_dates.cheapest_rebuild_dates,
        "state_label": labels.state_label,
    }
    return environment
