"""A config whose one pump has the live signals that a test asks for."""

from contextlib import asynccontextmanager
from typing import NamedTuple

from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import poll_once
from slurrywatch.sources.endpoints import endpoints
from tests.peers.processes import eventually
from tests.plants import config_from

_UNITS = {"flow": "m3/h", "differential_pressure": "kPa", "speed": "rpm", "density": "kg/m3", "power": "kW"}
_UNITS |= {"running": "", "cyclones_open": ""}


def live_config(url, signals, source_keys=""):
    """`signals` maps a name to its address keys; the essential ones not named come from a column."""
    text = f'[sources.plc]\nurl = "{url}"\n{source_keys}\n[pumps.A]\nimpeller_diameter = "1 m"\n[pumps.A.signals]\n'
    for name, unit in _UNITS.items():
        if name in signals:
            text += f'{name} = {{ source = "plc", unit = "{unit}", {signals[name]} }}\n'
        elif name in ("flow", "differential_pressure", "speed"):
            text += f'{name} = {{ column = "x", unit = "{unit}" }}\n'
    return text


def endpoint_for(folder, url, signals, source_keys=""):
    (endpoint,) = endpoints(config_from(folder, live_config(url, signals, source_keys)))
    return endpoint


class Reading(NamedTuple):
    value: float
    quality: Quality
    detail: str


def by_signal(endpoint, readings):
    return {
        point.signal: Reading(readings.values[at], Quality(readings.qualities[at]), readings.details.get(at, ""))
        for at, point in enumerate(endpoint.points)
    }


def good(readings):
    return {signal: reading.value for signal, reading in readings.items() if reading.quality is Quality.GOOD}


@asynccontextmanager
async def polling(endpoint):
    """Gives a function that polls as the agent does, and returns the readings by signal name."""
    source = endpoint.open()

    async def poll():
        poll.last, poll.failure = await poll_once(source, len(endpoint.points))
        return by_signal(endpoint, poll.last)

    try:
        yield poll
    finally:
        await source.close()


async def poll_until(poll, expected, wanted=None):
    """Polls until the wanted signals, or all expected, are good. No poll on the way may give a wrong value."""

    async def complete():
        values = good(await poll())
        assert values.items() <= expected.items()
        return values.keys() >= set(wanted or expected)

    await eventually(complete, "good readings")


async def read_once(endpoint):
    """Readings by signal name; a dead source raises."""
    source = endpoint.open()
    try:
        return by_signal(endpoint, await source.read())
    finally:
        await source.close()
