"""The few lines that `analyze` and `import` print for each pump."""

from collections import Counter
from collections.abc import Sequence

from slurrywatch.analysis.waste import Waste
from slurrywatch.cli.terminal import figure
from slurrywatch.config.site import SiteConfig
from slurrywatch.model.events import Event
from slurrywatch.services.fleet_status import most_wasteful
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.text.labels import state_label
from slurrywatch.text.sentences import Locale, sentence

_NO_TIMES = Locale()  # These messages hold only dates, so the zone does not matter.


def pump_summary(status: PumpStatus, record: PumpRecord) -> str:
    """Sums up a pump's health, waste and data."""
    pump, health, usable = status.pump, status.health, record.with_data
    notes = [sentence(note, _NO_TIMES) for note in record.notes()]
    if not usable:
        doubts = (sentence(doubt, _NO_TIMES) for doubt in health.doubts)
        nothing = f"{pump.id}: no day has half an hour of steady, valid running."
        return "\n  ".join([nothing, *doubts, *notes, _removed_samples(record)])
    hours = sum(day.means.hours_used for day in usable)
    last = usable[-1].means
    lines = [
        f"{pump.id}: {state_label(health.state)}. {sentence(health.verdict, _NO_TIMES)}",
        _cost_of_wear(status.waste),
        f"{len(usable)} days with data from {usable[0].date} to {usable[-1].date}, {hours:,.0f} h used.",
        f"Last day: flow {figure(last.flow_m3_h, 0, 'm3/h')}, head {figure(last.head_m, 1, 'm')}, "
        f"efficiency {figure(last.efficiency_pct, 1, '%')}.",
        *notes,
        _removed_samples(record),
        _event_counts(record.events),
    ]
    return "\n  ".join(line for line in lines if line)


def waste_ranking(fleet: Sequence[PumpStatus], site: SiteConfig) -> str:
    """Ranks pumps by the energy that they lose to wear. With fewer than two to rank it is empty."""
    wastes = most_wasteful(fleet)
    if len(wastes) < 2:
        return ""
    lines = ["Energy lost a day, most to wear first:"]
    for status, waste in wastes:
        cost = f" ({figure(waste.wear * site.energy_price, 0, site.currency or '')})" if site.energy_price else ""
        wear = f"{figure(waste.wear, 0, 'kWh')}{cost}" if waste.wear_is_clear else "none seen"
        lines.append(f"{status.pump.id}: {wear} to wear, of {figure(waste.total, 0, 'kWh')} in all")
    return "\n  ".join(lines)


def _cost_of_wear(waste: Waste | None) -> str:
    return f"Wear wastes {figure(waste.wear, 0, 'kWh')} a day." if waste and waste.wear_is_clear else ""


def _removed_samples(record: PumpRecord) -> str:
    total = record.sample_count()
    shares = [
        f"{reason.replace('_', ' ')} {100 * count / total:.2f} %" for reason, count in record.removed_counts().items()
    ]
    return f"Samples removed, of {total:,}: {', '.join(shares) or 'none'}."


def _event_counts(events: Sequence[Event]) -> str:
    counts = [f"{count} {kind.replace('_', ' ')}" for kind, count in Counter(event.kind for event in events).items()]
    return f"Events: {', '.join(counts)}." if counts else ""
