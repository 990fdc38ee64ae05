"""The rule that finds, within minutes, a pump that runs against a blocked line."""

from functools import partial

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Delays, Presence
from slurrywatch.alerts.settings import PumpSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.screening.running import Operation
from slurrywatch.model.messages import Message

_LONGEST_FIRST_CLEAR_DELAY_S = 60.0
_LONGEST_CLEAR_DELAY_S = 900.0  # Short, so that a line that blocks again is told again.


def check_no_flow(states: AlarmStates, pump: PumpSettings, now: Operation) -> None:
    """Looks at one sample. Unlike the limits it does not wait for `settle_time`: a line is often blocked at a start."""
    delay = pump.no_flow_delay
    if delay is None:
        return
    blocked: Presence = None
    if now.blocked[0] or now.flowing[0] or now.stopped[0]:
        blocked = bool(now.blocked[0])
    delays = Delays.alike(
        delay, longest_first_clear=_LONGEST_FIRST_CLEAR_DELAY_S, longest_to_clear=_LONGEST_CLEAR_DELAY_S
    )
    message = partial(Message, "no_flow", pump=pump.model.id, lasted_s=delay)
    states.observe(Key(Kind.NO_FLOW, pump.model.id), blocked, delays, message)
