"""Reads every point behind one Modbus connection, and keeps dead devices from holding up the others."""

import asyncio
import time
from itertools import chain, groupby

from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import Point, Readings, SourceError
from slurrywatch.sources.modbus.blocks import Block, plan_blocks
from slurrywatch.sources.modbus.device import Device
from slurrywatch.sources.modbus.link import Link
from slurrywatch.sources.modbus.registers import Decoder, Slot
from slurrywatch.sources.modbus.request_errors import NoReplyError
from slurrywatch.sources.scaling import Screen

_BUDGET = 0.6  # The share of a poll interval into which trials of silent devices are fitted.
_SHORTEST_WAIT = 0.2
_PATIENT_EVERY = 300.0  # Seconds between trials with the whole time-out, which a slow device may need.
_LINE_SEEMS_DEAD = 3  # Devices falling silent in a row; the rest are then not waited for long.


class ModbusSource:
    def __init__(self, settings: SourceConfig, points: list[Point], *, once: bool) -> None:
        self._settings, self._points, self._link = settings, points, Link(settings)
        by_device = groupby(plan_blocks(points), key=lambda block: block.device_id)
        self._devices = [Device(list(blocks), self._link, settings.timeout, once=once) for _, blocks in by_device]
        self._screen = Screen([point.entry for point in points])
        self._blocks: list[Block] = []
        self._decoder = Decoder([])
        self._patient_at = time.monotonic() + _PATIENT_EVERY

    async def read(self) -> Readings:
        started = time.monotonic()
        nothing_to_lose = not any(block.words for block in self._blocks)
        for block in self._blocks:
            block.words = None
        silent = sorted((device for device in self._devices if device.silent), key=lambda device: device.retry.at)
        try:
            await self._visit_answering(nothing_to_lose)
            await self._try_silent(silent, started + _BUDGET * self._settings.poll_interval, nothing_to_lose)
            if time.monotonic() - started > self._settings.poll_interval:
                await self._refresh(started)
        finally:
            self._follow_splits()
            if not self._settings.keep_open:
                self._link.close()
        if all(device.silent for device in self._devices):
            first, others = self._devices[0], len(self._devices) - 1
            who = f"device {first.id}" + (f" and {others} more" if others else "")
            raise SourceError(f"{who} at {self._settings.endpoint}: {first.fault}")
        return self._readings()

    def raw(self, position: int) -> str:
        for block in self._blocks:
            for member in block.members:
                if member.position == position and block.words:
                    words = block.words[member.address - block.address : member.end - block.address]
                    return " ".join(f"0x{word:04X}" for word in words)
        return ""

    async def close(self) -> None:
        self._link.close()

    async def _visit_answering(self, nothing_to_lose: bool) -> None:
        lost = 0
        for device in self._devices:
            if not device.silent and (not device.fault or await _past_quiet(device, nothing_to_lose)):
                hurry = lost >= _LINE_SEEMS_DEAD and device.reply_seconds is not None
                wait = self._short_wait(device) if hurry else self._settings.timeout
                await device.visit(wait, ask_all=nothing_to_lose)
                lost = lost + 1 if device.silent else 0

    async def _try_silent(self, devices: list[Device], deadline: float, nothing_to_lose: bool) -> None:
        for device in devices:
            if not (nothing_to_lose or device.retry.due) or not await _past_quiet(device, nothing_to_lose):
                continue
            now, wait = time.monotonic(), self._settings.timeout
            if nothing_to_lose or now >= self._patient_at:
                self._patient_at = now + _PATIENT_EVERY
            else:
                wait = self._short_wait(device, deadline - now)
            await device.visit(wait, ask_all=nothing_to_lose)
            if device.silent and time.monotonic() >= deadline - _SHORTEST_WAIT:
                return

    async def _refresh(self, started: float) -> None:
        """What was read before a long time-out would be stamped that much too late, so it is read again."""
        long_wait = self._settings.poll_interval / 2
        stalled_at = max((d.visited_at for d in self._devices if d.fault and d.failed_after > long_wait), default=0)
        for device in self._devices:
            if not device.fault and started <= device.visited_at < stalled_at:
                await device.visit(self._settings.timeout, ask_all=False)

    def _short_wait(self, device: Device, spare: float = 0.0) -> float:
        return min(self._settings.timeout, max(spare, 2 * (device.reply_seconds or 0), _SHORTEST_WAIT))

    def _follow_splits(self) -> None:
        blocks = [block for device in self._devices for block in device.blocks]
        if blocks == self._blocks:
            return
        slots, first_word = {}, 0
        for block in blocks:
            for address, _, position in block.members:
                _, _, entry, source = self._points[position]
                slots[position] = Slot(
                    first_word + address - block.address, entry.type or "", entry.order or source.order
                )
            first_word += block.count
        self._blocks, self._decoder = blocks, Decoder([slots[position] for position in range(len(slots))])

    def _readings(self) -> Readings:
        words = chain.from_iterable(block.words or [0] * block.count for block in self._blocks)
        readings, explained = Readings.of(self._decoder.decode(words)), set()
        for device in self._devices:
            for block in device.blocks:
                if block.words is None:
                    whole = device.silent or block.fault is None
                    fault = (device.fault if whole else block.fault) or NoReplyError("no reply")
                    positions = [member.position for member in block.members]
                    readings.fail(positions, fault.quality, str(fault))
                    if whole:
                        readings.troubles[f"device {device.id}"] = str(fault)
                        explained.update(positions)
        self._screen.apply(readings)
        readings.note_troubles(self._points, (position for position in readings.details if position not in explained))
        return readings


async def _past_quiet(device: Device, wait_for_it: bool) -> bool:
    """On a serial line, a device that may still be answering is left alone for one more time-out."""
    left = device.quiet_until - time.monotonic()
    if left > 0 and wait_for_it:
        await asyncio.sleep(left)
    return left <= 0 or wait_for_it
