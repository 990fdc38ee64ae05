"""Gets test peers from Debian's packages without root, and without starting any system service."""

import fcntl
import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

PEERS = Path(__file__).parents[2] / ".peers"
ROOT = PEERS / "root"
_APT = [
    "apt-get",
    "-qq",
    *("-o", f"Dir::State::Lists={PEERS}/lists"),
    *("-o", f"Dir::Cache={PEERS}/cache"),
    *("-o", "Debug::NoLocking=1"),
    *("-o", "APT::Sandbox::User=root"),
]


@contextmanager
def setup_lock():
    """Test processes run side by side; one at a time may fetch or build."""
    PEERS.mkdir(exist_ok=True)
    with (PEERS / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def program(name, package=None):
    """The path of a program: the system's own, or one unpacked from its package. Run it with `environment()`."""
    if found := shutil.which(name):
        return found
    return str(unpack(package or name) / "usr/bin" / name)


def environment():
    libraries = [*ROOT.glob("usr/lib/*-linux-gnu"), *ROOT.glob("lib/*-linux-gnu")]
    return {**os.environ, "LD_LIBRARY_PATH": ":".join(map(str, libraries))}


def unpack(package):
    """Unpacks a package, and whatever it needs that the system lacks, under the folder returned."""
    with setup_lock():
        done = PEERS / f"{package}.unpacked"
        if not done.exists():
            try:
                _download_and_unpack(package)
            except (OSError, subprocess.SubprocessError) as error:
                pytest.skip(f"Debian's {package} cannot be fetched: {getattr(error, 'stderr', None) or error}")
            done.touch()
    return ROOT


def _download_and_unpack(package):
    def run(*command):
        subprocess.run(command, check=True, capture_output=True, text=True, timeout=900)

    archives = PEERS / "cache/archives"
    for folder in (PEERS / "lists/partial", archives / "partial", ROOT):
        folder.mkdir(parents=True, exist_ok=True)
    if not any((PEERS / "lists").glob("*Packages*")):
        run(*_APT, "update")
    run(*_APT, "install", "--yes", "--download-only", "--reinstall", "--no-install-recommends", package)
    for archive in archives.glob("*.deb"):
        run("dpkg-deb", "--extract", archive, ROOT)
        archive.unlink()
