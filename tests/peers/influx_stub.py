"""Answers InfluxDB writes as told, for the statuses that no server here can be made to give."""

import gzip
import threading
from collections import deque
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.request import Request

from tests.peers.influxd import urlopen


class Reply(NamedTuple):
    status: int
    body: str = ""
    headers: tuple = ()


LOST_ANSWER = Reply(0)  # The write takes effect, but the connection closes instead of saying so.


class Write(NamedTuple):
    path: str
    headers: dict
    lines: list


class InfluxStub(ThreadingHTTPServer):
    """Gives `replies` first, then what `judge(lines)` says. A write that passes goes on to `upstream`, if any."""

    def __init__(self, upstream):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.upstream = f"http://127.0.0.1:{self.server_port}", upstream
        self.replies, self.judge = deque(), lambda lines: None
        self.writes, self.accepted = deque(maxlen=10_000), []

    def handle_error(self, request, client_address):
        """A client that is killed in mid-request is part of the tests."""

    def answer(self, write, body):
        self.writes.append(write)
        reply = self.replies.popleft() if self.replies else self.judge(write.lines)
        if reply not in (None, LOST_ANSWER):
            return reply
        if not self.upstream:
            self.accepted += write.lines
            return reply or Reply(204)
        try:
            with urlopen(Request(self.upstream + write.path, body, {"Content-Encoding": "gzip"}), timeout=30) as real:
                return reply or Reply(real.status)
        except HTTPError as error:
            return Reply(error.code, error.read().decode())
        except OSError:
            return Reply(502, "Bad Gateway")


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        reply = self.server.answer(
            Write(self.path, dict(self.headers), gzip.decompress(body).decode().split("\n")), body
        )
        if reply is LOST_ANSWER:
            return
        self.send_response(reply.status)
        for name, value in (*reply.headers, ("Content-Length", str(len(reply.body.encode())))):
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body.encode())

    def log_message(self, *_):
        pass


@contextmanager
def influx_stub(upstream=None):
    with InfluxStub(upstream) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
