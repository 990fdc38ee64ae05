"""A real InfluxDB 1.x on loopback."""

import json
import subprocess
from contextlib import contextmanager
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from tests.peers import debian
from tests.peers.processes import end, free_port, wait_for

DATABASE = "pumps"
urlopen = build_opener(ProxyHandler({})).open


class Influxd:
    def __init__(self, folder, auth=False):
        self._program, self._folder = debian.program("influxd", "influxdb"), folder
        self.port, self.credentials, self._process = free_port(), {}, None
        self.url = f"http://127.0.0.1:{self.port}"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "influxd.conf").write_text(f"""
            reporting-enabled = false
            reporting-disabled = true
            bind-address = "127.0.0.1:{free_port()}"
            [meta]
            dir = "{folder}/meta"
            [data]
            dir = "{folder}/data"
            wal-dir = "{folder}/wal"
            query-log-enabled = false
            [monitor]
            store-enabled = false
            [subscriber]
            enabled = false
            [http]
            bind-address = "127.0.0.1:{self.port}"
            auth-enabled = {str(auth).lower()}
            pprof-enabled = false
            log-enabled = false
        """)

    def start(self):
        command = [self._program, "run", "-config", self._folder / "influxd.conf"]
        self._process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_for(lambda: urlopen(f"{self.url}/ping", timeout=5).status == 204, "influxd")

    def stop(self):
        end(self._process)

    def series(self, statement):
        form = urlencode({"q": statement, "db": DATABASE, "epoch": "ms"}).encode()
        with urlopen(f"{self.url}/query?{urlencode(self.credentials)}", form, timeout=60) as reply:
            result = json.load(reply)["results"][0]
        assert "error" not in result, result["error"]
        return result.get("series", [])

    def query(self, statement):
        """Rows as dicts, with their tags."""
        return [
            {**series.get("tags", {}), **dict(zip(series["columns"], row, strict=True))}
            for series in self.series(statement)
            for row in series.get("values", [])
        ]

    def config_table(self, write_interval="1 s"):
        return (
            f'[influxdb]\nurl = "{self.url}"\napi = "v1"\nbucket = "{DATABASE}"\nwrite_interval = "{write_interval}"\n'
        )


@contextmanager
def running_influxd(folder, user=None, password=None):
    server = Influxd(folder, auth=bool(user))
    server.start()
    try:
        if user:
            server.query(f"CREATE USER {user} WITH PASSWORD '{password}' WITH ALL PRIVILEGES")
            server.credentials = {"u": user, "p": password}
        server.query(f"CREATE DATABASE {DATABASE}")
        yield server
    finally:
        server.stop()
