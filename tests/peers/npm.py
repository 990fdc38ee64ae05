"""Installs the npm packages of a test peer, once for each lock file.

After a change to its package.json: npm install --package-lock-only --omit-lockfile-registry-resolved
"""

import hashlib
import shutil
import subprocess

import pytest

from tests.peers import debian


def installed(source):
    """The folder that holds node_modules for the lock file in `source`."""
    if not (shutil.which("node") and shutil.which("npm")):
        pytest.skip(f"Node.js 18 or later, with npm, is needed for {source.name}")
    digest = hashlib.sha256((source / "package-lock.json").read_bytes()).hexdigest()[:12]
    folder = debian.PEERS / f"{source.name.replace('_', '-')}-{digest}"
    if (folder / "installed").exists():
        return folder
    with debian.setup_lock():
        if not (folder / "installed").exists():
            shutil.copytree(source, folder, ignore=shutil.ignore_patterns("*.py*", "*.js"), dirs_exist_ok=True)
            command = ["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund"]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=900)
            if done.returncode:
                pytest.skip(f"{source.name} cannot be fetched: {done.stderr}")
            (folder / "installed").touch()
    return folder
