"""The few lines that `analyze` and `import` print for each pump."""

from collections import Counter
from collections.abc import Mapping, Sequence

from slurrywatch.analysis.forecast_dates import cheapest_rebuild_dates
from slurrywatch.analysis.health import judge
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.cli.terminal import figure
from slurrywatch.config.site import SiteConfig
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json
from slurrywatch.services.pump_status import waste_of
from slurrywatch.text.formats import written
from slurrywatch.text.labels import state_label
from slurrywatch.text.notes import evidence_notes
from slurrywatch.text.sentences import Locale, sentence


def pump_summary(pump: Pump, days: Sequence[Day], events: Sequence[Event], evidence: Json) -> str:
    """As of the record's last day."""
    pump_id, usable = pump.id, [day for day in days if day.has_data]
    if not usable:
        return f"{pump_id}: no day has half an hour of steady, valid running.\n  {_removed(days)}"
    last, hours = usable[-1], sum(day.number("hours_used") for day in usable)
    health = judge(pump.wear, days, events, days[-1].date)
    lines = [
        f"{pump_id}: {state_label(health.state)}. {sentence(health.verdict, Locale())}",
        *_waste(usable),
        f"{len(usable)} days with data from {usable[0].date} to {last.date}, {hours:,.0f} h used.",
        f"Last day: flow {figure(last.number('flow_m3_h'), 0, 'm3/h')}, head {figure(last.number('head_m'), 1, 'm')}, "
        f"efficiency {figure(last.number('efficiency_pct'), 1, '%')}.",
        *evidence_notes(evidence),
        _removed(days),
    ]
    if kinds := Counter(event.kind for event in events):
        lines.append("Events: " + ", ".join(f"{count} {kind.replace('_', ' ')}" for kind, count in kinds.items()) + ".")
    return "\n  ".join(lines)


def waste_ranking(days: Mapping[str, Sequence[Day]], site: SiteConfig) -> str:
    """Empty with fewer than two pumps to rank."""
    known = {pump_id: waste for pump_id, rows in days.items() if (waste := waste_of(rows))}
    lines = ["Energy lost a day, most to wear first:"]
    for pump_id, waste in sorted(known.items(), key=lambda pair: pair[1].rank):
        price = f" ({figure(waste.wear * site.energy_price, 0, site.currency or '')})" if site.energy_price else ""
        wear = f"{figure(waste.wear, 0, 'kWh')}{price}" if waste.wear_is_clear else "none seen"
        lines.append(f"{pump_id}: {wear} to wear, of {figure(waste.total, 0, 'kWh')} in all")
    return "\n  ".join(lines) if len(known) > 1 else ""


def _waste(days: Sequence[Day]) -> list[str]:
    waste = waste_of(days)
    if waste is None or not waste.wear_is_clear:
        return []
    day = next(day for day in days if day.date == waste.until)
    text = f"Wear wastes {figure(waste.wear, 0, 'kWh')} a day."
    if cheapest := cheapest_rebuild_dates(day):
        when = f"around {written(cheapest.expected)} ({sentence(cheapest.range, Locale())})"
        text += f" Rebuilding is cheapest {when if cheapest.expected > day.date else 'now'}."
    return [text]


def _removed(days: Sequence[Day]) -> str:
    total = sum(day.number("samples") for day in days)
    counts = {reason: sum(day.number(f"removed_{reason}") for day in days) for reason in Reason}
    shares = ", ".join(f"{reason.label} {100 * count / total:.2f} %" for reason, count in counts.items() if count)
    return f"Samples removed, of {total:,.0f}: {shares or 'none'}."
