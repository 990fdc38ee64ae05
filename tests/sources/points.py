"""A config whose one pump has the live signals that a test asks for."""

from slurrywatch.sources.endpoints import endpoints
from tests.plants import config_from

_UNITS = {"flow": "m3/h", "differential_pressure": "kPa", "speed": "rpm", "density": "kg/m3", "power": "kW"}


def live_config(url, signals, source_keys=""):
    """`signals` maps a name to its address keys; the essential ones not named come from a column."""
    text = f'[sources.plc]\nurl = "{url}"\n{source_keys}\n[pumps.A]\nimpeller_diameter = "1 m"\n[pumps.A.signals]\n'
    for name, unit in _UNITS.items():
        if name in signals:
            text += f'{name} = {{ source = "plc", unit = "{unit}", {signals[name]} }}\n'
        elif name not in ("density", "power"):
            text += f'{name} = {{ column = "x", unit = "{unit}" }}\n'
    return text


def endpoint_for(folder, url, signals, source_keys=""):
    (endpoint,) = endpoints(config_from(folder, live_config(url, signals, source_keys)))
    return endpoint


async def read_once(endpoint):
    """Readings by signal name."""
    source = endpoint.open()
    try:
        return {point.signal: reading for point, reading in zip(endpoint.points, await source.read(), strict=True)}
    finally:
        await source.close()
