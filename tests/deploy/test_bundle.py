"""Builds the real bundle, and installs it under a folder with the package index turned off."""

import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from deploy import build_bundle
from deploy.bundle import installer, launcher
from slurrywatch_sim.spec import PumpSpec
from tests.deploy.tools import ROOT, systemd_analyze
from tests.peers import debian
from tests.peers.processes import free_port
from tests.plants import write_plant

PYTHON = "{}.{}".format(*sys.version_info)
ARCH = next(arch for arch, machine in build_bundle.MACHINES.items() if machine == platform.machine())
OFFLINE = {"PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin", "PIP_NO_INDEX": "1"}


def run(*command, status=0):
    done = subprocess.run(command, env=OFFLINE, capture_output=True, text=True, timeout=600)
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stderr
    return done.stdout + done.stderr


def unpacked_bundle(folder):
    options = ["--arch", ARCH, "--python", PYTHON, "--out", folder, "--cache", debian.PEERS / "wheels"]
    subprocess.run([sys.executable, ROOT / "deploy/build_bundle.py", *options], check=True)
    (archive,) = folder.glob("*.tar")
    run("tar", "-xf", archive, "-C", folder)
    archive.unlink()
    return archive.with_suffix("")


def as_a_later_release(bundle):
    manifest = json.loads((bundle / "manifest.json").read_text())
    (bundle / "docs/news.md").write_text("New.")
    manifest["files"]["docs/news.md"] = hashlib.sha256(b"New.").hexdigest()
    (bundle / "manifest.json").write_text(json.dumps(manifest))


@pytest.fixture
def folder(tmp_path):
    yield tmp_path
    shutil.rmtree(tmp_path)  # Two releases take over a gigabyte.


def test_install_use_and_upgrade(folder):
    bundle, root = unpacked_bundle(folder), folder / "box"
    install, command = [bundle / "install", "--root", root], root / "usr/local/bin/slurrywatch"
    current, settings = root / "opt/slurrywatch/current", root / "etc/slurrywatch"

    (bundle / "wheels/stray-1-py3-none-any.whl").touch()
    assert "another bundle" in run(*install, status=2)
    (bundle / "wheels/stray-1-py3-none-any.whl").unlink()
    wheel = next(bundle.glob("wheels/slurrywatch-*"))
    whole = wheel.read_bytes()
    wheel.write_bytes(whole[:-1])
    assert f"{wheel.name} is missing or damaged" in run(*install, status=2) and not root.exists()
    wheel.write_bytes(whole)

    assert "commissioning.md" in run(*install) and (current / "docs/commissioning.md").exists()
    assert systemd_analyze("verify", root / "etc/systemd/system/slurrywatch.service") == (0, "")
    runtime = run(current / "bin/python", "-c", "import polars, sys; print(sys.modules['polars._plr'].__file__)")
    assert str(root) in runtime and ("compat" in runtime or ARCH == "arm64")
    page = f'[web]\nlisten = "127.0.0.1:{free_port()}"\npassword = "${{PAGE}}"\n'
    source = f'[sources.plc]\nurl = "modbus+tcp://127.0.0.1:{free_port()}"\n'
    config, history = write_plant(settings, [PumpSpec()], days=2, extra=page + source)
    config.write_text(
        config.read_text().replace("flow = { column", 'flow = { source = "plc", address = 0, type = "int16", column')
    )
    assert "PAGE is not set" in run(command, "check", config, status=2)
    (settings / "secrets.env").write_text("PAGE='a $secret # word'\n")
    run(command, "import", config, history)
    run(command, "run", config, "--duration", "1 s")
    kept = {
        path: path.read_bytes()
        for path in (config, settings / "secrets.env", root / "var/lib/slurrywatch/slurrywatch.db")
    }

    first = current.resolve()
    as_a_later_release(bundle)
    config.write_bytes(b"surprise = 1\n" + kept[config])
    assert "surprise" in run(*install, status=2) and current.resolve() == first
    config.write_bytes(kept[config])
    for _ in range(2):
        run(*install)
        assert (current / "docs/news.md").exists() and first.exists()
    assert {path: path.read_bytes() for path in kept} == kept
    assert "0 new rows" in run(command, "import", config, history)


def test_what_only_the_boxs_python_needs_is_noticed(tmp_path):
    needs = [
        'old>=1; python_version < "3.12"',
        'arm; platform_machine == "aarch64"',
        'more; extra == "all"',
        "Own_Self",
    ]
    with zipfile.ZipFile(tmp_path / "a.whl", "w") as wheel:
        wheel.writestr("a.dist-info/METADATA", "Name: own-self\n" + "".join(f"Requires-Dist: {n}\n" for n in needs))
    assert build_bundle.missing([tmp_path / "a.whl"], "x86_64", "3.11") == ["old>=1"]
    assert build_bundle.missing([tmp_path / "a.whl"], "aarch64", "3.13") == ["arm"]


@pytest.mark.parametrize(
    ("change", "root", "words"),
    [({"machine": "riscv64"}, "box", "is for riscv64"), ({"glibc": [2, 999]}, "box", "2.999"), ({}, "a b", "--root")],
)
def test_a_box_that_does_not_fit_is_refused(tmp_path, change, root, words):
    manifest = {"machine": platform.machine(), "glibc": [2, 28], "files": {}} | change
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    script = shutil.copy(installer.__file__, tmp_path)
    done = subprocess.run([sys.executable, script, "--root", tmp_path / root], capture_output=True, text=True)
    assert done.returncode == 2 and words in done.stderr
    assert not (tmp_path / root).exists()


def test_secrets_are_read_as_text_and_never_run(tmp_path, monkeypatch):
    (tmp_path / "env").write_bytes(b"# A='no'\r\nA='$(b) \"c\" \\ #'\r\n B = plain=1 \nC=\"two words\"\nSET=file\n")
    monkeypatch.setattr(os, "environ", {"SET": "shell"})
    launcher.load_secrets(tmp_path / "env")
    assert os.environ == {"A": '$(b) "c" \\ #', "B": "plain=1", "C": "two words", "SET": "shell"}
