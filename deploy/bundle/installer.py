"""Installs or upgrades slurrywatch from this folder, with no network. Config and data are kept.

A new release is set up beside the one in use, and takes over only once it has accepted the config.

Example: sudo ./install
"""

import argparse
import hashlib
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import venv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BUNDLE = Path(__file__).resolve().parent
NAME = "slurrywatch"
_PIP = "pip-*.whl"
_SECRETS = "# Values for ${NAME} in plant.toml, one to a line, in single quotes:\n# INFLUX_TOKEN='...'\n"


class RefusedError(Exception):
    """The install cannot go on. Whatever was installed before is still in use."""


@dataclass(frozen=True)
class Box:
    """Where things go on the machine: under `/`, or under the folder given as `--root`."""

    root: Path

    @property
    def is_system(self) -> bool:
        return self.root == Path("/")

    @property
    def current(self) -> Path:
        return self.root / "opt" / NAME / "current"

    @property
    def config(self) -> Path:
        return self.root / "etc" / NAME / "plant.toml"

    @property
    def state(self) -> Path:
        return self.root / "var/lib" / NAME

    def rooted(self, text: str) -> str:
        """Gives the text with slurrywatch's own folders moved under the root."""
        return text if self.is_system else re.sub(rf"/(opt|etc|var/lib)/{NAME}\b", rf"{self.root}\g<0>", text)


def install(box: Box) -> None:
    """Sets this release up, and makes it the one in use. Raises RefusedError or OSError."""
    manifest = _checked_manifest()
    _check_box(box, manifest)
    os.umask(0o022)
    build = hashlib.sha256(f"{manifest}{platform.python_version_tuple()[:2]}".encode()).hexdigest()[:8]
    release = box.current.with_name("releases") / f"{manifest['version']}-{build}"
    if not (release / "complete").exists():
        print(f"Installing {NAME} {manifest['version']} in {release} ...", file=sys.stderr)
        _set_up(box, release, manifest["packages"])
    if box.is_system:
        add_user(box)
    _make_folders(box)
    if box.config.exists():
        _run(release / "bin/launcher", "check", box.config, failing="The new release does not accept the config")
    _switch_to(box, release)
    if box.is_system:
        reload_service()
    advice = f"Next, write {box.config}, as {box.current}/docs/commissioning.md describes."
    print(f"{NAME} {manifest['version']} is installed.", "Config and data are kept." if box.config.exists() else advice)


def _checked_manifest() -> dict[str, Any]:
    name = "manifest.json"
    try:
        manifest: dict[str, Any] = json.loads((BUNDLE / name).read_bytes())
        for name, digest in manifest["files"].items():
            if hashlib.sha256((BUNDLE / name).read_bytes()).hexdigest() != digest:
                raise ValueError(name)
    except (OSError, ValueError, KeyError):
        raise RefusedError(f"The bundle's {name} is missing or damaged. Copy and unpack the bundle again.") from None
    if strays := sorted({f"wheels/{path.name}" for path in BUNDLE.glob("wheels/*.whl")} - manifest["files"].keys()):
        raise RefusedError(f"{strays[0]} belongs to another bundle. Unpack this one in an empty folder.")
    return manifest


def _check_box(box: Box, manifest: dict[str, Any]) -> None:
    if platform.machine() != manifest["machine"]:
        raise RefusedError(f"This bundle is for {manifest['machine']}, and this box is {platform.machine()}.")
    library, version = platform.libc_ver()
    if library != "glibc" or [int(part) for part in version.split(".")[:2]] < manifest["glibc"]:
        raise RefusedError("This bundle needs glibc {}.{} or later.".format(*manifest["glibc"]))
    if not re.fullmatch(r"[\w./+-]+", str(box.root)):
        raise RefusedError("The path of --root may hold only letters, digits and . / + - _")
    if box.is_system and os.geteuid():
        raise RefusedError("Run this with sudo, or choose a folder with --root.")
    if box.is_system and Path(sys.executable).resolve().parts[1] in ("home", "root"):
        raise RefusedError(f"The service may not read {sys.executable}. Install a Python outside the home folders.")


