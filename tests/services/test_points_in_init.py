from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.sources.history.survey import Tag


def proposed(tags):
    pumps = propose_pumps([Tag(name, unit, 5.0, 6.0) for name, unit in tags.items()])
    return {
        pump.id: {str(signal): found.tag.name for signal, found in pump.signals.items() if signal.is_mechanical}
        for pump in pumps
    }


def test_each_pump_gets_its_own_points_and_gland():
    drives = {f"P{number} {name}": "" for number in (1, 2) for name in ("flow", "speed")}
    assert proposed(
        drives
        | {
            "P1 DE vibration": "mm/s",
            "P1 NDE vibration": "",
            "P1 DE vibration acceleration": "g",
            "P1 gland water flow": "l/min",
            "P1 gland water flow SP": "l/min",
            "P2 bearing temp 1": "degC",
            "P2 bearing temp 2": "degC",
            "P2 bearing oil level": "%",
            "P2 presión agua de sello": "kPa",
        }
    ) == {
        "P-1": {
            "gland_flow": "P1 gland water flow",
            "vibration_de": "P1 DE vibration",
            "vibration_nde": "P1 NDE vibration",
        },
        "P-2": {
            "gland_pressure": "P2 presión agua de sello",
            "bearing_temperature": "P2 bearing temp 1",
            "bearing_temperature_2": "P2 bearing temp 2",
        },
    }


def test_a_pipes_velocity_and_a_voltage_transformer_are_no_vibration():
    tags = {"FT-101": "m3/h", "ST-101": "rpm", "Line velocity": "m/s", "VT-101": "V", "VT-102": "mm/s"}
    assert proposed(tags) == {"P-101": {"vibration": "VT-102"}}
