"""A real SMTP server and a webhook receiver on loopback. Both can be stopped and started again."""

import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.peers.processes import PATIENCE, free_port


class _Inbox:
    def __init__(self):
        self.port, self.received, self._server = free_port(), [], None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


class Mailbox(_Inbox):
    """Refuses any address that starts with `nobody`."""

    def url(self, to="planner@example.com"):
        return f"mailto://127.0.0.1:{self.port}?from=pumps@example.com&to={to}"

    def start(self):
        self._server = Controller(self, "127.0.0.1", self.port, ready_timeout=PATIENCE, server_hostname="localhost")
        self._server.start()

    def stop(self):
        if self._server:
            self._server.stop()
        self._server = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("nobody"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    @property
    def subjects(self):
        return [str(mail["Subject"]) for mail in self.received]


class Webhook(_Inbox):
    """Answers with what `judge(body)` says or else with `status`, and keeps only what it accepted."""

    status = 200

    def judge(self, body):
        return None

    def url(self):
        return f"json://127.0.0.1:{self.port}/hook"

    def start(self):
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                status = hook.judge(body) or hook.status
                hook.headers = self.headers
                if status == 200:
                    hook.received.append(body)
                self.send_response(status)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def stop(self):
        if self._server:
            self._server.shutdown()
            self._server.server_close()
        self._server = None

    @property
    def events(self):
        return [(body["event"], body["kind"]) for body in self.received]