def _set_up(box: Box, release: Path, packages: list[str]) -> None:
    """Makes the release's environment. pip runs from its wheel, since a bare Debian has no pip or ensurepip."""
    python, wheels = release / "bin/python", BUNDLE / "wheels"
    try:
        venv.create(release, clear=True, symlinks=True)
        pip = [str(python), "-I", f"{max(wheels.glob(_PIP))}/pip", "--isolated", "--no-cache-dir", "--quiet"]
        _run(*pip, "install", "--no-index", "--find-links", wheels, *packages, failing="Unpacking failed")
        _run(python, "-I", "-c", f"import polars, {NAME}.agent.service", failing="It does not run on this box")
        for folder in ("docs", "examples"):
            shutil.copytree(BUNDLE / folder, release / folder)
        _write(release / "bin/launcher", f"#!{python} -I\n" + box.rooted((BUNDLE / "launcher.py").read_text()), 0o755)
        os.sync()
        (release / "complete").touch()
    except BaseException:
        shutil.rmtree(release, ignore_errors=True)
        raise


def add_user(box: Box) -> None:
    """Adds the service's user, who may open serial ports, unless it is there."""
    _run("groupadd", "--force", "--system", "dialout", failing="Cannot add the serial ports' group")
    if subprocess.run(["id", NAME], capture_output=True, check=False).returncode:
        account = ["--system", "--user-group", "--no-create-home", "--home-dir", str(box.state)]
        _run("useradd", *account, "--groups", "dialout", "--shell", "/bin/false", NAME, failing="Cannot add the user")


def _make_folders(box: Box) -> None:
    """Makes the folders, with links that put the default `state_dir` and certificates where the service may write."""
    settings, certificates = box.config.parent, box.state / "certificates"
    for folder, owner in ((settings, "root"), (box.state, NAME), (certificates, NAME)):
        if not folder.exists():
            folder.mkdir(0o750, parents=True)
            if box.is_system:
                shutil.chown(folder, owner, NAME)
    for link, target in ((settings / "state", box.state), (settings / "certificates", certificates)):
        if not os.path.lexists(link):
            link.symlink_to(target)
    if not (settings / "secrets.env").exists():
        _write(settings / "secrets.env", _SECRETS, 0o600)


def _switch_to(box: Box, release: Path) -> None:
    """Puts a release in use, and deletes all others but the one before, from which the agent may still be running."""
    former = box.current.resolve()
    _write(box.root / f"etc/systemd/system/{NAME}.service", box.rooted((BUNDLE / f"{NAME}.service").read_text()), 0o644)
    _link(box.current, release)
    _link(box.root / "usr/local/bin" / NAME, box.current / "bin/launcher")
    if former != release.resolve():
        for other in release.parent.iterdir():
            if other.resolve() not in (former, release.resolve()):
                shutil.rmtree(other)


def reload_service() -> None:
    """Restarts a running agent, and leaves a stopped one so."""
    if not Path("/run/systemd/system").is_dir():
        print("systemd is not running here, so no service was set up.", file=sys.stderr)
        return
    for action in (["daemon-reload"], ["try-restart", NAME]):
        if subprocess.run(["systemctl", *action], check=False).returncode:
            raise SystemExit(f"The new release is in place, but did not start. See: journalctl -u {NAME}")


def _write(path: Path, text: str, mode: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    draft.write_text(text)
    draft.chmod(mode)
    draft.replace(path)


def _link(path: Path, target: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    draft.unlink(missing_ok=True)
    draft.symlink_to(target)
    draft.replace(path)


def _run(*command: str | Path, failing: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RefusedError(f"{failing} (status {done.returncode}):\n{done.stderr.strip()[-2000:]}")


def main() -> None:
    """Installs as the command line asks. A refusal exits with status 2."""
    parser = argparse.ArgumentParser("install", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--root", type=Path, default="/", help="install under this folder, with no user or service")
    try:
        install(Box(parser.parse_args().root.resolve()))
    except (RefusedError, OSError) as error:
        print(f"{error}\nNothing was replaced.", file=sys.stderr)
        raise SystemExit(2 if isinstance(error, RefusedError) else 1) from None


if __name__ == "__main__":
    main()
