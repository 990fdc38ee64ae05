"""Draws each dashboard with Grafana's own components in Chromium, into build/pictures/. Run by `make pictures`."""

import tempfile
from pathlib import Path

from slurrywatch_sim.spec import PumpSpec, Repair
from tests.grafana.sites import fill
from tests.grafana.viewer import BOARDS, FOLDER
from tests.peers.chromium import running_chromium, visiting
from tests.peers.grafana_front_end import front_end
from tests.peers.influxd import running_influxd

PICTURES = FOLDER.parent / "build/pictures"
PLANTS = {
    "Concentrator": (
        [PumpSpec(wear_rate=0.0007, repairs=(Repair(125.3, "impeller"),), bearings=("drive_end",), gland=True)],
        220,
    ),
    "North pit": ([PumpSpec(id="P-201", system="pipeline", wear_rate=0)], 30),
}
_WINDOW_WIDTH = 1280
_ROW_HEIGHT = 38  # Pixels, with the gap.


def draw(browser, url, board, picture):
    """Saves the picture. Each table and chart must have data, and fit."""
    rows = max(panel["gridPos"]["y"] + panel["gridPos"]["h"] for panel in board["panels"])
    with visiting(browser, url, viewport={"width": _WINDOW_WIDTH, "height": 70 + rows * _ROW_HEIGHT}) as page:
        page.wait_for_load_state("networkidle")
        kinds = [panel["type"] for panel in board["panels"]]
        try:
            for kind, selector in (("timeseries", ".uplot canvas"), ("table", "[role=grid]")):
                page.wait_for_function(f"document.querySelectorAll('{selector}').length == {kinds.count(kind)}")
        finally:
            page.screenshot(path=PICTURES / f"{picture}.png")
        overflows = page.eval_on_selector_all("[role=grid]", "all => all.map(one => one.scrollWidth - one.clientWidth)")
        assert all(pixels <= 1 for pixels in overflows), f"a table of {picture} is too wide: {overflows}"
        # The packages lack Grafana's font, and some of its icons.
        page.troubles[:] = [trouble for trouble in page.troubles if "status of 404" not in trouble]
        print(PICTURES / f"{picture}.png")


def draw_all(influxd):
    PICTURES.mkdir(parents=True, exist_ok=True)
    with front_end(influxd) as address, running_chromium() as browser:
        for name, board in BOARDS.items():
            draw(browser, f"{address}/d/{board['uid']}", board, name)
            draw(browser, f"{address}/d/{board['uid']}?from=now-30d&to=now%2B300d", board, f"{name}-future")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, running_influxd(Path(folder, "influxd")) as server:
        fill(server, Path(folder), PLANTS)
        draw_all(server)
