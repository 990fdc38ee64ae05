"""Installs and runs node-opcua, a server that shares no code with asyncua and enforces its limits.

After a change to package.json: npm install --package-lock-only --omit-lockfile-registry-resolved
"""

import json
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.peers import npm
from tests.peers.processes import free_port, running

_HERE = Path(__file__).parent


class NodeOpcUa:
    def __init__(self, process, port, folder):
        self.process, self.port, self.url = process, port, f"opc.tcp://127.0.0.1:{port}"
        self.certificate = folder / "pki/own/certs/certificate.pem"
        assert self._answer() == "ready"

    def call(self, *command):
        """Runs one of server.js's commands."""
        print(json.dumps(command, default=str), file=self.process.stdin, flush=True)
        return self._answer()

    def _answer(self):
        logged = []
        for line in self.process.stdout:
            if line.startswith("@"):  # The library logs to standard output too.
                return json.loads(line[1:])
            logged.append(line)
        raise AssertionError(f"node-opcua has ended with status {self.process.wait()}:\n{''.join(logged[-20:])}")


@contextmanager
def serving(folder, namespaces, port=None, **options):
    """`namespaces` maps each URI, in order, to its variables: {name: {value, type, status, stamp}}.

    The server keeps its certificate, and those that it trusts, in `folder`.
    """
    port = port or free_port()
    defaults = {"policies": ["None", "Basic256Sha256"], "maxSessions": 10, "maxNodesPerRead": 0}
    argument = json.dumps({"folder": str(folder), "port": port, "namespaces": namespaces, **defaults, **options})
    modules = npm.installed(_HERE) / "node_modules"
    environment = {**os.environ, "NODE_PATH": str(modules), "XDG_CONFIG_HOME": str(folder)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    command = ["node", _HERE / "server.js", argument]
    with running(command, env=environment, **pipes) as process, process.stdin, process.stdout:
        yield NodeOpcUa(process, port, folder)
