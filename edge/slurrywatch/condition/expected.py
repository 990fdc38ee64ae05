"""What a new pump should do on a given slurry."""

from slurrywatch.condition.pump import Pump
from slurrywatch.physics.base import Value
from slurrywatch.physics.derating import ansi_hi_head_ratio


def slurry_ratios(pump: Pump, flow: Value, speed: Value, volume_fraction: Value) -> tuple[Value, Value]:
    """Head and efficiency on slurry over those on clear water; 1 where the config does not say."""
    if pump.slurry is None or pump.slurry.d50 is None:
        return 1.0, 1.0
    solids_sg = pump.slurry.solids_density / pump.slurry.liquid_density
    head_ratio = ansi_hi_head_ratio(pump.impeller_diameter, pump.slurry.d50, solids_sg, volume_fraction)
    return head_ratio, head_ratio
