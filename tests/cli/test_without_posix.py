"""The commands for a laptop, with what Windows lacks taken away. It is no run on Windows."""

import json
import os
import subprocess
import sys
from urllib.request import Request

import pytest

from slurrywatch_sim.spec import PumpSpec
from tests.peers.influxd import urlopen
from tests.plants import write_plant
from tests.web.setup.driving import running_setup

# Libraries that choose their way by the system are loaded first, since they would still choose Linux's.
WITHOUT_POSIX = """
import asyncio, os, signal, socket, sys, warnings, webbrowser
import aiohttp.web, numpy, polars, serial, typer
for name in ("fcntl", "termios", "resource", "pwd", "grp", "pty", "tty", "syslog"):
    sys.modules[name] = None
for name in ("statvfs", "getuid", "geteuid", "fchmod", "fchown", "chown", "fork", "nice", "killpg", "getloadavg"):
    delattr(os, name)
del signal.SIGHUP, signal.SIGKILL, asyncio.SelectorEventLoop.add_signal_handler
warnings.filterwarnings("error", category=EncodingWarning, module="slurrywatch")  # Windows' default is not UTF-8.
"""
PYTHON = [sys.executable, "-X", "warn_default_encoding", "-c"]
MAIN = "from slurrywatch.cli.app import main; main()"
COMMAND = [*PYTHON, WITHOUT_POSIX + MAIN]


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "Año de María"
    folder.mkdir()
    config, _ = write_plant(folder, [PumpSpec()], days=1)
    config.write_text(config.read_text().replace("Simulated concentrator", "选矿厂"), "utf-8")
    return folder


def run(command, folder):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONTZPATH": ""}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="cp1252", timeout=300)


@pytest.mark.parametrize(
    "arguments",
    [
        ["init", "history.csv", "--out", "new.toml", "--no-input"],
        ["check", "plant.toml"],
        ["analyze", "plant.toml", "history.csv", "--out", "out"],
        ["duty", "plant.toml", "--pump", "P-101", "--flow", "2000 m3/h", "--density", "30 %v", "--chart", "duty.html"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_the_commands(folder, arguments):
    done = run([*COMMAND, *arguments], folder)
    assert done.returncode == 0, done.stderr
    assert "P-101" in done.stdout


def test_the_python_api(folder):
    script = """
import slurrywatch
slurrywatch.analyze("plant.toml", "history.csv").write("out")
print(slurrywatch.duty("plant.toml", flow="2000 m3/h", density="30 %v")["head_m"])
"""
    done = run([*PYTHON, WITHOUT_POSIX + script], folder)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) > 0 and "选矿厂" in (folder / "out/report.html").read_text("utf-8")


def test_setup_and_its_modbus_reader(folder):
    command = [*PYTHON, f"{WITHOUT_POSIX}import slurrywatch.sources.modbus.source\n{MAIN}"]
    with running_setup(folder, command) as url:
        export = (folder / "history.csv").read_bytes()
        requests = [Request(f"{url}api/upload?name=h.csv", export, {"Content-Type": "application/octet-stream"})]
        for fields in ({"action": "analyse"}, {"action": "save", "overwrite": "yes"}):
            body = json.dumps(fields).encode()
            requests.append(Request(f"{url}api/change", body, {"Content-Type": "application/json"}))
        assert [json.load(urlopen(request))["done"] for request in requests] == [True] * 3
        assert b"Download the report" in urlopen(f"{url}verdict").read()


@pytest.mark.parametrize("command", ["run", "status"])
def test_the_service_says_that_it_is_linux_only(folder, command):
    done = run([*PYTHON, f"{WITHOUT_POSIX}sys.platform = 'darwin'\n{MAIN}", command, "plant.toml"], folder)
    assert (done.returncode, "is Linux only" in done.stderr) == (2, True), done.stderr
