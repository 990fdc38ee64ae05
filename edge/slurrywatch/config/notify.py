"""The `[[notify]]` tables."""

from slurrywatch.config.fields import Section


class NotifyConfig(Section):
    pass
