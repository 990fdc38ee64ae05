"""Finds replies among the bytes that arrive, where pymodbus is thrown by noise or by an echo."""

import re
from typing import NamedTuple

from pymodbus.framer import FramerAscii, FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU

from slurrywatch.config.protocols import ASCII_SCHEMES, MODBUS_TCP

EXCEPTION_BIT = 0x80  # Set in the function code of a refusal.
_READ_FUNCTIONS = (1, 2, 3, 4)
_SHORTEST_RTU = 5  # Bytes: unit, function, byte count or exception code, and checksum.
_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){4,})\r\n")


class _Frame(NamedTuple):
    """A reply as pymodbus takes it. With no body, there is none yet."""

    end: int = 0  # Among the bytes.
    unit: int = 0
    transaction: int = 0
    body: bytes = b""


class _ForgivingDecoder(DecodePDU):
    """For a malformed reply, pymodbus raises inside the event loop, which logs a traceback each time."""

    def decode(self, frame: bytes) -> ModbusPDU:
        return super().decode(frame) or ModbusPDU()  # With no function code, it matches no request.


class Framer(FramerBase):
    """Frames requests as pymodbus does, and takes as a reply only what has a right checksum or header."""

    MAX_SIZE = 2048  # Bytes to keep: the longest ASCII reply, with an echo and noise before it.

    def __init__(self, scheme: str) -> None:
        super().__init__(_ForgivingDecoder(is_server=False))
        library = FramerSocket if scheme == MODBUS_TCP else FramerAscii if scheme in ASCII_SCHEMES else FramerRTU
        self.receptions = 0  # How often bytes have come.
        self.heard_more = False  # Whether anything but an echo has come since the last request.
        self.other_unit: int | None = None  # One that has answered the last request in place of the one asked.
        self._library = library(self.decoder)
        self._sent = b""
        self._unit = 0
        self._transaction = 0

    def encode(self, payload: bytes, unit: int, transaction: int) -> bytes:
        """Frames a request, and remembers it."""
        self._sent = self._library.encode(payload, unit, transaction)
        self._unit = unit
        self._transaction = transaction
        self.heard_more = False
        self.other_unit = None
        return self._sent

    def decode(self, data: bytes) -> _Frame:
        """Gives the first whole reply in the bytes."""
        self.receptions += 1
        if isinstance(self._library, FramerSocket):
            frame = _Frame(*self._library.decode(data))
        else:
            # A two-wire adapter hears itself send. Blanking its echo keeps the other bytes in their places.
            heard = data.replace(self._sent, bytes(len(self._sent)), 1)
            self.heard_more = self.heard_more or not self._sent.startswith(data)
            frame = _first_ascii(heard) if isinstance(self._library, FramerAscii) else _first_rtu(heard)
        if frame.body and frame.unit != self._unit and frame.transaction in (0, self._transaction):
            self.other_unit = frame.unit
        return frame


def _first_rtu(data: bytes) -> _Frame:
    """Skips stray bytes, such as the zero that a line gives as its driver is switched on."""
    for start in range(len(data) - _SHORTEST_RTU + 1):
        unit, function, byte_count = data[start : start + 3]
        end = start + _SHORTEST_RTU + (0 if function & EXCEPTION_BIT else byte_count)
        could_be_reply = (function & ~EXCEPTION_BIT) in _READ_FUNCTIONS and end <= len(data)
        if could_be_reply and FramerRTU.check_CRC(data[start : end - 2], int.from_bytes(data[end - 2 : end])):
            return _Frame(end, unit, 0, data[start + 1 : end - 2])
    return _Frame()


def _first_ascii(data: bytes) -> _Frame:
    for found in _ASCII_FRAME.finditer(data):
        frame = bytes.fromhex(found[1].decode())
        if FramerAscii.check_LRC(frame[:-1], frame[-1]):
            return _Frame(found.end(), frame[0], 0, frame[1:-1])
    return _Frame()
