"""The short names under which people see states and kinds."""

from slurrywatch.analysis.health import State

_STATES = {
    State.LIMIT: "Rebuild due",
    State.WARNING: "Plan a rebuild",
    State.CHECK: "Needs a check",
    State.UNKNOWN: "Not known",
    State.LEARNING: "Learning",
    State.HEALTHY: "Healthy",
}


def state_label(state: State) -> str:
    """Names a state of health, such as "Rebuild due"."""
    return _STATES[state]
