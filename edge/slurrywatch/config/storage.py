"""The `[storage]` table."""

from slurrywatch.config.fields import Section


class StorageConfig(Section):
    pass
