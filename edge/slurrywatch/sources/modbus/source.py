"""Reads every point behind one Modbus connection."""

from itertools import chain, groupby

from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import Point, Readings, SourceError
from slurrywatch.sources.modbus.blocks import Block, plan_blocks
from slurrywatch.sources.modbus.device import Device
from slurrywatch.sources.modbus.link import Link
from slurrywatch.sources.modbus.registers import Decoder, shown, slot_of
from slurrywatch.sources.modbus.request_errors import NoReplyError
from slurrywatch.sources.modbus.schedule import DeviceSchedule
from slurrywatch.sources.scaling import Scaler


class ModbusSource:
    """The `Source` for Modbus: polls the devices, and turns their registers into readings."""

    def __init__(self, settings: SourceConfig, points: list[Point], *, once: bool) -> None:
        self._settings = settings
        self._points = points
        self._once = once
        self._link = Link(settings)
        by_device = groupby(plan_blocks(points), key=lambda block: block.device_id)
        self._devices = [Device(list(blocks), self._link, settings.timeout) for _, blocks in by_device]
        self._schedule = DeviceSchedule(self._devices, settings)
        self._scaler = Scaler([point.entry for point in points])
        self._blocks: list[Block] = []  # Of all devices, as the decoder knows them.
        self._decoder = Decoder([])

    async def read(self) -> Readings:
        """Polls every device that is due. Raises SourceError if there is no connection, or none of them answers."""
        last_poll_read_nothing = not any(block.words for block in self._blocks)
        for block in self._blocks:
            block.words = None
        try:
            if self._once:
                for device in self._devices:
                    await device.try_every_block()
            else:
                await self._schedule.poll(nothing_to_lose=last_poll_read_nothing)
        finally:
            self._update_decoder()
            if not self._settings.keep_open:
                self._link.close()
        if all(device.silent for device in self._devices):
            first, *others = self._devices
            who = f"device {first.id} and {len(others)} more" if others else f"device {first.id}"
            raise SourceError(f"{who} at {self._settings.endpoint}: {first.error}")
        return self._readings()

    def raw(self, position: int) -> str:
        """Shows a point's registers from the last poll in hexadecimal, or nothing if they were not read."""
        for block in self._blocks:
            for member in block.members:
                if member.position == position and block.words:
                    return shown(block.words[member.address - block.address : member.end - block.address])
        return ""

    async def close(self) -> None:
        """Closes the connection."""
        self._link.close()

    def _update_decoder(self) -> None:
        """Makes a new decoder if the blocks have been split or merged."""
        blocks = [block for device in self._devices for block in device.blocks]
        if blocks == self._blocks:
            return
        slots = {}
        words_before = 0
        for block in blocks:
            for member in block.members:
                first_word = words_before + member.address - block.address
                slots[member.position] = slot_of(self._points[member.position], first_word)
            words_before += block.count
        self._blocks = blocks
        self._decoder = Decoder([slots[position] for position in range(len(slots))])

    def _readings(self) -> Readings:
        words = chain.from_iterable(block.words or [0] * block.count for block in self._blocks)
        readings = Readings.of(self._decoder.decode(words))
        under_device = self._fail_unread(readings)
        self._scaler.apply(readings)
        readings.note_troubles(self._points, (one for one in readings.details if one not in under_device))
        return readings

    def _fail_unread(self, readings: Readings) -> set[int]:
        """Fails the points of unread blocks, and gives those for which the log names the whole device instead."""
        under_device = set()
        for device in self._devices:
            for block in device.blocks:
                if block.words is not None:
                    continue
                whole_device = device.silent or block.error is None
                error = (device.error if whole_device else block.error) or NoReplyError(
                    "waiting for a late reply to pass"
                )
                positions = [member.position for member in block.members]
                readings.fail(positions, error.quality, str(error))
                if whole_device:
                    readings.troubles[f"device {device.id}"] = str(error)
                    under_device.update(positions)
        return under_device
