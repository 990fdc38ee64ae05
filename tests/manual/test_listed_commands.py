"""Runs each command in the manual, page by page, on a simulated plant. `NOT_RUN` lists the exceptions."""

import importlib.util
import re
import shlex
import shutil
import sqlite3
import subprocess
import time
from contextlib import chdir, closing

import pytest
from typer.testing import CliRunner

from slurrywatch.alerts.alarm import Alarm, Kind
from slurrywatch.cli.app import build_app
from slurrywatch.config.load import load_config
from slurrywatch.model.messages import verbatim
from slurrywatch.services.importing import import_exports
from slurrywatch.store import alarms
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec, Repair
from tests.peers.inboxes import Webhook
from tests.peers.processes import free_port, listening, running, wait_for
from tests.plants import COMMAND, write_config, write_plant
from tests.test_docs import PAGES, ROOT
from tests.web.setup.driving import running_setup
from tests.web.setup.test_in_a_browser import live_plant

PUMP = PumpSpec(wear_rate=0.004, repairs=(Repair(16, "overhaul"),))
DAYS = 24
PAGE_PORT = free_port()
# The box's paths and address, and what stands in for them here.
STAND_INS = {
    "sudo slurrywatch": "slurrywatch",
    "$C": "plant.toml",
    "/tmp/export-*.csv": "export.csv",
    "/var/backups/slurrywatch": ".",
    ":8750": f":{PAGE_PORT}",
}
PROGRAMS = "slurrywatch|sudo|make|python|pipx?|uv|docker|systemctl|journalctl|curl|sqlite3"
NOT_RUN = (
    *("sudo", "systemctl", "journalctl", "tar", "cd", "docker"),  # They need a box, with root, systemd or Docker.
    *("pipx", "pip"),  # They fetch from a package index.
    *("make", "python -m tests.benchmarks", ".venv/bin/pytest"),  # They take minutes, and are only checked to exist.
    "slurrywatch trust",  # It needs a secured server and its thumbprint. The OPC UA tests run it.
    "sqlite3",  # It may not be installed. Its query is run on the store.
)


def commands_in(page):
    """Gives the words of each command in a shell block, an indented block or the text, in the page's order."""
    text = page.read_text("utf-8").replace("\\\n", " ")
    for old, new in STAND_INS.items():
        text = text.replace(old, new)
    found = re.findall(rf"```sh\n((?s:.*?))```|^    ((?:{PROGRAMS}) .*)|`((?:{PROGRAMS}) [^`]+)`", text, re.M)
    lines = [line for groups in found for line in re.split(r"\n| && ", "".join(groups))]
    return [words for line in lines if not line.startswith("C=") and (words := shlex.split(line, comments=True))]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """A folder with an export, and a store with a found repair and an alert. Its sources and webhook are live."""
    folder = tmp_path_factory.mktemp("manual")
    _, history = write_plant(folder, [PUMP], DAYS, step=900, start=time.time() - DAYS * 86400)
    shutil.copytree(ROOT / "examples", folder / "examples")
    with live_plant() as ports, Webhook() as hook:
        tables = f'[web]\nlisten = "127.0.0.1:{PAGE_PORT}"\n[[notify]]\nurl = "{hook.url()}"\n'
        config = write_config(folder, config_text(Plant([PUMP], 0), ports) + tables)
        import_exports(load_config(config), [history.rename(folder / "export.csv")])
        with closing(open_store(folder / "state")) as db:
            alarms.save(db, [Alarm("a", Kind.LOW_SUMP, PUMP.id, "", verbatim("The sump is low."), 0, 0)])
        yield folder


def run_slurrywatch(arguments, folder):
    is_only_named = not any(word.endswith((".toml", ".csv")) for word in arguments)
    if arguments[0] == "setup":
        with running_setup(folder, arguments=arguments[1:]):
            return
    if arguments[0] == "init":
        (folder / "plant.toml").unlink()
    if arguments[0] == "identity":
        secure = '[sources.secure]\nurl = "opc.tcp://127.0.0.1:4840"\nsecurity = "Basic256Sha256"\n'
        write_config(folder, (folder / "plant.toml").read_text("utf-8") + secure)
    with chdir(folder):
        done = CliRunner().invoke(build_app(), arguments + ["--help"] * is_only_named, catch_exceptions=False)
    assert done.exit_code == 0, (arguments, done.output)


def run_curl(words, folder):
    with running([*COMMAND, "run", "plant.toml"], cwd=folder):
        wait_for(lambda: listening(PAGE_PORT), "the page")
        subprocess.run([*words, "--fail", "--silent", "--show-error", "--noproxy", "*"], check=True)


def check_without_running(words, folder):
    if words[0] == "make":
        assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text("utf-8"), words
    elif words[0] == "python":
        assert "NAME" in words[2] or importlib.util.find_spec(words[2]), words
    elif words[0] == "sqlite3":
        with closing(sqlite3.connect(folder / words[1])) as db:
            db.execute(words[2])


@pytest.mark.parametrize("page", [page for page in PAGES if commands_in(page)], ids=lambda page: page.name)
def test_a_pages_commands_work(page, plant, tmp_path, monkeypatch):
    monkeypatch.setattr("slurrywatch.cli.terminal.start_logging", lambda *level: None)  # It would outlast the test.
    folder = shutil.copytree(plant, tmp_path / "plant")
    for words in commands_in(page):
        if " ".join(words).startswith(NOT_RUN):
            check_without_running(words, folder)
        elif words[0] == "curl":
            run_curl(words, folder)
        else:
            assert words[0] == "slurrywatch", f"run {words} here, or add it to NOT_RUN"
            run_slurrywatch(words[1:], folder)
