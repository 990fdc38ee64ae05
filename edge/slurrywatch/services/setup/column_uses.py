"""Which pump reads each column of the exports, as which signal, and in which unit."""

from collections.abc import Sequence
from typing import NamedTuple

from slurrywatch.config.units import find_unit, unit_names
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.services.drafting.guessing import take_as
from slurrywatch.services.drafting.points import numbered
from slurrywatch.services.drafting.questions import has_gauge
from slurrywatch.services.setup.plant_draft import PlantDraft
from slurrywatch.sources.history.survey import Survey, Tag

ALL_PUMPS = "*"
_OPEN_OUTLET = {"value": "0 kPa"}


class Use(NamedTuple):
    """A column as one signal of one pump, or of `ALL_PUMPS`."""

    pump: str
    signal: Signal


class ColumnUses(NamedTuple):
    """A column, its uses, and its unit, which is empty while it is not known."""

    tag: Tag
    uses: list[Use]
    unit: str

    @property
    def unit_choices(self) -> list[str]:
        """Lists the units that the column may have."""
        return [name for name in unit_names(*self.uses[0].signal.spec.dimensions) if name] if self.uses else []

    @property
    def lacks_unit(self) -> bool:
        """Tells whether the user must still choose the unit."""
        return bool(self.uses) and not self.unit and not self.uses[0].signal.spec.unitless


def propose(draft: PlantDraft, found: Survey) -> None:
    """Replaces the draft's pumps by those that the columns suggest."""
    draft.put(("pumps",), {})
    for pump in propose_pumps(found.tags):
        signals = {str(signal): _entry({}, guess.tag, guess.unit) for signal, guess in pump.signals.items()}
        draft.put(("pumps", pump.id), {"signals": signals})
        _update_open_outlet(draft, pump.id)


def column_uses(draft: PlantDraft, found: Survey) -> list[ColumnUses]:
    """Gives each column with its uses. One that every pump reads alike has a single use."""
    uses: dict[str, list[Use]] = {tag.name: [] for tag in found.tags}
    units = {}
    for pump in draft.pumps:
        for signal, entry in draft.signals(pump).items():
            if tag := found.tag(str(entry.get("column", ""))):
                uses[tag.name].append(Use(pump, signal))
                units[tag.name] = _unit_for(signal, str(entry.get("unit", "")))
    for name, own in uses.items():
        if len(own) == len(draft.pumps) > 1 and len({use.signal for use in own}) == 1:
            uses[name] = [Use(ALL_PUMPS, own[0].signal)]
    return [ColumnUses(tag, uses[tag.name], units.get(tag.name, "")) for tag in found.tags]


def assign(draft: PlantDraft, found: Survey, tag: Tag, uses: Sequence[Use], unit: str) -> None:
    """Makes these the column's only uses. A column that had one of them loses it, and live addresses stay."""
    wanted = [
        Use(pump, use.signal)
        for use in uses
        for pump in (draft.pumps if use.pump == ALL_PUMPS else [draft.known("pumps", use.pump)])
    ]
    touched = {use.pump for use in wanted}
    for pump in draft.pumps:
        for signal, entry in draft.signals(pump).items():
            if found.tag(str(entry.get("column", ""))) is tag and Use(pump, signal) not in wanted:
                del entry["column"]
                draft.put(("pumps", pump, "signals", str(signal)), entry if "source" in entry else None)
                touched.add(pump)
    for pump, signal in wanted:
        signals = draft.signals(pump)
        signal = _free_point(signal, signals, found, tag)
        entry = signals.get(signal, {})
        if signal is Signal.DISCHARGE_PRESSURE and entry == _OPEN_OUTLET:
            draft.put(("pumps", pump, "discharge", "velocity_head"), None)
        own_unit = _unit_for(signal, unit) or take_as(tag, signal, "").unit
        draft.put(("pumps", pump, "signals", str(signal)), _entry(entry, tag, own_unit))
    for pump in touched:
        _update_open_outlet(draft, pump)


def _free_point(signal: Signal, signals: dict[Signal, Json], found: Survey, tag: Tag) -> Signal:
    """Numbers a further vibration or bearing temperature, as a pump may have many."""
    point, number = signal, 1
    while signal.spec.has_points and point in signals and found.tag(str(signals[point].get("column"))) is not tag:
        number += 1
        point = numbered(signal, number)
    return point


def _unit_for(signal: Signal, unit: str) -> str:
    try:
        return find_unit(unit, *signal.spec.dimensions).name
    except ValueError:
        return ""


def _entry(old: Json, tag: Tag, unit: str) -> Json:
    kept = {key: value for key, value in old.items() if key not in ("value", "unit")}
    return kept | {"column": tag.heading or tag.name} | ({"unit": unit} if unit else {})


def _update_open_outlet(draft: PlantDraft, pump: str) -> None:
    """Assumes an open outlet for just as long as the pump has no gauge."""
    place = ("pumps", pump, "signals", "discharge_pressure")
    if not has_gauge(draft.units(pump)) and draft.get(*place) is None:
        draft.put(place, dict(_OPEN_OUTLET))
        draft.put(("pumps", pump, "discharge", "velocity_head"), False)
    elif has_gauge(draft.units(pump)) and draft.get(*place) == _OPEN_OUTLET:
        draft.put(place, None)
        draft.put(("pumps", pump, "discharge", "velocity_head"), None)
