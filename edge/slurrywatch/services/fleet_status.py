"""The fleet as a whole: its pumps in order of urgency and of waste, and its headlines."""

from collections.abc import Iterable, Sequence

from slurrywatch.analysis.health import State
from slurrywatch.analysis.waste import Waste
from slurrywatch.model.messages import Message
from slurrywatch.services.pump_status import PumpStatus

_MOST_NAMED_PUMPS = 3  # A headline counts more than these instead of naming them.


def worst_first(fleet: Iterable[PumpStatus]) -> list[PumpStatus]:
    """Sorts pumps by urgency, with those that cannot wait first."""
    return sorted(fleet, key=lambda status: (not status.cannot_wait, status.health.urgency))


def most_wasteful(fleet: Iterable[PumpStatus]) -> list[tuple[PumpStatus, Waste]]:
    """Ranks the pumps whose waste is known, with the most lost to wear first."""
    known = [(status, status.waste) for status in fleet if status.waste]
    return sorted(known, key=lambda pair: pair[1].rank)


def headlines(fleet: Sequence[PumpStatus]) -> list[Message]:
    """Gives one sentence for each state that a pump is in, worst first.

    If most pumps are healthy and none needs anything done, the healthy ones come first. Otherwise a standby pump with
    no current figure would head the page of a sound fleet.
    """
    if not fleet:
        return [Message("fleet_empty")]
    pumps = {state: sorted(status.pump.id for status in fleet if status.health.state is state) for state in State}
    states = [state for state in State if pumps[state]]
    mostly_healthy = 2 * len(pumps[State.HEALTHY]) > len(fleet)
    if mostly_healthy and states[0].rank < State.CHECK.rank:
        states.remove(State.HEALTHY)
        states.insert(0, State.HEALTHY)
    return [_headline(state, pumps[state], len(fleet)) for state in states]


def _headline(state: State, names: Sequence[str], fleet_size: int) -> Message:
    if len(names) <= _MOST_NAMED_PUMPS:
        pumps = Message("pumps_named", names=names)
    elif len(names) == fleet_size:
        pumps = Message("pumps_all", count=fleet_size)
    else:
        pumps = Message("pumps_some", count=len(names), total=fleet_size)
    one, several = {
        State.LIMIT: (Message("pump_at_limit", pump=pumps), Message("pumps_at_limit", pumps=pumps)),
        State.WARNING: (Message("pump_near_limit", pump=pumps), Message("pumps_near_limit", pumps=pumps)),
        State.CHECK: (Message("pump_to_check", pump=pumps), Message("pumps_to_check", pumps=pumps)),
        State.UNKNOWN: (Message("pump_unknown", pump=pumps), Message("pumps_unknown", pumps=pumps)),
        State.LEARNING: (Message("pump_learning", pump=pumps), Message("pumps_learning", pumps=pumps)),
        State.UNPROVEN: (Message("pump_unproven", pump=pumps), Message("pumps_unproven", pumps=pumps)),
        State.HEALTHY: (Message("pump_healthy", pump=pumps), Message("pumps_healthy", pumps=pumps)),
    }[state]
    return one if len(names) == 1 else several
