"""Grafana's own front-end libraries from npm, served on loopback with a stand-in for the rest of Grafana."""

import json
import os
import subprocess
import threading
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.grafana.viewer import FOLDER
from tests.peers import npm

_HERE = Path(__file__).parent


def _built():
    """The folder with the packages and their bundle, which is built when its source has changed."""
    folder, source = npm.installed(_HERE), (_HERE / "libraries.js").read_bytes()
    built_from = folder / "built-from.js"
    if not built_from.exists() or built_from.read_bytes() != source:
        options = [
            "--bundle",
            '--define:process.env.NODE_ENV="production"',
            "--define:global=window",
            "--loader:.ttf=empty",
        ]
        command = [
            "nice",
            folder / "node_modules/.bin/esbuild",
            *options,
            "--outfile=libraries.js",
            "--log-level=error",
        ]
        subprocess.run(command, input=source, cwd=folder, check=True)
        built_from.write_bytes(source)
    return folder


@contextmanager
def front_end(influxd):
    """Gives the address under which `/d/UID` shows a dashboard, as in Grafana."""
    built = _built()
    icons = built / "node_modules/@grafana/ui/dist/public/img/icons"
    folders = {"/dashboards": FOLDER / "dashboards"}
    folders |= {f"/public/build/img/icons/{folder.name}": folder for folder in icons.iterdir()}

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            folder, name = os.path.split(path.partition("?")[0])
            if folder == "/d":
                return str(_HERE / "index.html")
            return str((built if name.startswith("libraries.") else folders.get(folder, _HERE)) / name)

        def do_POST(self):
            series = influxd.series(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(series).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
