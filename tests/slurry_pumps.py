"""Small configs for the tests of derating and duty."""

from pathlib import Path

from tests.plants import config_from

EXAMPLES = Path(__file__).parents[1] / "examples"

# At 1,000 rpm: head 50 − (Q/100)², efficiency 80 % at 300 m³/h, NPSH required 2 + Q/100, with Q in m³/h.
CURVE = """
[pumps.P.curve]
speed = "1000 rpm"
flow = { unit = "m3/h", values = [100, 200, 300, 400, 500] }
head = { unit = "m", values = [49, 46, 41, 34, 25] }
efficiency = { unit = "%", values = [48, 72, 80, 72, 48] }
npsh_required = { unit = "m", values = [3, 4, 5, 6, 7] }
"""


def pump_text(slurry='d50 = "0.5 mm"', keys="", curve=CURVE, diameter="550 mm"):
    solids = "" if slurry is None else f'[pumps.P.slurry]\nsolids_density = "2650 kg/m3"\n{slurry}\n'
    return f'[pumps.P]\nimpeller_diameter = "{diameter}"\n{keys}\n{solids}{curve}'


def pump_from(folder, *arguments, **options):
    return config_from(folder, pump_text(*arguments, **options)).pump("P")
