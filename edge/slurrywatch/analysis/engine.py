"""The one engine behind the live agent, `import` and `analyze`."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, tzinfo
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from slurrywatch.analysis import daily_means
from slurrywatch.analysis.duty.duty_figures import DutyTracker
from slurrywatch.analysis.last_duty import LastDuty
from slurrywatch.analysis.mechanical.tracker import MechanicalTracker
from slurrywatch.analysis.paper.correlations import Correlations
from slurrywatch.analysis.paper.four_plot import FourPlot
from slurrywatch.analysis.paper.method import PaperMethod
from slurrywatch.analysis.rebuilds import with_last_rebuild
from slurrywatch.analysis.screening.blockages import BlockageTracker
from slurrywatch.analysis.screening.day import LEAST_HOURS, ScreenedDay
from slurrywatch.analysis.screening.day_filter import DayFilter
from slurrywatch.analysis.screening.gas import gas_note
from slurrywatch.analysis.screening.outages import OutageTracker
from slurrywatch.analysis.screening.shared_flow import shared_flow_note, with_shared_flow
from slurrywatch.analysis.screening.swing import with_slow_swing
from slurrywatch.analysis.setup.at_its_best import AtItsBest
from slurrywatch.analysis.setup.watch import SetupWatch
from slurrywatch.analysis.wear.estimator import WearEstimator
from slurrywatch.analysis.wear_method import WearFindings, WearMethod
from slurrywatch.model.days import DailyMeans, Day
from slurrywatch.model.events import Event
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Method, Pump
from slurrywatch.model.results import Json, Results, plain_json
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import day_end, local_date

_MECHANICAL_SIGNALS = tuple(signal for signal in Signal if signal.is_mechanical)


class Engine:
    """Takes the samples of one group of `groups.shared_groups`, in SI units and at most one a minute.

    A local day is worked as one, so chunking cannot change a result and no day sees a later one.
    The state is bounded and can be pickled.
    """

    def __init__(
        self, pumps: Sequence[Pump], timezone: str, logs: Mapping[str, Sequence[MaintenanceEntry]] | None = None
    ) -> None:
        self._timezone = timezone
        self._pumps = {pump.id: pump for pump in pumps}
        self._steps: dict[str, _PumpSteps] = {}
        wear_logs = {}
        for pump in pumps:
            log = with_last_rebuild((logs or {}).get(pump.id, ()), pump.wear, ZoneInfo(timezone))
            self._steps[pump.id] = _PumpSteps(pump, log)
            wear_logs[pump.id] = [entry for entry in log if _bears_on_wear(entry)]
        self._method: WearMethod
        if pumps[0].wear.method is Method.PAPER:
            (pump,) = pumps
            self._method = PaperMethod(pump, wear_logs[pump.id])
        else:
            self._method = WearEstimator(pumps, wear_logs)
        self._last_day = date.min

    def feed(self, chunks: Mapping[str, Iterable[Samples]]) -> dict[str, Results]:
        """Works through each pump's samples, which come in time order and in chunks of any size, and gives its days.

        The last day is taken to be over, so a later call must begin on a later day.
        """
        results = {pump: Results() for pump in self._steps}
        zone = ZoneInfo(self._timezone)
        days_of_each = (_whole_days(pump, own, zone) for pump, own in chunks.items())
        by_date = attrgetter("date")
        for day, pump_days in groupby(heapq.merge(*days_of_each, key=by_date), key=by_date):
            if day <= self._last_day:
                raise ValueError("samples must arrive in time order")
            self._last_day = day
            for pump, found in self._close_day(day, {one.pump: one.samples for one in pump_days}).items():
                results[pump].extend(found)
        return results

    def _close_day(self, day: date, samples: Mapping[str, Samples]) -> dict[str, Results]:
        """Screens each pump's day, estimates the wear of all together, and then finishes each pump's row and events."""
        screened = {pump: self._steps[pump].screen(day, self._with_shared_flow(pump, samples)) for pump in samples}
        means = {pump: daily_means.means_and_totals(own) for pump, own in screened.items()}
        findings = self._method.close_day(screened, means)
        return {
            pump: self._steps[pump].close_day(own, means[pump], findings.get(pump, WearFindings()))
            for pump, own in screened.items()
        }

    def _with_shared_flow(self, pump: str, samples: Mapping[str, Samples]) -> Samples:
        """Gives a pump's day, with the times marked at which another pump fed its flow meter."""
        others = [(self._pumps[one], samples[one]) for one in self._pumps[pump].on_same_meter if one in samples]
        return with_shared_flow(samples[pump], others) if others else samples[pump]

    def review(self) -> dict[str, Results]:
        """Looks back, and gives the repairs, faults and hindsight that have changed since the last review."""
        return self._method.review()

    def run(self, chunks: Mapping[str, Iterable[Samples]]) -> dict[str, Results]:
        """Feeds the samples and then reviews."""
        results = self.feed(chunks)
        for pump, revised in self.review().items():
            results[pump].extend(revised)
        return results

    def evidence(self, pump: str) -> Json:
        """Gives what the page and the report show beyond days and events. Each of `notes` is a `Message.to_json()`."""
        steps = self._steps[pump]
        plots = {"four_plot": steps.four_plot.evidence(), "correlations": steps.correlations.evidence()}
        plots |= steps.mechanical.evidence() | steps.last_duty.evidence()
        notes = [note.to_json() for note in (*steps.duty.notes, steps.gas_note, steps.shared_flow_note) if note]
        if stages := [stage.id for stage in self._pumps[pump].members]:
            notes.append(Message("note_ungauged_train", stages=stages).to_json())
        at_its_best = {"at_its_best": steps.at_its_best.evidence()}
        return plain_json(self._method.evidence(pump) | plots | at_its_best) | {"notes": notes}


