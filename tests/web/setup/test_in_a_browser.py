"""The set-up page in headless Chromium, from a simulated export to a verdict and a live reading."""

import asyncio
import re
import threading
import time
import tomllib
from contextlib import contextmanager

from playwright.sync_api import expect

from slurrywatch_sim.live import serving_plant
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.peers.chromium import visiting
from tests.peers.processes import PATIENCE, wait_for
from tests.plants import slurrywatch, write_plant
from tests.web.setup.driving import Engineer, running_setup


@contextmanager
def live_plant():
    """Serves a pump from a thread, since Playwright has this one's event loop. Gives its ports."""
    found, stop = [], threading.Event()

    async def serve():
        async with serving_plant(Plant([PumpSpec()], time.time())) as ports:
            found.append(ports)
            await asyncio.to_thread(stop.wait)

    thread = threading.Thread(target=lambda: asyncio.run(serve()))
    thread.start()
    try:
        yield wait_for(lambda: found, "the plant")[0]
    finally:
        stop.set()
        thread.join(PATIENCE)


def describe(engineer, sheet):
    page = engineer.page
    engineer.type("Impeller diameter", "1200")
    expect(page.get_by_role("alert")).to_contain_text("The unit is missing")
    page.reload()
    expect(page.get_by_label("Impeller diameter")).to_have_value("1200")
    engineer.type("Impeller diameter", sheet["impeller_diameter"].replace(".", ","))
    page.get_by_label("at 0 %").fill(sheet["suction"]["level_empty"])
    page.reload()  # With the cursor still in the field.
    engineer.wait()
    expect(page.get_by_label("at 0 %")).to_have_value(sheet["suction"]["level_empty"])
    engineer.type("at 100 %", sheet["suction"]["level_full"])
    engineer.type("dry solids", sheet["slurry"]["solids_density"])
    for figure in ("speed", "power", "current", "voltage"):
        engineer.type(f"nameplate {figure}", sheet["motor"][f"rated_{figure}"])
    expect(page.locator("#gauge-at-pump")).to_be_visible()
    engineer.tick("At the cyclones")
    expect(page.locator("#gauge-at-cyclones")).to_be_visible()
    engineer.paste_curve(sheet["curve"]["speed"], sheet["curve"])

    height = float(sheet["discharge"]["gauge_height"].split()[0])
    engineer.type("Height of the discharge gauge", f"{height + 10} m")
    expect(page.locator("form", has_text="Height of the discharge gauge")).to_contain_text("more than a new pump")
    too_high = float(page.locator("#head").inner_text().split()[0])
    engineer.type("Height of the discharge gauge", f"{height} m")
    assert abs(too_high - 10 - float(page.locator("#head").inner_text().split()[0])) < 0.11
    expect(page.locator("#preview")).to_contain_text("under the maker's curve")
    engineer.type("d50", sheet["slurry"]["d50"])
    engineer.type("diameter of the discharge pipe", sheet["discharge"]["pipe_diameter"])
    engineer.type("discharge pipe's bends", str(sheet["discharge"]["fittings"]))
    expect(page.locator("#preview")).to_contain_text("fits the maker's curve")


def go_live(engineer, ports):
    page = engineer.page
    for name, url in (
        ("plc", f"modbus+tcp://{ports.host}:{ports.modbus}"),
        ("dcs", f"opc.tcp://{ports.host}:{ports.opcua}"),
    ):
        engineer.type("A short name", name)
        engineer.type("Its address", url)
        engineer.press("Add the source")
    engineer.press("Browse dcs")
    node = (
        page.get_by_role("row").filter(has_text=re.compile(r"P-101\.flow$")).first.get_by_role("cell").last.inner_text()
    )
    flow, density = (page.get_by_role("group", name=name, exact=True) for name in ("Flow", "Density"))
    engineer.choose("Source", "dcs", flow)
    engineer.type("Node", node, flow)
    engineer.choose("Source", "plc", density)
    engineer.type("Address", "10", density)
    engineer.type("Unit id", "3", density)
    engineer.choose("Type", "float32", density)
    engineer.press("Read now")
    expect(flow.locator(".reading")).to_contain_text(re.compile(r"[1-3],\d{3}\sm³/h\s+Good"))
    # The meter sends its words the other way round, which only the hint tells.
    engineer.press("Use this", density.locator(".hints form", has_text="Byte order: CDAB").first)
    expect(density.locator(".reading")).to_contain_text(re.compile(r"1,[2-7]\d\d\skg/m³\s+Good"))
    return node


def test_from_an_export_to_a_verdict_and_a_live_reading(browser, tmp_path):
    data_sheet, export = write_plant(tmp_path, [PumpSpec()], days=12)
    folder = tmp_path / "laptop"
    folder.mkdir()
    with running_setup(folder) as url, visiting(browser, url, timezone_id="UTC") as page:
        engineer = Engineer(page)
        engineer.drop(export)
        expect(page.locator("#page")).to_contain_text("from 1 Mar 2025 00:00 to 12 Mar 2025 23:55")
        engineer.follow("Next: confirm the columns")
        expect(page.get_by_label("Signal of P-101.flow", exact=True)).to_have_value("flow")
        page.get_by_label("Signal of P-101.flow", exact=True).press(
            "ArrowDown"
        )  # Passing over a signal must not take its column.
        page.keyboard.press("ArrowUp")
        page.keyboard.press("Tab")
        engineer.wait()
        expect(page.get_by_label("Signal of P-101.discharge_pressure")).to_have_value("discharge_pressure")
        engineer.choose("Unit of P-101.flow", "m3/h")
        engineer.choose("Unit of P-101.discharge_pressure", "kPa")
        engineer.choose("Unit of P-101.gas_fraction", "%")
        engineer.follow("Next: describe the pumps")
        describe(engineer, tomllib.loads(data_sheet.read_text())["pumps"]["P-101"])

        engineer.follow("Next: get the verdict")
        expect(page.locator(".summary")).to_contain_text("Head lost, 12 Mar 2025")
        with page.expect_download() as download:
            page.get_by_role("link", name="daily.csv").click()
        daily = download.value.path().read_text()
        engineer.follow("go live")
        with live_plant() as ports:
            node = go_live(engineer, ports)
        engineer.press("Save plant.toml")

    signals = tomllib.loads((folder / "plant.toml").read_text())["pumps"]["P-101"]["signals"]
    assert (signals["flow"]["node"], signals["density"]["order"]) == (node, "CDAB")
    slurrywatch("analyze", folder / "plant.toml", export, "--out", tmp_path / "out")
    assert daily == (tmp_path / "out/daily.csv").read_text()
