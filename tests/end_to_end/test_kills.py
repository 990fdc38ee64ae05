"""`kill -9` while results are being worked out, stored and sent."""

import random
import shutil
import time
from contextlib import closing

from slurrywatch.store import outbox
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import write_history
from slurrywatch_sim.live import Ports
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import Fault, PumpSpec
from tests.peers.influx_stub import influx_stub
from tests.peers.processes import free_port, running, wait_for
from tests.plants import COMMAND, START, slurrywatch, write_config
from tests.stores import rows

GAP = Fault("density", 3.8, 4.2, kind="missing")
SPECS = [PumpSpec(id=f"P-{number}", wear_rate=0.004, faults=(GAP,)) for number in range(6)]


def results(db):
    return {row for table in ("days", "events") for row in rows(db, table)}


def result_points(stub):
    return {line for line in stub.accepted if line.startswith(("pump_daily", "pump_event"))}


def recompute(folder, text, chance=None):
    """Runs the agent until every pump's results follow `text` and are sent. With `chance`, it is killed on the way."""
    with influx_stub() as stub, closing(open_store(folder / "state")) as db:
        influx = f'[influxdb]\nurl = "{stub.url}"\napi = "v1"\nbucket = "pumps"\n'
        command = [*COMMAND, "run", write_config(folder, f'{text}[web]\nlisten = "127.0.0.1:0"\n{influx}')]
        old, days = set(rows(db, "checkpoints")), len(rows(db, "days"))

        def done():
            return len(set(rows(db, "checkpoints")) - old)

        while chance and (so_far := done()) < len(SPECS):
            with running(command) as agent:
                wait_for(lambda so_far=so_far: done() > so_far, "one more pump's results")
                time.sleep(chance.uniform(0, 0.3))  # Picks the moment; the test waits for nothing here.
                agent.kill()
            assert len(rows(db, "days")) == days
        with running(command):
            wait_for(lambda: done() == len(SPECS) and not outbox.backlog(db, "influxdb").items, "all to be sent")
        return results(db), result_points(stub)


def test_kills_change_no_result_and_lose_none_of_their_points(tmp_path):
    plant, calm, killed = Plant(SPECS, START, 0), tmp_path / "calm", tmp_path / "killed"
    text = config_text(plant, Ports(free_port(), free_port()))
    calm.mkdir()
    write_history(tmp_path / "history.csv", plant, 30, 600)
    slurrywatch("import", write_config(calm, text), tmp_path / "history.csv")
    with closing(open_store(calm / "state")) as db:
        before = results(db)
    shutil.copytree(calm, killed)

    corrected = text.replace('level_full = "4.5 m"', 'level_full = "5 m"')
    stored, sent = recompute(calm, corrected)
    assert stored != before
    assert len(sent) >= 30 * len(SPECS)
    assert recompute(killed, corrected, random.Random(1)) == (stored, sent)
