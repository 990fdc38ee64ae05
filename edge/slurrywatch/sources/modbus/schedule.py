"""Decides which devices on a connection to poll, and how long to wait, so that dead ones do not hold up the rest."""

import asyncio
import time

from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.time import Seconds
from slurrywatch.sources.modbus.device import Device

_RETRY_SHARE = 0.6  # Of a poll interval; retries of silent devices are fitted into it.
_SHORTEST_WAIT: Seconds = 0.2
_FULL_WAIT_EVERY: Seconds = 300.0  # Between retries with the whole time-out, which a slow device may need.
_LINE_SEEMS_DEAD = 3  # Devices falling silent in a row; the rest are then not waited for long.


class DeviceSchedule:
    """Polls the devices that answer first, and retries the silent ones in the time that is left."""

    def __init__(self, devices: list[Device], settings: SourceConfig) -> None:
        self._devices = devices
        self._timeout: Seconds = settings.timeout
        self._interval: Seconds = settings.poll_interval
        self._full_wait_at: Seconds = time.monotonic() + _FULL_WAIT_EVERY

    async def poll(self, *, nothing_to_lose: bool) -> None:
        """Makes one round. `nothing_to_lose` says that the last one read nothing, so waiting delays no reading."""
        started = time.monotonic()
        silent = sorted((device for device in self._devices if device.silent), key=lambda one: one.retry.due_at)
        await self._poll_answering(nothing_to_lose)
        await self._retry_silent(silent, started + _RETRY_SHARE * self._interval, nothing_to_lose)
        if time.monotonic() - started > self._interval:
            await self._read_again_after_stall(started)

    async def _poll_answering(self, nothing_to_lose: bool) -> None:
        lost_in_a_row = 0
        for device in self._devices:
            if device.silent:
                continue
            if not await _may_be_asked(device, wait=nothing_to_lose):
                continue
            hurry = lost_in_a_row >= _LINE_SEEMS_DEAD and device.reply_seconds is not None
            await device.poll(self._short_wait(device) if hurry else self._timeout, ask_all=nothing_to_lose)
            lost_in_a_row = lost_in_a_row + 1 if device.silent else 0

    async def _retry_silent(self, devices: list[Device], deadline: Seconds, nothing_to_lose: bool) -> None:
        for device in devices:
            due = nothing_to_lose or device.retry.due
            if not due or not await _may_be_asked(device, wait=nothing_to_lose):
                continue
            now = time.monotonic()
            if nothing_to_lose or now >= self._full_wait_at:
                self._full_wait_at = now + _FULL_WAIT_EVERY
                wait = self._timeout
            else:
                wait = self._short_wait(device, spare=deadline - now)
            await device.poll(wait, ask_all=nothing_to_lose)
            if device.silent and time.monotonic() >= deadline - _SHORTEST_WAIT:
                return

    async def _read_again_after_stall(self, started: Seconds) -> None:
        """Polls again what was read before a long time-out, as it would be stamped that much too late."""
        stalled = (device for device in self._devices if device.error and device.failed_after > self._interval / 2)
        stalled_at = max((device.polled_at for device in stalled), default=0)
        for device in self._devices:
            if not device.error and started <= device.polled_at < stalled_at:
                await device.poll(self._timeout, ask_all=False)

    def _short_wait(self, device: Device, spare: Seconds = 0.0) -> Seconds:
        return min(self._timeout, max(spare, 2 * (device.reply_seconds or 0), _SHORTEST_WAIT))


async def _may_be_asked(device: Device, *, wait: bool) -> bool:
    """Tells whether the device's time for a late reply is over. With `wait`, sleeps until it is."""
    left = device.quiet_until - time.monotonic()
    if left <= 0:
        return True
    if wait:
        await asyncio.sleep(left)
    return wait
