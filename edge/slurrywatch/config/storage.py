"""The `[storage]` table."""

from typing import Annotated

from slurrywatch.config.fields import Section, quantity, written


class StorageConfig(Section):
    max_size: Annotated[float, quantity("data size", "50 MB")] = written("10 GB")
    """The cap on the store. Raw polls go first; daily results, events and the maintenance log never."""
    raw_retention: Annotated[float, quantity("time", "1 min", "10 years")] = written("7 d")
    """How much raw polling is kept. Results come from one-minute means, which stay while the cap allows."""
