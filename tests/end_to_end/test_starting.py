"""What `check` and `run` say at the start, and an agent with nothing to poll."""

import errno
import json
import os
import socket
import subprocess
import time

import pytest

from slurrywatch.config.web import WebConfig
from slurrywatch.errors import UserError
from slurrywatch.services.startup import refuse_foreign_address
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.history import write_history
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.peers.influx_stub import influx_stub
from tests.peers.influxd import urlopen
from tests.peers.processes import PATIENCE, free_port, running, wait_for
from tests.plants import COMMAND, slurrywatch, write_config

TWO_BAUD_RATES = """
[sources]
a = { url = "modbus+rtu://PORT", baudrate = 9600 }
b = { url = "modbus+rtu://PORT", baudrate = 19200 }
[pumps.P-1]
impeller_diameter = "1 m"
signals.flow = { source = "a", address = 0, type = "float32", unit = "m3/h" }
signals.speed = { source = "b", address = 2, type = "float32", unit = "rpm" }
signals.differential_pressure = { source = "b", address = 4, type = "float32", unit = "kPa" }
"""


@pytest.mark.parametrize(
    ("text", "words"),
    [(TWO_BAUD_RATES, "baudrate must be the same"), ('site.state_dir = "plant.toml/x"\n[pumps.P-1]', "not a folder")],
)
def test_check_refuses_what_run_does(tmp_path, text, words):
    config = write_config(tmp_path, text.replace("PORT", str(tmp_path / "tty")))
    checked, ran = (slurrywatch(command, config, status=2).stderr for command in ("check", "run"))
    assert words in checked and checked == ran


def test_check_refuses_an_address_that_the_machine_lacks(monkeypatch):
    def lacking(*_):
        raise OSError(errno.EADDRNOTAVAIL, "Cannot assign requested address")

    refuse_foreign_address(WebConfig())
    monkeypatch.setattr(socket.socket, "bind", lacking)
    with pytest.raises(UserError, match=r"Change web\.listen"):
        refuse_foreign_address(WebConfig())


def test_an_open_page_is_a_warning_in_check_and_in_the_journal(tmp_path):
    config = write_config(tmp_path, '[pumps.P-1]\n[web]\nlisten = "127.0.0.1:0"\nhosts = ["pumps.example.com"]')
    assert "Warning: Anyone who reaches" in slurrywatch("check", config).stderr
    with (tmp_path / "journal").open("w") as journal:
        stream = os.fstat(journal.fileno())
        environment = os.environ | {"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino}"}
        subprocess.run([*COMMAND, "run", config, "--duration", "1 s"], stderr=journal, env=environment, check=True)
    starts = [line[:13] for line in (tmp_path / "journal").read_text().splitlines()]
    assert starts == ["<6>Monitoring", "<6>No signal ", "<4>Anyone who"]
    assert " WARNING Anyone who" in slurrywatch("run", config, "--duration", "1 s", env=environment).stderr


def test_imported_history_alone_reaches_the_page_and_influxdb(tmp_path, tmp_path_factory):
    plant, port = Plant([PumpSpec()], time.time() // 60 * 60 - 3 * 86400), free_port()
    write_history(tmp_path / "history.csv", plant, 2, 600)
    notify = str(tmp_path_factory.mktemp("sd") / "notify")
    with influx_stub() as stub, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(notify)
        systemd.settimeout(PATIENCE)
        tables = f'[web]\nlisten = "127.0.0.1:{port}"\n[influxdb]\nurl = "{stub.url}"\nbucket = "pumps"\n'
        config = write_config(tmp_path, config_text(plant) + tables)
        assert "source" not in config.read_text()
        slurrywatch("import", config, tmp_path / "history.csv")
        environment = os.environ | {"NOTIFY_SOCKET": notify, "WATCHDOG_USEC": "800000"}
        with running([*COMMAND, "run", config], env=environment) as agent:
            assert [systemd.recv(99) for _ in range(2)] == [b"READY=1", b"WATCHDOG=1"]
            for path in ("healthz", "", "pumps/P-101"):
                assert urlopen(f"http://127.0.0.1:{port}/{path}").status == 200
            wanted = {"pump_daily", "pump_sample", "pump_status", "agent_health"}
            wait_for(lambda: wanted <= {line.partition(",")[0] for line in stub.accepted}, "the points")
            fleet = json.load(urlopen(f"http://127.0.0.1:{port}/api/fleet"))
            assert (len(fleet["pumps"]), fleet["agent"]["sources"], fleet["agent"]["faults"]) == (1, [], [])
            agent.terminate()
            assert agent.wait(PATIENCE) == 0
