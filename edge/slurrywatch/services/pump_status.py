"""The status of one pump: what the page, the report and `status` put first."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from slurrywatch.alerts.alarm import Alarm, Severity
from slurrywatch.analysis.health import Health, State, has_run_lately, judge, last_with_head_loss
from slurrywatch.analysis.planning.adjustment import Adjustment, adjustment_now
from slurrywatch.analysis.planning.booking import DatedForecast, Plan, plan_rebuild, with_plan
from slurrywatch.analysis.rebuilds import without_outdated_events
from slurrywatch.analysis.reference import Reference
from slurrywatch.analysis.waste import Waste, waste_of
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.model.time import DAY_MS, SECOND_MS, local_date
from slurrywatch.services.pump_record import PumpRecord


@dataclass(frozen=True)
class PumpStatus:
    """A pump's health, its plan, the energy that it wastes, and its open alarms."""

    pump: MonitoredPump
    health: Health
    waste: Waste | None
    days_with_data: int  # Complete only while the baseline is being learnt.
    alarms: Sequence[Alarm] = ()  # Worst first.
    service: str = "duty"  # Or `standby`, if no running was recorded lately.
    reference: Reference = field(default_factory=Reference)
    plan: Plan = field(default_factory=Plan)
    adjustment: Adjustment | None = None

    @property
    def limit_pct(self) -> float:
        """Gives the head loss at which a rebuild is due, in %."""
        return self.pump.model.wear.limit_pct

    @property
    def cannot_wait(self) -> bool:
        """Says whether the pump is at its limit, or has a critical alarm such as an overloaded motor."""
        return self.health.state is State.LIMIT or any(alarm.severity is Severity.CRITICAL for alarm in self.alarms)


def status_of(
    pump: MonitoredPump,
    record: PumpRecord,
    today: date,
    rebuilt: date | None,
    *,
    today_is_over: bool,
    calendar: Sequence[Shutdown] | None = None,
) -> PumpStatus:
    """Works out a pump's status, without alarms. `rebuilt` is the last day on which new parts were logged.

    `calendar` takes the place of the config's shutdowns.
    """
    days, wear = record.days, pump.model.wear
    reference = Reference.from_evidence(record.evidence)
    events = without_outdated_events(record.events, last_with_head_loss(days), rebuilt, wear, pump.site.zone)
    repairs = record.evidence.get("repairs", [])
    rebuilds = [local_date(repair["end"], pump.site.zone) for repair in repairs if not repair["is_adjustment"]]
    health = judge(wear, days, events, today, reference, rebuilt, has_past_life=bool(rebuilds))
    # Part of a day understates the waste, and days before a rebuild show the old parts.
    own_days = [day for day in days if (today_is_over or day.date < today) and day.date > (rebuilt or date.min)]
    waste = None if health.standby or health.doubts else waste_of(own_days)
    service = "duty" if has_run_lately(days, today) else "standby"
    lead_time = pump.settings.parts_lead_time
    plan = plan_rebuild(
        health,
        DatedForecast.from_evidence(record.evidence),
        [one for one in (pump.calendar if calendar is None else calendar) if one.covers(pump.id)],
        today,
        life_began=max(rebuilds, default=reference.first_date),
        lead_days=None if lead_time is None else lead_time * SECOND_MS / DAY_MS,
    )
    return PumpStatus(
        pump,
        with_plan(health, plan),
        waste,
        len(record.with_data),
        service=service,
        reference=reference,
        plan=plan,
        adjustment=adjustment_now(health.day.wear, repairs) if health.day and not health.doubts else None,
    )