class _PumpSteps:
    """The steps that need only one pump."""

    def __init__(self, pump: Pump, log: Sequence[MaintenanceEntry]) -> None:
        self._least_swing = pump.upsets.swing
        self._filter = DayFilter(pump, log)
        self._blockages = BlockageTracker(pump.id)
        self.gas_note: Message | None = None  # Of the last day on which the pump ran.
        self.shared_flow_note: Message | None = None  # Of the last day that had one.
        self.last_duty = LastDuty()
        self._setup = SetupWatch()
        self._setup_events: list[Event] = []  # That began or ended on the day last screened.
        self.at_its_best = AtItsBest()
        self._outages = OutageTracker(pump)
        self.duty = DutyTracker()
        self.four_plot = FourPlot()
        self.correlations = Correlations(tuple(signal for signal in pump.measured if not signal.is_mechanical))
        self.mechanical = MechanicalTracker(pump, log)

    def screen(self, day: date, samples: Samples) -> ScreenedDay:
        screened = ScreenedDay(day, self._filter.screen(with_slow_swing(samples, self._least_swing)))
        self._setup_events = self._setup.close_day(screened, samples)
        return screened

    def close_day(self, day: ScreenedDay, means: DailyMeans, findings: WearFindings) -> Results:
        mechanical, mechanical_events = self.mechanical.close_day(day)
        figures = Day(day.date, means=means, mechanical=mechanical, filters=daily_means.filter_counts(day))
        if day.running_hours.sum() >= LEAST_HOURS:
            self.gas_note = gas_note(day)
        self.shared_flow_note = shared_flow_note(day) or self.shared_flow_note
        self.last_duty.add(day)
        if day.has_data:
            rebuilt = findings.rebuild.date if findings.rebuild else None
            duty = self.duty.close_day(day, findings.wear.bep_flow_coefficient.value, rebuilt)
            figures = replace(figures, wear=findings.wear, energy=findings.energy, duty=duty)
            self.at_its_best.add(figures, rebuilt)
            self.four_plot.add(day)
            self.correlations.add(day)
        # Passing through its row rounds the day as the store does, so that it is the same when read back.
        results = Results([Day.from_row(day.date, figures.row)])
        results.add_events([*self._outages.close_day(day), *self._blockages.close_day(day), *self._setup_events])
        results.add_events(self._setup.let_through(findings.events, int(day.time[-1])))
        results.add_events(mechanical_events)
        return results


def _bears_on_wear(entry: MaintenanceEntry) -> bool:
    return entry.kind is not MaintenanceKind.BEARING and not entry.signal.startswith(_MECHANICAL_SIGNALS)


class _PumpDay(NamedTuple):
    date: date
    pump: str
    samples: Samples


def _whole_days(pump: str, chunks: Iterable[Samples], zone: tzinfo) -> Iterator[_PumpDay]:
    """Cuts and joins one pump's chunks into local days."""
    waiting: list[Samples] = []
    waiting_day, last_time = date.min, -1
    for samples in chunks:
        if len(samples) and (samples.time[0] <= last_time or np.any(np.diff(samples.time) <= 0)):
            raise ValueError("samples must arrive in time order")
        while len(samples):
            day = local_date(int(samples.time[0]), zone)
            if waiting and day != waiting_day:
                yield _PumpDay(waiting_day, pump, Samples.join(waiting))
                waiting = []
            rows = max(int(np.searchsorted(samples.time, day_end(day, zone))), 1)
            waiting.append(samples[:rows])
            waiting_day, last_time = day, int(samples.time[rows - 1])
            samples = samples[rows:]
    if waiting:
        yield _PumpDay(waiting_day, pump, Samples.join(waiting))
