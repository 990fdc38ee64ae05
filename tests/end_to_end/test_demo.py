import os
import re
import socket
import subprocess

import pytest

from tests.peers.influxd import urlopen
from tests.peers.processes import running, wait_for
from tests.plants import COMMAND


def test_no_other_program_can_take_the_demos_port_while_it_imports(tmp_path):
    def chosen_port():
        text = "".join(path.read_text() for path in tmp_path.glob("*/plant.toml"))
        return (found := re.search(r'listen = "127.0.0.1:(\d+)"', text)) and int(found[1])

    with running([*COMMAND, "demo"], env={**os.environ, "TMPDIR": str(tmp_path)}, stdout=subprocess.DEVNULL) as demo:
        port = wait_for(chosen_port, "the demo's config")
        with pytest.raises(OSError, match="in use"):
            socket.create_server(("127.0.0.1", port)).close()
        wait_for(lambda: urlopen(f"http://127.0.0.1:{port}/healthz", timeout=5).status == 200, "the page")
    assert demo.returncode == 0
