"""Every dashboard, as the text of its file."""

import json
from pathlib import Path

from grafana.generator import agents, bearings, fleet, performance, wear

FOLDER = Path(__file__).parents[1] / "dashboards"


def dashboard_files() -> dict[str, str]:
    """Gives each dashboard's JSON text, by file name."""
    boards = (module.build() for module in (fleet, wear, performance, bearings, agents))
    return {
        f"{board['uid'].removeprefix('slurrywatch-')}.json": json.dumps(board, indent=1, ensure_ascii=False) + "\n"
        for board in boards
    }
