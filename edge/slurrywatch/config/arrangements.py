"""Works out which pumps are in series and which side by side, from the instruments that they share."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import combinations

from slurrywatch.model.arrangement import Arrangement
from slurrywatch.model.signals import DRIVE_SIGNALS, Signal

# Pumps that read one of these on the same instrument, and are not in series, work side by side.
_COMMON_TO_A_PAIR = (Signal.FLOW, Signal.DISCHARGE_PRESSURE, Signal.SUCTION_PRESSURE, Signal.SUMP_LEVEL)


class Piping:
    """How the monitored pumps are joined.

    `tags` are those of `instruments.instrument_tags`, and the other two hold the config's keys of those names.
    """

    def __init__(
        self, tags: Mapping[str, Mapping[Signal, str]], downstream_of: Mapping[str, str], parallel_to: Mapping[str, str]
    ) -> None:
        self._tags = tags
        self._parallel_to = parallel_to
        self._users: dict[tuple[Signal, str], list[str]] = defaultdict(list)  # The pumps, by signal and tag.
        for pump, own in tags.items():
            for use in own.items():
                self._users[use].append(pump)
        self._feeders: dict[str, list[str]] = {}  # By pump, those that discharge into its suction.
        for pump, own in tags.items():
            by_gauge = self._users.get((Signal.DISCHARGE_PRESSURE, own.get(Signal.SUCTION_PRESSURE, "")), [])
            feeders = [downstream_of[pump]] if pump in downstream_of else by_gauge
            self._feeders[pump] = [feeder for feeder in feeders if feeder != pump]

    @cached_property
    def arrangements(self) -> list[Arrangement]:
        """The trains, and then each set of pumps side by side."""
        return [*(Arrangement(train, is_train=True) for train in self._trains), *self._side_by_side()]

    def on_same_meter(self, pump: str) -> tuple[str, ...]:
        """Gives the other pumps whose flow would add to this one's on its meter."""
        if not self._has_own_reading(pump):
            return ()
        users = self._users.get((Signal.FLOW, self._tags[pump].get(Signal.FLOW, "")), [])
        return tuple(other for other in users if self._has_own_reading(other) and not self._in_series(pump, other))

    def feeds_another(self, pump: str) -> bool:
        """Tells whether a pump discharges into another's suction."""
        return any(pump in feeders for feeders in self._feeders.values())

    def _has_own_reading(self, pump: str) -> bool:
        """Tells whether a pump has a drive signal or a gauge of its own, which shows when it runs."""
        uses = (use for use in self._tags[pump].items() if use[0] in (*DRIVE_SIGNALS, Signal.DISCHARGE_PRESSURE))
        return any(len(self._users[use]) == 1 for use in uses)

    @cached_property
    def _trains(self) -> list[tuple[str, ...]]:
        feeders = {feeder for own in self._feeders.values() for feeder in own}
        last_stages = (pump for pump, own in self._feeders.items() if own and pump not in feeders)
        return [train for pump in last_stages for train in self._ending_in((pump,))]

    def _ending_in(self, stages: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        """Gives each whole train that ends in these stages, by following the feeders upstream."""
        feeders = [feeder for feeder in self._feeders[stages[0]] if feeder not in stages]
        if not feeders:
            yield stages
        for feeder in feeders:
            yield from self._ending_in((feeder, *stages))

    def _in_series(self, one: str, other: str) -> bool:
        return one == other or any(one in train and other in train for train in self._trains)

    def _side_by_side(self) -> Iterator[Arrangement]:
        """Gives each set of pumps that are joined, pair by pair, by a shared instrument or by `parallel_to`."""
        sharers = (users for (signal, _), users in self._users.items() if signal in _COMMON_TO_A_PAIR)
        pairs = [pair for users in sharers for pair in combinations(users, 2) if not self._in_series(*pair)]
        set_of = {pump: {pump} for pump in self._tags}
        for one, other in (*pairs, *self._parallel_to.items()):
            if other not in set_of[one]:
                joined = set_of[one] | set_of[other]
                set_of |= dict.fromkeys(joined, joined)
        shown: set[str] = set()
        for pump, members in set_of.items():
            if len(members) > 1 and pump not in shown:
                shown |= members
                pumps = tuple(one for one in self._tags if one in members)
                yield Arrangement(pumps, is_train=False, shares_meter=any(map(self.on_same_meter, pumps)))
