"""What a pump's verdict says of its bearings and its gland."""

from collections.abc import Sequence

from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, sentences


def mechanical_advice(open_events: Sequence[Event]) -> Message | None:
    """Names the parts that need a check, and the signals that show it. None if there are none."""

    def signals(*kinds: EventKind) -> list[str]:
        return list(dict.fromkeys(event.signal for event in open_events if event.kind in kinds))

    bearings = signals(EventKind.VIBRATION, EventKind.BEARING_TEMPERATURE)
    gland = signals(EventKind.GLAND_WATER)
    advice = [
        Message("health_check_bearings", signals=bearings) if bearings else None,
        Message("health_check_gland", signals=gland) if gland else None,
    ]
    return sentences(*advice) if any(advice) else None
