"""Real agents that fill a real influxd, each for one simulated site."""

import asyncio
import time
from contextlib import closing

from slurrywatch.store import outbox, published
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import write_history
from slurrywatch_sim.live import serving_plant
from slurrywatch_sim.plant import Plant
from tests.grafana.viewer import ALL, HOUR_MS, Viewer, panel_named
from tests.peers.processes import eventually, free_port, running
from tests.plants import COMMAND, slurrywatch, write_config


def now():
    return round(time.time() * 1000)


async def monitor(folder, site, specs, days, server):
    folder.mkdir()
    plant = Plant(specs, time.time() // 60 * 60 - days * 86400 - 7200)
    write_history(folder / "history.csv", plant, days - 1, 600)
    write_history(folder / "last-day.csv", plant, 1, 10)  # Surging shows only in several readings a minute.
    async with serving_plant(plant) as ports:
        text = config_text(plant, ports).replace('"Simulated concentrator"', f"'''{site}'''")
        text = text.replace("baseline_days = 7", 'baseline_days = 7\nattainable_efficiency = "85 %"')
        text = text.replace('"UTC"', '"America/Santiago"') + f'[web]\nlisten = "127.0.0.1:{free_port()}"\n'
        config = write_config(folder, text + server.config_table())
        await asyncio.to_thread(slurrywatch, "import", config, folder / "history.csv", folder / "last-day.csv")
        viewer = Viewer(server, [site], ALL, now() + HOUR_MS // 2, HOUR_MS)
        awaited = [panel_named("performance", "Head"), panel_named("agents", "Sources")]
        awaited += [panel_named("fleet", "Open alerts")] if any(spec.wear_rate for spec in specs) else []
        with running([*COMMAND, "run", config]), closing(open_store(folder / "state")) as db:
            await eventually(lambda: all(span.all_sent for span in published.imported(db)), "history")
            await eventually(lambda: outbox.backlog(db, "influxdb").items < 100, "delivery")
            await eventually(lambda: all(viewer.panel(panel) for panel in awaited), "live points")


def fill(server, folder, plants):
    """`plants` gives each site's pumps and days of history. Each agent's files go in a folder with its number."""

    async def monitor_all():
        sites = enumerate(plants.items())
        await asyncio.gather(*(monitor(folder / str(n), site, *plant, server) for n, (site, plant) in sites))

    asyncio.run(monitor_all())
