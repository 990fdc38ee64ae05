"""The plant of van der Spek et al.'s Table 2, and one sample on it."""

CONFIG = """
[pumps.A]
impeller_diameter = "54 in"
slurry = { solids_density = "2750 kg/m3" }
motor = { rated_voltage = "460 V", power_factor = 0.7, fixed_power_factor = true, phases = 3 }

[pumps.A.suction]
pipe_diameter = "24 in"
pipe_length = "30 ft"
roughness = "0.4 mm"
level_empty = "5 ft"
level_full = "15 ft"

[pumps.A.discharge]
pipe_diameter = "24 in"
pipe_length = "50 ft"
roughness = "0.4 mm"
gauge_height = "50 ft"
velocity_head = false

[pumps.A.signals]
flow = { column = "f", unit = "gpm" }
discharge_pressure = { column = "p", unit = "psi" }
density = { column = "d", unit = "%w" }
sump_level = { column = "l", unit = "%" }
speed = { column = "s", unit = "rpm" }
current = { column = "a", unit = "A" }
"""
SAMPLE = {"flow": 14000, "discharge_pressure": 10, "density": 60, "sump_level": 60, "speed": 260, "current": 700}
