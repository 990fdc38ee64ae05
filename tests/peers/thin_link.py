"""A TCP proxy on loopback that is as slow as a satellite or radio link."""

import socket
import socketserver
import threading
import time
from contextlib import contextmanager, suppress
from queue import SimpleQueue


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.upstream_port)) as upstream:
            ways = [(self.request, upstream, SimpleQueue()), (upstream, self.request, SimpleQueue())]
            threads = [threading.Thread(target=self._take, args=(a, queue), daemon=True) for a, _, queue in ways]
            threads += [threading.Thread(target=self._give, args=(b, queue), daemon=True) for _, b, queue in ways]
            for thread in threads:
                thread.start()
            for thread in threads:
                thread.join()

    def _take(self, source, queue):
        link = self.server
        with suppress(OSError):
            while data := source.recv(link.bits_per_second // 400):
                time.sleep(8 * len(data) / link.bits_per_second)
                link.bytes_carried += len(data)
                queue.put((time.monotonic() + link.delay, data))
        queue.put(None)

    def _give(self, destination, queue):
        with suppress(OSError):
            for due, data in iter(queue.get, None):
                time.sleep(max(due - time.monotonic(), 0))
                destination.sendall(data)
            destination.shutdown(socket.SHUT_WR)


@contextmanager
def thin_link(upstream_port, bits_per_second, delay):
    """Gives the link, with its `url`. The delay, in seconds, is added in each direction."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Handler) as link:
        link.daemon_threads = True
        link.upstream_port, link.bits_per_second, link.delay = upstream_port, bits_per_second, delay
        link.url, link.bytes_carried = f"http://127.0.0.1:{link.server_address[1]}", 0
        threading.Thread(target=link.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield link
        finally:
            link.shutdown()
