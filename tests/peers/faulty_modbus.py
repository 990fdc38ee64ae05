"""A Modbus server on loopback that misbehaves on request. It shares no code with pymodbus.

    async with FaultyModbus(lambda request: [request.unit] * request.count) as server:
        server.inject("late", unit=3)  # Spoils the next reply of unit 3.
        server.dead_units.add(4)

Like a gateway to a serial line, it answers one request at a time on each connection.
"""

import asyncio
import contextlib
import re
import struct
import time
from collections import Counter, deque
from typing import NamedTuple

from tests.peers.processes import free_port

POISON = 0x4BAD  # Fills the replies that no client may accept.
REPLY_FAULTS = (
    "late",  # After `lateness` seconds.
    "held",  # Just ahead of the reply to the unit's next request, on whichever connection that comes.
    "silent",
    "short",
    "long",
    "wrong_function",
    "wrong_unit",
    "wrong_transaction",  # A wrong checksum with RTU framing.
    "wrong_byte_count",
    "truncated",
    "garbage",
    "busy",
    "gateway_timeout",
    "drop",  # Closes the connection instead of answering.
)


class Request(NamedTuple):
    unit: int
    function: int
    address: int
    count: int
    transaction: int
    time: float  # Monotonic.


def addressed(request):
    """Each register holds 1000 × its unit + its address, so a misplaced value shows."""
    return [1000 * request.unit + request.address + step for step in range(request.count)]


def checksum(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return struct.pack("<H", crc)


def as_text(body, spoilt=False):
    return b":%s%02X\r\n" % (body.hex().upper().encode(), (spoilt - sum(body)) % 256)


class FaultyModbus:
    """`registers(request)` gives the words, an exception code, or None for silence. `rtu` and `text` (which is Modbus
    ASCII) are serial framings over TCP.
    """

    def __init__(self, registers=addressed, *, port=None, rtu=False, text=False):
        self.registers, self.port, self.rtu, self.text = registers, port or free_port(), rtu, text
        self.url = f"modbus+{'asciitcp' if text else 'rtutcp' if rtu else 'tcp'}://127.0.0.1:{self.port}"
        # Lasting habits, which may be changed at any time.
        self.dead_units = set()
        self.lateness = 3.0
        self.most_connections = None
        self.zero_transaction = False
        self.relabels = False  # Whether a held reply gets the next request's transaction id, as from a gateway.
        self.stray = b""  # Sent before each reply.
        self.echo = False
        self.deaf_after_connect = 0.0  # Seconds for which requests are ignored.
        self.deaf_after_reply = 0.0
        self.ignores_first_request = False
        # What happened.
        self.requests = deque(maxlen=10_000)
        self.applied = Counter()
        self.accepted = self.turned_away = 0
        self.connections = {}
        self._faults, self._held, self._server = [], {}, None

    def inject(self, fault, unit=None, address=None):
        """Spoils one reply: the next, or the next for this unit or start address."""
        assert fault in REPLY_FAULTS
        self._faults.append((fault, unit, address))

    async def start(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", self.port)

    def stop_listening(self):
        self._server.close()

    async def stop(self):
        self.stop_listening()
        await self.drop_connections()

    async def drop_connections(self):
        tasks = list(self.connections.values())
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks)

    async def __aenter__(self):
        await self.start()
        return self

    async def __aexit__(self, *_):
        await self.stop()

    async def _serve(self, reader, writer):
        with contextlib.closing(writer):
            if len(self.connections) == self.most_connections:
                self.turned_away += 1
                return
            self.accepted += 1
            self.connections[writer] = asyncio.current_task()
            with contextlib.suppress(asyncio.IncompleteReadError, OSError, asyncio.CancelledError):
                await self._converse(reader, writer)
            del self.connections[writer]

    async def _converse(self, reader, writer):
        deaf_until, ignore = time.monotonic() + self.deaf_after_connect, self.ignores_first_request
        while True:
            frame = await reader.readexactly(17 if self.text else 8 if self.rtu else 12)
            if not (request := self._request(frame)):
                continue
            self.requests.append(request)
            if self.echo:
                writer.write(frame)
            if ignore or request.time < deaf_until or request.unit in self.dead_units:
                ignore = False
                continue
            fault = self._next_fault(request)
            if fault == "drop":
                return
            reply = self._reply(request, fault)
            if fault == "held":
                self._held[request.unit] = reply
                continue
            if fault == "late":
                await asyncio.sleep(self.lateness)
            if held := self._held.pop(request.unit, None):
                writer.write(frame[:2] + held[2:] if self.relabels else held)
                await asyncio.sleep(0.01)  # Two frames on a line, not one.
            deaf_until = time.monotonic() + self.deaf_after_reply
            writer.write(reply and self.stray + reply)

    def _request(self, frame):
        """None for a frame that is not in this server's framing."""
        if self.text:
            body = bytes.fromhex(frame[1:13].decode()) if re.fullmatch(rb":[0-9A-F]{14}\r\n", frame) else b""
            sound, transaction = as_text(body) == frame, 0
        elif self.rtu:
            body, sound, transaction = frame[:6], checksum(frame[:6]) == frame[6:], 0
        else:
            body, sound, transaction = frame[6:], frame[2:6] == b"\0\0\0\6", int.from_bytes(frame[:2])
        return Request(*struct.unpack(">BBHH", body), transaction, time.monotonic()) if sound else None

    def _next_fault(self, request):
        for planned in self._faults:
            fault, unit, address = planned
            if unit in (None, request.unit) and address in (None, request.address):
                self._faults.remove(planned)
                self.applied[fault] += 1
                return fault
        return None

    def _reply(self, request, fault):
        unit, function, _, count, transaction, _ = request
        words = {"busy": 6, "gateway_timeout": 11}.get(fault) or (self.registers(request) if function in (3, 4) else 1)
        if words is None or fault == "silent":
            return b""
        if fault == "garbage":
            return bytes(range(200, 223))
        if fault not in (None, "late", "held", "busy", "gateway_timeout"):
            words = [POISON] * (count + {"short": -1, "long": 1}.get(fault, 0))
        if isinstance(words, int):
            body = bytes([function | 0x80, words])
        else:
            size = 2 * len(words) + 2 * (fault == "wrong_byte_count")
            function = 7 - function if fault == "wrong_function" else function
            body = struct.pack(f">BB{len(words)}H", function, size, *words)
        body = bytes([unit % 247 + 1 if fault == "wrong_unit" else unit]) + body
        if self.text:
            frame = as_text(body, spoilt=fault == "wrong_transaction")
        elif self.rtu:
            frame = body + checksum(body + b"x" * (fault == "wrong_transaction"))
        else:
            transaction = 0 if self.zero_transaction else transaction
            frame = struct.pack(">HHH", transaction ^ 0x4000 * (fault == "wrong_transaction"), 0, len(body)) + body
        return frame[:-1] if fault == "truncated" else frame
