import json

import numpy as np
import pytest
from pytest import approx
from typer.testing import CliRunner

from slurrywatch.cli.app import build_app
from slurrywatch.errors import UserError
from tests.peers.chromium import drawn_charts, visiting
from tests.plants import write_config
from tests.slurry_pumps import EXAMPLES, pump_text

COAL = (EXAMPLES / "coal.toml").read_text("utf-8")


def draw(folder, text, name="duty.html"):
    options = ["--flow", "50 l/s", "--density", "30 %v", "--json", "--chart", str(folder / name)]
    done = CliRunner().invoke(build_app(), ["duty", str(write_config(folder, text)), *options], catch_exceptions=False)
    return json.loads(done.stdout)


def traces(page):
    assert drawn_charts(page) == 1
    return {trace["name"]: trace for trace in page.locator(".chart").evaluate("chart => chart.data")}


def test_the_curves_pass_through_the_handbooks_example_in_the_sites_units(tmp_path, browser):
    draw(tmp_path, COAL.replace('name = "Coal mine"', 'name = "<i>Coal</i>"\nunits = "us"'))
    with visiting(browser, (tmp_path / "duty.html").as_uri()) as page:
        found = traces(page)
        assert "<i>Coal</i>" in page.inner_text("nav")
    feet = {name: np.interp(792.5, trace["x"], np.array(trace["y"], float)) for name, trace in found.items()}
    assert feet == approx({"Pump on water": 92.5, "Pump on slurry": 86.9, "System": 86.9, "Duty point": 86.9}, abs=0.2)
    assert found["Duty point"]["x"] == approx([792.5], rel=0.01)


def test_a_curve_that_cannot_be_drawn_names_its_key(tmp_path, browser):
    draw(tmp_path, pump_text(""), "new/duty.HTML")
    with visiting(browser, (tmp_path / "new/duty.HTML").as_uri()) as page:
        assert list(traces(page)) == ["Pump on water"]
        assert "add slurry.d50" in page.inner_text("main") and "add system.static_head" in page.inner_text("main")


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (COAL, "duty.png", "must end in .html"),
        (COAL, "plant.toml/duty.html", "cannot write"),
        (pump_text(curve=""), "duty.html", "needs pumps.P.curve"),
    ],
    ids=["type", "place", "curve"],
)
def test_what_cannot_be_written_is_refused(tmp_path, text, name, message):
    with pytest.raises(UserError, match=message):
        draw(tmp_path, text, name)
    assert not (tmp_path / name).exists()
