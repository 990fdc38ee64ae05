"""Follows docs/tutorial.md in Chromium, on a simulated pump, and saves its pictures: `make screenshots`."""

import re
import tempfile
import tomllib
from pathlib import Path

import tomlkit

from slurrywatch_sim.spec import PumpSpec, Repair
from tests.peers.chromium import drawn_charts, running_chromium, visiting
from tests.plants import slurrywatch, write_plant
from tests.web.setup.driving import Engineer, running_setup

DOCS = Path(__file__).parents[2] / "docs"
WIDTH = 1040
WINDOW = {"viewport": {"width": WIDTH, "height": 800}, "timezone_id": "UTC"}
PUMP = PumpSpec(wear_rate=0.0008, repairs=(Repair(100, "overhaul"),))
DAYS = 190


def save(page, name, first, last):
    """Saves the page from the top of the element `first` to the bottom of `last`."""
    page.evaluate("document.activeElement.blur(); window.scrollTo(0, 0)")
    upper, lower = (page.locator(selector).first.bounding_box() for selector in (first, last))
    top = max(0, upper["y"] - 8)
    clip = {"x": 0, "y": top, "width": WIDTH, "height": lower["y"] + lower["height"] + 8 - top}
    page.screenshot(path=DOCS / name, full_page=True, clip=clip)


def describe(engineer, sheet):
    """Answers the Pumps step from the simulator's config."""
    engineer.type("Impeller diameter", sheet["impeller_diameter"])
    engineer.type("at 0 %", sheet["suction"]["level_empty"])
    engineer.type("at 100 %", sheet["suction"]["level_full"])
    engineer.tick("At the cyclones")
    engineer.type("Height of the discharge gauge", sheet["discharge"]["gauge_height"])
    engineer.type("diameter of the discharge pipe", sheet["discharge"]["pipe_diameter"])
    engineer.type("discharge pipe's bends", str(sheet["discharge"]["fittings"]))
    engineer.type("dry solids", sheet["slurry"]["solids_density"])
    engineer.type("d50", sheet["slurry"]["d50"])
    for figure in ("speed", "power", "current", "voltage"):
        engineer.type(f"nameplate {figure}", sheet["motor"][f"rated_{figure}"])
    engineer.paste_curve(sheet["curve"]["speed"], sheet["curve"])
    engineer.type("The site's name", "Simulated concentrator")


def set_up(browser, folder, export, sheet):
    """Goes through `slurrywatch setup`, which leaves plant.toml in the folder."""
    with running_setup(folder) as url, visiting(browser, url, **WINDOW) as page:
        engineer = Engineer(page)
        engineer.drop(export)
        engineer.follow("Next: confirm the columns")
        for signal, unit in (("flow", "m3/h"), ("discharge_pressure", "kPa"), ("gas_fraction", "%")):
            engineer.choose(f"Unit of P-101.{signal}", unit)
        save(page, "tutorial-columns.png", "body", "#table")
        engineer.follow("Next: describe the pumps")
        describe(engineer, sheet)
        page.reload()
        save(page, "tutorial-pump.png", "body", "#preview")
        engineer.follow("Next: get the verdict")
        page.locator(".summary").wait_for()
        save(page, "tutorial-verdict.png", "body", ".summary")
        engineer.press("Save plant.toml")


def add_the_tutorials_shutdowns(config_file):
    """Edits the config as the tutorial tells its reader to."""
    added = tomllib.loads(re.search(r"```toml\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.S)[1])
    config = tomllib.loads(config_file.read_text("utf-8"))
    config["shutdowns"] = added["shutdowns"]
    config["pumps"]["P-101"] |= added["pumps"]["P-101"]
    config_file.write_text(tomlkit.dumps(config), "utf-8")


def main():
    with tempfile.TemporaryDirectory() as temporary, running_chromium() as browser:
        data_sheet, export = write_plant(Path(temporary), [PUMP], DAYS, step=600)
        folder = Path(temporary) / "laptop"
        folder.mkdir()
        set_up(browser, folder, export, tomllib.loads(data_sheet.read_text())["pumps"]["P-101"])
        add_the_tutorials_shutdowns(folder / "plant.toml")
        slurrywatch("analyze", "plant.toml", export, "--out", "results", cwd=folder)
        with visiting(browser, (folder / "results/report.html").as_uri(), **WINDOW) as page:
            drawn_charts(page)
            save(page, "tutorial-plan.png", "#timeline", "#due")
            save(page, "page.png", ".summary", "article .card:has(.chart)")


if __name__ == "__main__":
    main()
