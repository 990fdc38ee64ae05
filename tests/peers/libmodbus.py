"""Builds and runs libmodbus_server.c, over TCP or behind a socat pty."""

import hashlib
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from tests.peers import debian
from tests.peers.processes import free_port, running, wait_for

_SOURCE = Path(__file__).with_name("libmodbus_server.c")


def _built():
    root = debian.unpack("libmodbus-dev")
    debian.unpack("libmodbus5")  # Even if the system has it: the link in libmodbus-dev points beside itself.
    program = debian.PEERS / f"libmodbus_server-{hashlib.sha256(_SOURCE.read_bytes()).hexdigest()[:12]}"
    with debian.setup_lock():
        if not program.exists():
            compiler = shutil.which("cc") or pytest.skip("a C compiler is needed to build the libmodbus server")
            folders = [f"-L{folder}" for folder in root.glob("usr/lib/*-linux-gnu")]
            subprocess.run(
                [compiler, _SOURCE, f"-I{root}/usr/include", *folders, "-lmodbus", "-o", program], check=True
            )
    return program


@contextmanager
def socat(path, other_end):
    """A pty at `path`, joined to a socat address."""
    with running([debian.program("socat"), f"pty,raw,echo=0,link={path}", other_end], env=debian.environment()):
        wait_for(path.exists, "socat's pty")
        yield


@contextmanager
def serving(transport, folder):
    """Gives the URL. `transport` is tcp, rtu or rtutcp."""
    with started(transport, folder, free_port()) as (url, _):
        yield url


@contextmanager
def started(transport, folder, port, relayed_unit=0):
    """Gives the URL and the process, through whose pipes a relayed unit gets its registers."""
    program, device, agent = _built(), folder / "device", folder / "agent"
    with ExitStack() as stack:
        if transport == "rtu":
            stack.enter_context(socat(device, f"pty,raw,echo=0,link={agent}"))
            wait_for(agent.exists, "the pty pair")
        elif transport == "rtutcp":
            stack.enter_context(socat(device, f"tcp-listen:{port},bind=127.0.0.1,reuseaddr"))
        command = [program, "tcp", port] if transport == "tcp" else [program, "rtu", device]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        server = stack.enter_context(running([*command, relayed_unit], env=debian.environment(), **pipes))
        with server.stdin, server.stdout:
            assert server.stdout.readline() == b"ready\n"
            yield f"modbus+rtu://{agent}" if transport == "rtu" else f"modbus+{transport}://127.0.0.1:{port}", server
