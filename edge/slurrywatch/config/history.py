"""The `[history]` table: how to read historian exports."""

from slurrywatch.config.fields import Section


class HistoryConfig(Section):
    pass
