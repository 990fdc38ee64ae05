"""Reads one connection once, and for each suspect Modbus signal finds what other config keys would give."""

import asyncio
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from slurrywatch.config import protocols
from slurrywatch.config.root import Config
from slurrywatch.model.signals import Quality
from slurrywatch.model.time import Seconds
from slurrywatch.services import probe_hints
from slurrywatch.sources.base import Point, Readings, poll_once
from slurrywatch.sources.endpoints import Endpoint
from slurrywatch.sources.modbus import registers
from slurrywatch.sources.scaling import Scaler

_BETWEEN_CONNECTIONS: Seconds = 0.2  # For a gateway to free its only connection.
_SILENT = (Quality.OFFLINE, Quality.TIMEOUT)
_OVER_TCP = (protocols.MODBUS_RTU_TCP, protocols.MODBUS_TCP, protocols.MODBUS_ASCII_TCP)

_Span: TypeAlias = tuple[int, str, int | None, int]  # Device, table, address and number of registers.


class Alternative(NamedTuple):
    """What a signal reads with some of its config keys changed."""

    change: probe_hints.Change
    raw: str
    value: float | None
    plausible: bool
    detail: str


@dataclass
class Finding:
    """Where a live signal was read, what came back, and what is wrong with it, if anything."""

    address: str
    raw: str
    detail: str
    alternatives: list[Alternative] = field(default_factory=list)


class _Trial(NamedTuple):
    point: Point  # With the change made.
    change: probe_hints.Change
    finding: Finding


async def examine(config: Config, endpoint: Endpoint) -> tuple[Readings, list[Finding]]:
    """Polls a connection once, and gives its readings and a finding for each point."""
    readings, findings = await _read(endpoint)
    for point, finding, value in zip(endpoint.points, findings, readings.values, strict=True):
        if not finding.detail and not probe_hints.plausible(config.monitored[point.pump], point, value):
            finding.detail = "implausible for this signal"
        if finding.detail or value == 0 or probe_hints.lacks_scale(point.entry):
            finding.detail = "; ".join(filter(None, [finding.detail, *probe_hints.address_doubts(point.entry)]))
    if endpoint.settings.protocol is not protocols.MODBUS:
        return readings, findings
    if (readings.qualities == Quality.OFFLINE).all() and (url := await _url_that_answers(endpoint)):
        for finding in findings:
            finding.detail += f'; it answers with another framing, so write url = "{url}"'
    else:
        await _add_alternatives(config, endpoint, findings, _trials(endpoint, readings, findings))
    return readings, findings


async def _read(endpoint: Endpoint) -> tuple[Readings, list[Finding]]:
    source = endpoint.open(once=True)
    try:
        readings, _ = await poll_once(source, len(endpoint.points))
        points = enumerate(endpoint.points)
        return readings, [Finding(point.address, source.raw(at), readings.details.get(at, "")) for at, point in points]
    finally:
        await source.close()


async def _url_that_answers(endpoint: Endpoint) -> str | None:
    """Tries one value with each other framing, as a transparent converter passes on serial frames and no others."""
    settings = endpoint.settings
    family = protocols.SERIAL_SCHEMES if settings.scheme in protocols.SERIAL_SCHEMES else _OVER_TCP
    for scheme in family:
        if scheme != settings.scheme:
            url = f"{scheme}:{settings.url.partition(':')[2]}"
            await asyncio.sleep(_BETWEEN_CONNECTIONS)
            other = replace(endpoint, settings=settings.model_copy(update={"url": url}), points=endpoint.points[:1])
            readings, _ = await _read(other)
            if readings.qualities[0] not in _SILENT:
                return url
    return None


def _trials(endpoint: Endpoint, readings: Readings, findings: list[Finding]) -> list[_Trial]:
    """Lists the changes to try. Of a device that answers nothing, only the first signal is tried."""
    qualities = list(zip(endpoint.points, readings.qualities, strict=True))
    answering = {point.device_id for point, quality in qualities if quality not in _SILENT}
    tried: set[int] = set()
    trials = []
    for (point, quality), finding in zip(qualities, findings, strict=True):
        if not finding.detail or point.entry.parts or point.device_id in tried - answering:
            continue
        tried.add(point.device_id)
        changes = probe_hints.changes_after_silence(point) if quality in _SILENT else probe_hints.changes_to_try(point)
        trials += [_Trial(probe_hints.changed(point, change), change, finding) for change in changes]
    return trials


def _span(point: Point) -> _Span:
    return point.device_id, point.entry.table, point.entry.address, point.entry.registers


async def _add_alternatives(config: Config, endpoint: Endpoint, findings: list[Finding], trials: list[_Trial]) -> None:
    """Works out each trial from the words in hand, and reads only those that are not."""
    in_hand: dict[_Span, Finding] = {}
    for point, finding in zip(endpoint.points, findings, strict=True):
        if not point.entry.parts:
            in_hand[_span(point)] = finding
    missing = {_span(trial.point): trial.point for trial in trials if _span(trial.point) not in in_hand}
    if missing:
        # One request each, so that an address which the device lacks spoils no other.
        alone = [one._replace(source=one.source.model_copy(update={"max_registers": 1})) for one in missing.values()]
        await asyncio.sleep(_BETWEEN_CONNECTIONS)
        _, read = await _read(replace(endpoint, points=alone))
        in_hand |= zip(missing, read, strict=True)
    for point, change, finding in trials:
        words = in_hand[_span(point)]
        value, detail = _decoded(point, words.raw) if words.raw else (math.nan, words.detail)
        plausible = probe_hints.plausible(config.monitored[point.pump], point, value)
        is_worth_a_row = not probe_hints.is_far_fetched(change) and (words.raw or finding.raw)
        if (plausible and value != 0) or is_worth_a_row:
            shown = None if math.isnan(value) else value
            finding.alternatives.append(Alternative(change, words.raw, shown, plausible, detail))


def _decoded(point: Point, raw: str) -> tuple[float, str]:
    """Gives the value that a point takes from those words, or NaN and the reason."""
    readings = Readings.of(registers.Decoder([registers.slot_of(point, 0)]).decode(registers.words_in(raw)))
    Scaler([point.entry]).apply(readings)
    return float(readings.values[0]), readings.details.get(0, "")
