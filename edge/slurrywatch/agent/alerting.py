"""Connects the alert rules to the running agent."""

from collections.abc import Callable

from slurrywatch.agent.supervisor import Job
from slurrywatch.config.root import Config
from slurrywatch.sinks.base import Sink
from slurrywatch.store.status import AgentStatus
from slurrywatch.store.worker import StoreWorker


def notification_sinks(config: Config) -> list[Sink]:
    return []


def alert_jobs(config: Config, status: AgentStatus, worker: Callable[[str], StoreWorker]) -> dict[str, Job]:
    return {}
