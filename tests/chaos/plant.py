"""Servers whose every value is new, with a ledger of what they served and when."""

import asyncio
import struct
import time
from collections import defaultdict
from itertools import count

from slurrywatch_sim.history import tag
from slurrywatch_sim.opcua import NAMESPACE, serving_opcua

TICK = 200  # ms
# Address, unit and first value. Separate blocks of one length let a misplaced reply pass for the right one.
SIGNALS = {"flow": (0, "m3/h", 2000), "differential_pressure": (10, "kPa", 300), "speed": (20, "rpm", 500)}
_STEP = 1 / 128  # Exact in a float32, and distinct in six digits.
_COARSE = 2  # Steps between one flow and the next, as InfluxDB gets it with two decimals.


def plant_config(urls, influx_url, write_interval=f"{TICK} ms", encrypted=()):
    """One pump per name in `urls`, each with a source of its own."""
    text = '[web]\nlisten = "127.0.0.1:0"\n'
    text += f'[influxdb]\nurl = "{influx_url}"\napi = "v1"\nbucket = "pumps"\nwrite_interval = "{write_interval}"\n'
    for unit, (pump, url) in enumerate(urls.items(), 1):
        opcua = url.startswith("opc")
        timeout = "2 s" if opcua or pump == "calm" else "300 ms"
        text += f'[sources.{pump}]\nurl = "{url}"\npoll_interval = "{TICK} ms"\ntimeout = "{timeout}"\n'
        text += 'security = "Basic256Sha256"\n' * (pump in encrypted)
        text += f'[pumps.{pump}]\nimpeller_diameter = "1.2 m"\n[pumps.{pump}.signals]\n'
        for signal, (address, name, _) in SIGNALS.items():
            register = f'device_id = {unit}, table = "holding", address = {address}, type = "float32"'
            place = f'node = "nsu={NAMESPACE};s={tag(pump, signal)}"' if opcua else register
            text += f'{signal} = {{ source = "{pump}", {place}, unit = "{name}" }}\n'
    return text


def now():
    return round(time.time() * 1000)


class Ledger:
    def __init__(self):
        self.served = defaultdict(dict)  # By pump and signal: when each value was served.
        self._numbers = defaultdict(count)

    def next_value(self, pump, signal):
        value = SIGNALS[signal][2] + next(self._numbers[signal]) * _STEP * (_COARSE if signal == "flow" else 1)
        self.served[pump, signal][value] = now()
        return value

    def registers(self, *pumps_by_unit):
        def answer(request):
            signal = next((name for name, (address, *_) in SIGNALS.items() if address == request.address), None)
            if signal is None or request.count != 2:
                return 2
            return list(
                struct.unpack(">2H", struct.pack(">f", self.next_value(pumps_by_unit[request.unit - 1], signal)))
            )

        return answer

    async def serve_opcua(self, pump, port):
        """Until it is cancelled."""
        async with serving_opcua({pump: list(SIGNALS)}, "127.0.0.1", port) as server:
            while True:
                await server.publish(pump, {signal: self.next_value(pump, signal) for signal in SIGNALS})
                await asyncio.sleep(TICK / 4000)
