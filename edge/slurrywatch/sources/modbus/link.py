"""One Modbus connection: its pauses, its time-outs, and when to open it anew."""

import asyncio
import random
import time

from pymodbus.pdu import ModbusPDU

from slurrywatch.config.protocols import ASCII_SCHEMES, MODBUS_TCP, SERIAL_SCHEMES
from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.time import Seconds
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.client import Client, connect, new_client
from slurrywatch.sources.modbus.framing import Framer
from slurrywatch.sources.modbus.read_requests import request_for, words_of
from slurrywatch.sources.modbus.request_errors import (
    DroppedError,
    NoReplyError,
    NotConnectedError,
    WrongReplyError,
)

_LAST_TRANSACTION = 65000  # As pymodbus counts them.
_REOPEN_AFTER: Seconds = 0.1  # For a gateway to free its only connection.
_BITS_PER_CHARACTER = 11
_GAP_CHARACTERS = 3.5  # The serial specification's silence between frames.
_SHORTEST_GAP: Seconds = 0.00175  # Its fixed gap above 19200 baud.
_FRAMING_BYTES = 13  # An RTU request, and its reply without the registers.
_MOST_DROPS = 2  # In a row, before the whole source counts as offline.


class Link:
    """Sends one request at a time, and connects when it needs to."""

    def __init__(self, settings: SourceConfig) -> None:
        self.rtu = settings.scheme != MODBUS_TCP  # Serial frames, RTU or ASCII, have no transaction ids.
        self.reply_seconds: Seconds = 0.0  # How long the last reply took.
        self._settings = settings
        self._serial = settings.scheme in SERIAL_SCHEMES
        self._character_seconds = _BITS_PER_CHARACTER / settings.baudrate if self._serial else 0.0
        self._byte_seconds = self._character_seconds * (2 if settings.scheme in ASCII_SCHEMES else 1)
        self._gap = max(settings.pause, _GAP_CHARACTERS * self._character_seconds, _SHORTEST_GAP if self.rtu else 0.0)
        self._client: Client | None = None
        self._framer = Framer(settings.scheme)
        # A gateway may pass on a reply from an earlier connection, or to an earlier agent. Its id must not recur.
        self._transaction = random.randrange(_LAST_TRANSACTION)
        self._ready_at: Seconds = 0.0  # The next request waits until then.
        self._silences_in_a_row = 0
        self._drops_in_a_row = 0
        self._has_answered = False  # On the present connection.
        self._zero_ids = False  # Some TCP devices answer with transaction id 0, whatever was asked.
        self._reply: asyncio.Future[ModbusPDU | None] | None = None  # To the last request.

    @property
    def has_sound_ids(self) -> bool:
        """Tells whether replies name their request, as far as the last one shows."""
        return not (self.rtu or self._zero_ids)

    async def read(self, block: Block, wait: Seconds) -> list[int]:
        """Gives a block's registers or bits. Raises a RequestError, or SourceError if there is no connection."""
        try:
            reply = await self._exchange(block, wait)
        except DroppedError:
            # Devices close idle connections. Without transaction ids, asking twice could bring a stray reply.
            if not (self.has_sound_ids and self._has_answered):
                raise
            try:
                reply = await self._exchange(block, wait)
            except NotConnectedError as error:
                raise SourceError(str(error)) from None  # The device may have heard the first.
        words = words_of(reply, block)
        if words is None:
            if not self.rtu:
                self.close()
            raise WrongReplyError(self._other_unit(block) or "the reply does not match the request")
        return words

    async def listen(self, seconds: Seconds) -> bool:
        """Sends nothing for that long, and tells whether anything came."""
        heard = self._framer.receptions
        await asyncio.sleep(seconds)
        return self._framer.receptions > heard

    def close(self) -> None:
        """Closes the connection. The next request opens it again."""
        client = self._client
        self._client = None
        if client:
            client.close()
            self._ready_at = time.monotonic() + _REOPEN_AFTER

    async def _exchange(self, block: Block, wait: Seconds) -> ModbusPDU:
        client = self._client if self._client and self._client.connected else await self._connect()
        if (started := time.monotonic()) < self._ready_at:
            started = await self._wait_until_ready()
        reply = await self._send(client, block, wait + self._byte_seconds * (_FRAMING_BYTES + block.shape.size))
        now = time.monotonic()
        self._ready_at = now + self._gap
        if reply is None:
            raise self._note_silence(block) if client.connected else self._note_drop()
        self.reply_seconds = now - started
        self._silences_in_a_row = self._drops_in_a_row = 0
        self._has_answered = True
        self._zero_ids = not self.rtu and not reply.transaction_id
        return reply

    async def _send(self, client: Client, block: Block, wait: Seconds) -> ModbusPDU | None:
        """Sends a block's request, and gives the reply; None if none came in time, or the connection closed.

        pymodbus passes on only a reply from this unit, with this transaction id or none. Its own `execute` adds a
        lock and retries, which are not needed here, and would sit out the wait on a closed connection.
        """
        self._transaction = self._transaction % _LAST_TRANSACTION + 1
        request = request_for(block)
        request.transaction_id = 0 if self.rtu else self._transaction
        loop = asyncio.get_running_loop()
        self._reply = client.ctx.response_future = loop.create_future()
        client.ctx.pdu_send(request)
        timer = loop.call_later(wait, self._stop_waiting)
        try:
            return await self._reply
        finally:
            timer.cancel()

    def _stop_waiting(self) -> None:
        if self._reply and not self._reply.done():
            self._reply.set_result(None)

    def _note_drop(self) -> SourceError | DroppedError:
        self._drops_in_a_row += 1
        if self._serial:
            detail = "the serial port went away"
        else:
            detail = "the connection was closed; a gateway may allow only one, and have given it to another master"
        return SourceError(detail) if self._drops_in_a_row > _MOST_DROPS else DroppedError(detail)

    def _note_silence(self, block: Block) -> NoReplyError:
        # One silence keeps the connection, as some devices ignore the first request on each.
        self._silences_in_a_row += 1
        if self._silences_in_a_row > 1 or self._zero_ids:
            self.close()
        if hint := self._other_unit(block):
            return NoReplyError(hint)
        if self.rtu and self._framer.heard_more:
            return NoReplyError("no usable reply; check baudrate, parity and wiring, and that there is one master")
        return NoReplyError("no reply")

    def _other_unit(self, block: Block) -> str | None:
        other = self._framer.other_unit
        if other is None:
            return None
        return f"unit {other} answered in place of {block.device_id}; if that is this device, set device_id = {other}"

    async def _wait_until_ready(self) -> Seconds:
        """Sleeps, and gives the time at which it woke. It loops, since a timer can wake early."""
        while (now := time.monotonic()) < self._ready_at:  # noqa: ASYNC110
            await asyncio.sleep(self._ready_at - now)
        return now

    async def _connect(self) -> Client:
        self.close()
        await self._wait_until_ready()
        self._client = client = new_client(self._settings, self._framer, self._on_connection)
        self._silences_in_a_row = 0
        self._has_answered = False
        try:
            await connect(client, self._settings)
        except NotConnectedError:
            self.close()
            raise
        self._ready_at = time.monotonic() + max(self._settings.connect_pause, self._gap)
        return client

    def _on_connection(self, connected: bool) -> None:
        if not connected:
            self._stop_waiting()
