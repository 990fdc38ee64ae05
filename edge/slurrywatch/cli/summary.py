"""The few lines that `analyze` and `import` print for each pump."""

from collections import Counter
from collections.abc import Sequence

from slurrywatch.cli.terminal import figure
from slurrywatch.condition.filters import Reason
from slurrywatch.condition.results import Day, Event


def pump_summary(pump_id: str, days: Sequence[Day], events: Sequence[Event]) -> str:
    usable = [day for day in days if day.has_data]
    if not usable:
        return f"{pump_id}: no day has half an hour of steady, valid running.\n  {_removed(days)}"
    last, hours = usable[-1], sum(day.number("hours_used") for day in usable)
    lines = [
        f"{pump_id}: {len(usable)} days with data from {usable[0].date} to {last.date}, {hours:,.0f} h used.",
        f"Last day: flow {figure(last.number('flow_m3_h'), 0, 'm3/h')}, head {figure(last.number('head_m'), 1, 'm')}, "
        f"efficiency {figure(last.number('efficiency_pct'), 1, '%')}, "
        f"head loss {with_bounds(last, 'head_loss_pct', 1, '%')}.",
        _removed(days),
    ]
    if kinds := Counter(event.kind for event in events):
        lines.append("Events: " + ", ".join(f"{count} {kind}" for kind, count in kinds.items()) + ".")
    return "\n  ".join(lines)


def with_bounds(day: Day, name: str, digits: int, unit: str = "") -> str:
    if name not in day.values:
        return "-"
    low, high = (figure(day.values.get(f"{name}_{end}", "more"), digits) for end in ("low", "high"))
    return f"{figure(day.number(name), digits, unit)} ({low} to {high})"


def _removed(days: Sequence[Day]) -> str:
    total = sum(day.number("samples") for day in days)
    counts = {reason: sum(day.number(f"removed_{reason}") for day in days) for reason in Reason}
    shares = ", ".join(f"{reason.label} {100 * count / total:.2f} %" for reason, count in counts.items() if count)
    return f"Samples removed, of {total:,.0f}: {shares or 'none'}."
