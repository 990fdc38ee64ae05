"""The whole file."""

from collections.abc import Collection
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from slurrywatch.alerts.settings import AlertSettings
from slurrywatch.analysis.groups import shared_groups
from slurrywatch.config.alert_rules import instrument_users, pump_settings, source_settings, sump_rule_problems
from slurrywatch.config.alerts import AlertsConfig
from slurrywatch.config.arrangements import Piping
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.fields import Identifier, Section, raise_problems, suggest
from slurrywatch.config.history import HistoryConfig
from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.config.instruments import instrument_tags, shared_signals
from slurrywatch.config.notify import NotifyConfig, channel_problems
from slurrywatch.config.pumps.pump_table import PumpConfig
from slurrywatch.config.shutdowns import ShutdownConfig, shutdown_problems
from slurrywatch.config.site import SiteConfig, StorageConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.config.ungauged_trains import (
    head_problem,
    joined_settings,
    link_problems,
    train_problems,
    ungauged_trains,
)
from slurrywatch.config.web import WebConfig
from slurrywatch.errors import UserError
from slurrywatch.model.arrangement import Arrangement
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.model.signals import Signal

_EMPTY_TABLE: Any = {}  # Validated like a table in the file, so that its paths resolve beside the config.


class Config(Section):
    """A validated config. Every quantity in it is in SI units, and every path is absolute."""

    site: SiteConfig = _EMPTY_TABLE
    sources: dict[Identifier, SourceConfig] = Field(default_factory=dict)
    influxdb: InfluxConfig | None = None
    web: WebConfig = _EMPTY_TABLE
    alerts: AlertsConfig = _EMPTY_TABLE
    notify: list[NotifyConfig] = Field(default_factory=list)
    shutdowns: list[ShutdownConfig] = Field(default_factory=list)
    storage: StorageConfig = _EMPTY_TABLE
    history: HistoryConfig = _EMPTY_TABLE
    pumps: Annotated[dict[Identifier, PumpConfig], Field(min_length=1)]

    @model_validator(mode="after")
    def _each_pump_has_a_head(self) -> Self:
        raise_problems(link_problems(self.pumps))
        raise_problems(train_problems(self.pumps, self.ungauged_trains))
        raise_problems(
            (f"pumps.{self.ungauged_trains.get(pump_id, (pump_id,))[-1]}.signals", problem)
            for pump_id, pump in self._with_signals.items()
            if (problem := head_problem(pump))
        )
        return self

    @model_validator(mode="after")
    def _alerts_fit_the_pumps(self) -> Self:
        raise_problems(
            [*channel_problems(self.notify, self._joined), *sump_rule_problems(self.alerts, self.monitored.values())]
        )
        return self

    @model_validator(mode="after")
    def _shutdowns_fit_the_pumps(self) -> Self:
        raise_problems(shutdown_problems(self.shutdowns, self._joined))
        return self

    @cached_property
    def calendar(self) -> tuple[Shutdown, ...]:
        """The configured shutdowns, earliest first. Of two with the same date and pumps, the later table counts."""
        built = (table.build() for table in self.shutdowns)
        return tuple(sorted({shutdown.id: shutdown for shutdown in built}.values()))

    @cached_property
    def monitored(self) -> dict[str, MonitoredPump]:
        """The pumps that have signals, with each ungauged train as one. The others serve `slurrywatch duty` alone."""
        return {pump_id: self.pump(pump_id) for pump_id in self._with_signals}

    @cached_property
    def ungauged_trains(self) -> dict[str, tuple[str, ...]]:
        """The stages of each train that has no gauges between them, by the id under which it is monitored."""
        return ungauged_trains(self.pumps, instrument_tags(self.pumps, self.sources))

    @property
    def arrangements(self) -> list[Arrangement]:
        """The monitored pumps that work together."""
        return self._piping.arrangements

    @cached_property
    def groups(self) -> list[list[MonitoredPump]]:
        """The monitored pumps, in the groups that share instruments and are analysed together."""
        groups = shared_groups([pump.model for pump in self.monitored.values()])
        return [[self.monitored[pump.id] for pump in group] for group in groups]

    def group_of(self, pump_id: str) -> list[MonitoredPump]:
        """Gives a monitored pump and those that are analysed with it."""
        return next(group for group in self.groups if any(pump.id == pump_id for pump in group))

    @property
    def influx_target(self) -> tuple[str, str] | None:
        """Where points go. When it changes, the new server must get them all."""
        return (self.influxdb.url, self.influxdb.bucket) if self.influxdb else None

    def alert_settings(self, queues: Collection[str]) -> AlertSettings:
        """Gives what the alert rules need to know. `queues` are the channels of the outbox that are in use."""
        users = instrument_users(self.monitored.values())
        return AlertSettings(
            site=self.site.name,
            pumps={pump.id: pump_settings(self.alerts, pump, users) for pump in self.monitored.values()},
            sources=source_settings(self.sources, self.monitored.values()),
            queues=queues,
            offline_delay=self.alerts.offline_delay,
            backlog_delay=self.alerts.backlog_delay,
            store_folder=str(self.site.state_dir),
            least_free_bytes=self.alerts.low_disk,
        )

    def pump(self, pump_id: str) -> MonitoredPump:
        """Gives one pump, ready for analysis. An unknown id raises `UserError`."""
        if pump_id not in self.pumps and pump_id not in self._joined:
            raise UserError(f'The config has no pump "{pump_id}"; {suggest(pump_id, self.pumps)}')
        if pump_id not in self._with_signals:
            return MonitoredPump(pump_id, self.pumps[pump_id], self.site, calendar=self.calendar)
        others = tuple(self._monitored_pump(other) for other in self._piping.on_same_meter(pump_id))
        return self._monitored_pump(pump_id, others)

    def _monitored_pump(self, pump_id: str, on_same_meter: tuple[MonitoredPump, ...] = ()) -> MonitoredPump:
        return MonitoredPump(
            pump_id,
            self._joined[pump_id],
            self.site,
            tags=self._tags[pump_id],
            shared=self._shared[pump_id],
            on_same_meter=on_same_meter,
            members=tuple(map(self.pump, self.ungauged_trains.get(pump_id, ()))),
            calendar=self.calendar,
            feeds_another=self._piping.feeds_another(pump_id),
        )

    @cached_property
    def _train_of(self) -> dict[str, str]:
        return {stage: train for train, stages in self.ungauged_trains.items() for stage in stages}

    @cached_property
    def _joined(self) -> dict[str, PumpConfig]:
        """The pumps' settings, with each ungauged train in the place of its stages."""
        trains = {
            train: joined_settings([self.pumps[one] for one in stages])
            for train, stages in self.ungauged_trains.items()
        }
        settings = self.pumps | trains
        return {name: settings[name] for name in (self._train_of.get(pump_id, pump_id) for pump_id in self.pumps)}

    @cached_property
    def _with_signals(self) -> dict[str, PumpConfig]:
        return {pump_id: pump for pump_id, pump in self._joined.items() if pump.signals.entries()}

    @cached_property
    def _piping(self) -> Piping:
        pumps, train_of = self._with_signals.items(), self._train_of
        feeders = {name: train_of.get(other, other) for name, pump in pumps if (other := pump.downstream_of)}
        partners = {name: train_of.get(other, other) for name, pump in pumps if (other := pump.parallel_to)}
        return Piping(self._tags, feeders, partners)

    @cached_property
    def _shared(self) -> dict[str, tuple[Signal, ...]]:
        return shared_signals(self._tags)

    @cached_property
    def _tags(self) -> dict[str, dict[Signal, str]]:
        return instrument_tags(self._with_signals, self.sources)
