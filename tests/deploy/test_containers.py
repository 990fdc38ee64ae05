"""As much of the image and the stack as can be tried with no engine."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.deploy.tools import ROOT, compose_config
from tests.grafana.viewer import provisioning
from tests.peers.processes import PATIENCE, free_port, listening, running, wait_for
from tests.plants import config_from

DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text().replace("\\\n", " ")
DEMO_TABLES = (ROOT / "deploy/demo.toml").read_text()


@pytest.fixture
def stack(tmp_path):
    shutil.copytree(ROOT / "grafana", tmp_path / "grafana")
    return shutil.copytree(ROOT / "deploy", tmp_path / "deploy", ignore=shutil.ignore_patterns(".env"))


def test_the_stack_has_no_default_password_and_new_ones_are_never_replaced(stack):
    refused = compose_config(stack)
    assert refused.returncode and "new-env" in refused.stderr
    subprocess.run([stack / "new-env"], check=True)
    written = (stack / ".env").read_text()
    assert len(set(re.findall(r"=([0-9a-f]{48})\n", written))) == 4
    assert (stack / ".env").stat().st_mode & 0o077 == 0
    assert (subprocess.run([stack / "new-env"]).returncode, (stack / ".env").read_text()) == (2, written)


def test_the_stack_is_pinned_on_loopback_and_its_parts_agree(stack, monkeypatch):
    subprocess.run([stack / "new-env"], check=True)
    done = compose_config(stack, "--profile", "agent", "--profile", "demo")
    assert done.returncode == 0, done.stderr
    services = yaml.safe_load(done.stdout)["services"]
    assert services.keys() == {"influxdb", "grafana-reader", "grafana", "agent", "demo"}
    for service in services.values():
        assert "build" in service or re.fullmatch(r"[\w/]+:\d+\.\d+\.\d+", service["image"])
        assert all("127.0.0.1" in str(port) for port in service.get("ports", []))
    influx, grafana = (services[name]["environment"] for name in ("influxdb", "grafana"))
    mounts = yaml.safe_load((stack / "compose.yaml").read_text())["services"]["grafana"]["volumes"]
    folders = {target: stack / source for source, target, *_ in (mount.split(":") for mount in mounts)}
    home = Path(grafana["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert provisioning("dashboards")["providers"][0]["options"]["path"] == str(home.parent)
    assert (folders[str(home.parent)] / home.name).exists()
    assert all(source.exists() for target, source in folders.items() if target.startswith("/etc"))
    (datasource,) = yaml.safe_load((stack / "datasource.yaml").read_text())["datasources"]
    (for_tokens,) = provisioning("datasources")["datasources"]
    assert set(re.findall(r"\$(\w+)", str(datasource))) <= grafana.keys()
    assert datasource["uid"] == for_tokens["uid"] and datasource["jsonData"].items() <= for_tokens["jsonData"].items()
    for name, value in services["agent"]["environment"].items():
        monkeypatch.setenv(name, value)
    agent = config_from(stack, (ROOT / "examples/cyclone-feed.toml").read_text() + DEMO_TABLES).influxdb
    expected = [influx[f"DOCKER_INFLUXDB_INIT_{key}"] for key in ("ORG", "BUCKET", "ADMIN_TOKEN")]
    assert [agent.org, agent.bucket, agent.token.get_secret_value()] == expected
    assert [grafana["INFLUX_URL"], grafana["INFLUX_BUCKET"]] == [agent.url, agent.bucket]
    reader = services["grafana-reader"]["environment"]
    assert [reader[f"INFLUX_{key}"] for key in ("ORG", "BUCKET", "TOKEN")] == expected
    assert reader["READER_PASSWORD"] == grafana["READER_PASSWORD"]
    assert not {expected[-1], influx["DOCKER_INFLUXDB_INIT_PASSWORD"]} & set(grafana.values())


@pytest.mark.parametrize(
    ("users", "command"),
    [
        ("", "create --username {} --password sesame --read-bucket 0abc"),
        ("1\t\t{}\t", "set-password --username {} --password sesame"),
    ],
)
def test_grafanas_user_gets_only_the_right_to_read(tmp_path, users, command):
    """Against a stand-in for InfluxDB's command, which is in no registry."""
    user = yaml.safe_load((ROOT / "deploy/datasource.yaml").read_text())["datasources"][0]["basicAuthUser"]
    answers = f'bucket*) printf "0abc\\tpumps";; *list*) printf "{users.format(user)}";; *) echo "$*";;'
    (tmp_path / "influx").write_text(f'#!/bin/sh\ncase "$*" in {answers} esac')
    (tmp_path / "influx").chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "INFLUX_BUCKET": "pumps", "READER_PASSWORD": "sesame"}
    said = subprocess.check_output([ROOT / "deploy/add-reader"], env=environment, text=True)
    assert said == f"v1 auth {command.format(user)}\n"


def test_what_the_image_copies_is_let_in_and_builds_the_wheel(tmp_path):
    allowed = set(re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.M))
    copied = {source for line in re.findall(r"^COPY (?!--)(.+) \S+$", DOCKERFILE, re.M) for source in line.split()}
    assert copied == allowed
    for name in copied:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, tmp_path / name)
    pip = [sys.executable, "-m", "pip", "--quiet", "wheel", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([*pip, "--wheel-dir", tmp_path, tmp_path], check=True)
    assert re.findall(r"^USER (.+)", DOCKERFILE, re.M) == ["10001"]


def test_the_demo_script_fills_influxdb_passes_the_health_check_and_stops_cleanly(tmp_path, influxd):
    page, modbus = free_port(), free_port()
    web = DEMO_TABLES[DEMO_TABLES.index("[web]") :].replace("0.0.0.0:8750", f"127.0.0.1:{page}")
    (tmp_path / "tables.toml").write_text(f"\n{influxd.config_table()}{web}")
    _, *check = json.loads(re.search(r"^HEALTHCHECK .*CMD (.+)", DOCKERFILE, re.M)[1].replace("8750", str(page)))

    def healthy():
        return subprocess.run([sys.executable, *check], capture_output=True).returncode == 0

    assert not healthy()
    options = ["--step", 900, "--modbus-port", modbus, "--opcua-port", free_port()]
    environment = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "PAGE_PASSWORD": "for-this-test"}
    with running(
        ["sh", ROOT / "deploy/demo.sh", tmp_path / "tables.toml", *options], env=os.environ | environment
    ) as demo:
        wait_for(lambda: listening(modbus), "the simulator")
        wait_for(lambda: listening(page), "the agent")
        wait_for(healthy, "the health check")
        wait_for(lambda: len(influxd.query("SELECT last(health) FROM pump_status GROUP BY pump")) == 4, "four pumps")
        demo.terminate()
        assert demo.wait(PATIENCE) == 0
    assert not listening(page) and not listening(modbus)
