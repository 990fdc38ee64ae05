"""The unit file, and what the agent tells systemd."""

import asyncio
import os
import re
import socket
import subprocess
import time

import pytest

from slurrywatch.agent.liveness import keep_systemd_told
from slurrywatch.model.agent_status import AgentStatus
from tests.deploy.tools import ROOT, systemd_analyze
from tests.peers import debian
from tests.peers.influxd import urlopen
from tests.peers.processes import PATIENCE, free_port, running
from tests.plants import COMMAND, slurrywatch, write_config


@pytest.fixture
def manager(request, tmp_path_factory):
    """Our own stand-in for systemd's socket, and its name."""
    name = getattr(request, "param", None) or str(tmp_path_factory.mktemp("sd") / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(f"\0{name[1:]}{os.getpid()}" if name[0] == "@" else f"{name}{os.getpid()}")
        listener.settimeout(PATIENCE)
        yield listener, f"{name}{os.getpid()}"


def test_the_unit_verifies_and_is_hardened(tmp_path):
    text = (ROOT / "deploy/slurrywatch.service").read_text()
    unit = tmp_path / "slurrywatch.service"
    unit.write_text(text.replace("/opt/slurrywatch/current/bin/slurrywatch", "/bin/true"))
    assert systemd_analyze("verify", unit) == (0, "")
    assert systemd_analyze("security", "--offline=true", "--threshold=25", unit)[0] == 0
    unit.write_text(unit.read_text().replace("ProtectHome", "ProtectHouse"))
    assert "ProtectHouse" in systemd_analyze("verify", unit)[1]


def test_a_mistake_in_the_config_ends_with_a_status_that_is_not_restarted(tmp_path):
    (status,) = re.findall(r"^RestartPreventExitStatus=(\d+)$", (ROOT / "deploy/slurrywatch.service").read_text(), re.M)
    assert (
        "lisen" in slurrywatch("run", write_config(tmp_path, "web.lisen = 1\n[pumps.P-1]"), status=int(status)).stderr
    )


def test_the_agent_says_that_it_is_ready_alive_and_stopping_though_its_source_is_down(tmp_path, manager):
    (listener, name), port = manager, free_port()
    text = (ROOT / "examples/many-sites.toml").read_text()
    text = text[text.index("[sources.plc]") :].replace("192.0.2.30:502", f"127.0.0.1:{free_port()}")
    config = write_config(tmp_path, f'[web]\nlisten = "127.0.0.1:{port}"\n{text}')
    with running(
        [*COMMAND, "run", config], env=os.environ | {"NOTIFY_SOCKET": name, "WATCHDOG_USEC": "800000"}
    ) as agent:
        assert listener.recv(99) == b"READY=1"
        assert urlopen(f"http://127.0.0.1:{port}/healthz").status == 200
        assert [listener.recv(99) for _ in range(3)] == [b"WATCHDOG=1"] * 3
        agent.terminate()
        assert next(word for word in iter(lambda: listener.recv(99), b"") if word != b"WATCHDOG=1") == b"STOPPING=1"
        assert agent.wait(PATIENCE) == 0


@pytest.mark.parametrize("manager", ["@slurrywatch-test-"], indirect=True)
@pytest.mark.parametrize(("stalled", "process", "fed"), [(False, None, True), (True, None, False), (False, "1", False)])
async def test_the_watchdog_is_fed_only_by_its_own_polling_agent(manager, monkeypatch, stalled, process, fed):
    listener, name = manager
    settings = {"NOTIFY_SOCKET": name, "WATCHDOG_USEC": "3600000000", "WATCHDOG_PID": process or str(os.getpid())}
    for key, value in settings.items():
        monkeypatch.setenv(key, value)
    status = AgentStatus(frame=True, polling_until=time.monotonic() + (-1 if stalled else 3600))
    task = asyncio.create_task(keep_systemd_told(status))
    await asyncio.sleep(0)
    task.cancel()
    await asyncio.wait([task])
    assert list(iter(lambda: listener.recv(99), b"STOPPING=1")) == [b"READY=1", *[b"WATCHDOG=1"] * fed]


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.toml")), ids=lambda path: path.stem)
def test_every_example_passes_check(example):
    secrets = dict.fromkeys(("DCS_PASSWORD", "MAIL_PASSWORD", "INFLUX_TOKEN"), "only-for-this-test")
    assert "is valid" in slurrywatch("check", example, env=os.environ | secrets).stdout


def test_the_shell_scripts_pass_shellcheck():
    scripts = [path for path in ROOT.glob("deploy/**/*") if path.is_file() and path.read_bytes()[:9] == b"#!/bin/sh"]
    assert len(scripts) == 4 and all(os.access(script, os.X_OK) for script in scripts)
    subprocess.run([debian.program("shellcheck"), *scripts], env=debian.environment(), check=True)
