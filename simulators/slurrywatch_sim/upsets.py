"""What an upset does to a pump's duty. Each is laid over the circuit's steady state, and leaves no trace after it."""

from dataclasses import replace

import numpy as np

from slurrywatch_sim.spec import DAY_SECONDS, SUMP_EMPTY, PumpSpec
from slurrywatch_sim.truth import Truth

_LIFT_OF_A_BLOCKED_SUCTION = 8.0  # m; it leaves less NPSH than the pump needs.


def with_upsets(spec: PumpSpec, truth: Truth) -> Truth:
    """Gives what happens to a pump once its upsets are counted in."""
    for upset in spec.upsets:
        during = (truth.day >= upset.start) & (truth.day < upset.end)
        size = upset.size * during
        if upset.kind == "surging":
            wave = size * np.sin(2 * np.pi * truth.day * DAY_SECONDS / upset.period)
            # The pump loses and regains its prime, so head goes with flow.
            changed = {"flow": truth.flow * (1 + wave), "head_factor": truth.head_factor * (1 + 0.6 * wave)}
            changed["level"] = truth.level - wave
        elif upset.kind == "sanding":  # The pump rides up its curve.
            changed = {"flow": truth.flow * (1 - size)}
        else:
            level = SUMP_EMPTY + 0.1 if upset.kind == "air" else truth.level
            changed = {"flow": truth.flow * (1 - size), "head_factor": truth.head_factor * (1 - size)}
            changed["level"] = np.where(during, level, truth.level)
            if upset.kind == "cavitation":
                changed["upstream_head"] = truth.upstream_head - _LIFT_OF_A_BLOCKED_SUCTION * during
        truth = replace(truth, **changed)
    return truth
