"""Outages and stalls of minutes, on a clock that only the line moves."""

from collections import deque
from types import SimpleNamespace

import pytest

from slurrywatch.sources import retry
from slurrywatch.sources.modbus import device, late_reply_guard, pending_replies, resync_reads, splits
from slurrywatch.sources.modbus.blocks import Block, Member
from slurrywatch.sources.modbus.request_errors import BusyError, IllegalRequestError, NoReplyError, WrongReplyError

TIMEOUT, LENGTH = 2, 2


class Rig:
    """A unit with three blocks of one length, and its line. Each register holds the address that was asked for."""

    rtu, has_sound_ids, reply_seconds = True, False, 0.03

    def __init__(self):
        self.now, self.requests, self.ignores_resync_reads = 0.0, 0, False
        self.lags = False  # Whether queued replies come one to a request, rather than in a burst.
        self.illegal = self.ignored = None  # Addresses.
        self._state, self._queued = "sound", deque()
        self.blocks = [
            Block(1, "holding", at, LENGTH, [Member(one, one + 1, one) for one in (at, at + 1)]) for at in (10, 20, 30)
        ]

    async def read(self, block, wait):
        self.requests += 1
        if self._state == "busy":
            raise BusyError
        if self._state == "sound" and self.illegal in range(block.address, block.address + block.count):
            raise IllegalRequestError
        heeded = self.ignored not in range(block.address, block.address + block.count) and (
            block.count == LENGTH or not self.ignores_resync_reads
        )
        if self._state != "dead" and heeded:
            self._queued.append([block.address] * block.count)
        if self._state != "sound" or not self._queued:
            self.now += wait
            raise NoReplyError
        reply = self._queued.popleft()
        if not self.lags or len(reply) != block.count:
            self._queued.clear()
        if len(reply) != block.count:
            raise WrongReplyError
        return reply

    async def listen(self, seconds):
        self.now += seconds
        return False

    async def spend(self, state, seconds):
        """Polls all the while, and gives whether the last poll was whole."""
        self._state, end = state, self.now + seconds
        while self.now < end:
            await self.device.poll(TIMEOUT, ask_all=True)
            assert all(block.words in (None, [block.address] * block.count) for block in self.device.blocks)
            self.now = max(self.now + TIMEOUT, self.device.quiet_until)
        return all(block.words for block in self.device.blocks)


@pytest.fixture
def rig(monkeypatch):
    rig = Rig()
    for module in (device, late_reply_guard, pending_replies, resync_reads, retry, splits):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: rig.now))
    rig.device = device.Device(rig.blocks, rig, TIMEOUT)
    return rig


async def test_a_stall_shifts_no_value_however_the_outage_before_it_ended(rig):
    for outage in range(700, 720, 4):
        for stall in range(12, 28, 4):
            assert await rig.spend("sound", 30)
            await rig.spend("dead", outage)
            assert await rig.spend("sound", 30)
            await rig.spend("stalled", stall)


@pytest.mark.parametrize("stall", range(12, 120, 12))
async def test_queued_replies_that_come_one_to_a_request_shift_no_value(rig, stall):
    assert await rig.spend("sound", 30)
    rig.lags = True
    await rig.spend("stalled", stall)
    await rig.spend("sound", 30)
    rig.lags = False
    assert await rig.spend("sound", 60)


@pytest.mark.parametrize("stall", range(12, 44, 4))
async def test_a_stall_shifts_no_value_after_a_split_has_left_no_resync_read(rig, stall):
    merged = Block(1, "holding", 10, 6, [Member(10, 12, 0), Member(14, 16, 1)])
    rig.illegal, rig.device = 12, device.Device([merged], rig, TIMEOUT)
    assert await rig.spend("sound", 60)
    await rig.spend("stalled", stall)
    assert await rig.spend("sound", 30)


async def test_a_device_with_no_resync_read_is_soon_read_after_a_lost_reply(rig):
    merged = Block(1, "holding", 10, 6, [Member(10, 12, 0), Member(14, 16, 1)])
    rig.illegal, rig.device = 12, device.Device([merged], rig, TIMEOUT)
    assert await rig.spend("sound", 60)
    await rig.spend("dead", 1)
    assert await rig.spend("sound", 20)


async def test_one_ignored_address_does_not_starve_a_device_that_ignores_resync_reads(rig):
    rig.ignores_resync_reads, rig.ignored, seconds_read = True, 30, 0
    await rig.spend("sound", 300)
    end = rig.now + 600
    while rig.now < end:
        await rig.spend("sound", TIMEOUT)
        seconds_read += TIMEOUT * bool(rig.blocks[0].words)
    assert seconds_read > 0.7 * 600


async def test_a_device_that_stops_answering_resync_reads_is_waited_for_a_minute(rig):
    assert await rig.spend("sound", 30)
    rig.ignores_resync_reads = True
    await rig.spend("dead", 1)
    assert not await rig.spend("sound", 50)
    assert await rig.spend("sound", 60)


async def test_a_device_that_is_busy_at_first_and_ignores_resync_reads_is_soon_read(rig):
    rig.ignores_resync_reads = True
    await rig.spend("busy", 5)
    assert await rig.spend("sound", 20)


async def test_a_device_that_refuses_everything_after_an_outage_does_not_flood_the_line(rig):
    await rig.spend("sound", 5)
    await rig.spend("dead", 540)
    rig.requests = 0
    await rig.spend("busy", 10 * TIMEOUT)
    assert rig.requests < 10 * 15
    assert await rig.spend("sound", 60)
