"""The scripts and styles of the page and the report, and the Content-Security-Policy that allows only those."""

import base64
import hashlib
import importlib.util
import re
from functools import cache
from pathlib import Path


@cache
def assets() -> dict[str, Path]:
    """Finds the static files and plotly.js, by name. plotly is not imported, since only its script is needed."""
    package = importlib.util.find_spec("plotly")
    folder = Path(package.origin).parent if package and package.origin else Path()
    paths = [*(Path(__file__).parent / "static").iterdir(), folder / "package_data/plotly.min.js"]
    return {path.name: path for path in paths}


@cache
def map_style_ids() -> list[str]:
    """Finds the ids of plotly.js's style sheets for maps.

    plotly.js adds each, against the policy, unless the page already has an element with that id.
    """
    found = re.findall(rb'getElementById\("([0-9a-f]{64})"\)', assets()["plotly.min.js"].read_bytes())
    return [name.decode() for name in found]


def content_policy(script_sources: str, style_sources: str, *more_rules: str) -> str:
    """Builds a Content-Security-Policy that forbids all but the given scripts and styles."""
    rules = [
        "default-src 'none'",
        f"script-src {script_sources}",
        f"style-src {style_sources} {source_hash(b'')}",  # plotly.js fills an empty style element of its own.
        "img-src data:",
        "base-uri 'none'",
        "form-action 'none'",
        *more_rules,
    ]
    return "; ".join(rules)


def source_hash(content: bytes) -> str:
    """Gives the source by which a policy allows an inline script or style with that content."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(content).digest()).decode()}'"
