"""The `[alerts]` and `[pumps.ID.alerts]` tables."""

from slurrywatch.config.fields import Section


class AlertsConfig(Section):
    pass


class PumpAlertsConfig(Section):
    pass
