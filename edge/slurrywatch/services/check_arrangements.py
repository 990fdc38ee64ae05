"""Says how the config's pumps are taken to work together, and why."""

from collections.abc import Iterator

from slurrywatch.config.root import Config
from slurrywatch.model.arrangement import Arrangement
from slurrywatch.model.signals import Signal
from slurrywatch.text.formats import listed


def arrangements_in_words(config: Config) -> Iterator[str]:
    """Gives a paragraph for each train, and for each set of pumps side by side."""
    for train, stages in config.ungauged_trains.items():
        text = (
            f"{listed(stages)} are a train with no gauge between the stages. Its head and wear are monitored as one,"
            f" as {train}, and each stage's power. Log its maintenance under that name."
        )
        glands = (Signal.GLAND_PRESSURE, Signal.GLAND_FLOW)
        if unwatched := [stage for stage in stages[:-1] if any(map(config.pump(stage).model.has, glands))]:
            text += f" The gland water of {listed(unwatched)} is not watched."
        yield text
    for arrangement in config.arrangements:
        if arrangement.is_train:
            yield (
                f"{listed(arrangement.pumps)} are a train, in that order. Each stage has its own head and wear,"
                " and all of their running is used."
            )
        else:
            yield _side_by_side(config, arrangement)


def _side_by_side(config: Config, arrangement: Arrangement) -> str:
    pumps = [config.monitored[pump] for pump in arrangement.pumps]
    shared = list(dict.fromkeys(f"{one.label} ({pump.tags[one]})" for pump in pumps for one in pump.shared))
    text = f"{listed(arrangement.pumps)} work side by side"
    text += f", and share {listed(shared)}." if shared else "."
    if not arrangement.shares_meter:
        return text
    text += " Only the times when one runs alone on its flow meter are used. If they are in series, set downstream_of."
    apart = [
        pump.id for pump in pumps if not set(pump.model.on_same_meter) <= {one.id for one in config.group_of(pump.id)}
    ]
    if apart:
        text += f" The daily figures of {listed(apart)} cannot leave those times out, as they are analysed apart."
    return text
