"""Grafana's own schemas and browser library, from npm. Its server is in no registry."""

import json
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from tests.peers import npm

_HERE = Path(__file__).parent


def _node(script, **options):
    environment = {**os.environ, "NODE_PATH": str(npm.installed(_HERE) / "node_modules")}
    done = subprocess.run(["node", _HERE / script], env=environment, capture_output=True, timeout=300, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.rpartition(b"\n")[2]  # The library prints notices before the answer.


@cache
def schemas():
    """JSON Schemas by name: Dashboard, and such as xychartOptions and xychartFieldConfig."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "node_modules").symlink_to(npm.installed(_HERE) / "node_modules")
        _node("schemas.js", cwd=folder)
        return json.loads(Path(folder, "schemas.json").read_bytes())


def unit_ids():
    return set(json.loads(_node("library.js", input=b"[]"))["units"])


def transformed(tables):
    """For each (transformations, columns), the columns that Grafana would show."""
    request = json.dumps([{"steps": steps, "columns": columns} for steps, columns in tables])
    return json.loads(_node("library.js", input=request.encode()))["tables"]
