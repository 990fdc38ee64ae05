"""Prints the answer of `duty` for people."""

from collections.abc import Iterator
from dataclasses import dataclass

from slurrywatch.cli.terminal import console, figure, table
from slurrywatch.config.units import find_unit
from slurrywatch.model.results import Json
from slurrywatch.model.slurry import DepositionModel, DeratingModel, FrictionModel
from slurrywatch.text.sentences import Locale, sentence

# By the end of a result's name: its unit, that unit's dimension, its US counterpart and the least decimals for it.
_UNITS = {
    "_m3_h": ("m3/h", "flow", "gpm", 0),
    "_m_s": ("m/s", "velocity", "ft/s", 0),
    "_t_h": ("t/h", "mass flow", "ston/h", 0),
    "_kw": ("kW", "power", "hp", 0),
    "_m": ("m", "length", "ft", 0),
    "diameter_mm": ("mm", "length", "in", 1),
    "width_mm": ("mm", "length", "in", 2),
}
_SAME_EVERYWHERE = {"_mm": "mm", "_pct": "%", "_of_bep": "%", "_rpm": "rpm", "_mpa_s": "mPa s", "_per_s": "1/s"}

# Each row is a result's name, its label and its decimals.
_SECTIONS: dict[str, tuple[tuple[str, str, int], ...]] = {
    "1. Slurry": (
        ("slurry_sg", "Specific gravity", 3),
        ("solids_sg", "Specific gravity of the solids", 3),
        ("liquid_sg", "Specific gravity of the liquid", 3),
        ("solids_by_volume_pct", "Solids by volume", 1),
        ("solids_by_weight_pct", "Solids by weight", 1),
        ("solids_t_h", "Dry solids", 1),
        ("slurry_type", "Type", 0),
        ("d50_mm", "d50", 3),
        ("d85_mm", "d85", 3),
        ("fines_pct", "Finer than 75 um", 0),
        ("terminal_velocity_m_s", "Terminal velocity of the d50", 4),
        ("drag_coefficient", "Drag coefficient of the d50", 2),
    ),
    "2. Deposition": (
        ("velocity_m_s", "Velocity in the pipe", 2),
        ("deposition_velocity_m_s", "Deposition velocity", 2),
        ("deposition_margin_pct", "Margin", 0),
    ),
    "3. System": (
        ("static_head_m", "Static head", 1),
        ("pressure_head_m", "Pressure at the end", 1),
        ("friction_head_m", "Friction", 1),
        ("system_head_m", "Total head", 1),
    ),
    "4. Derating": (
        ("passage_width_mm", "Passage width w", 1),
        ("passage_reynolds", "Reynolds number in the passage", 0),
        ("passage_flow", "Flow in the passage", 0),
        ("shear_rate_per_s", "Shear rate", 0),
        ("viscosity_mpa_s", "Viscosity", 1),
        ("viscous_parameter", "Parameter B", 2),
        ("head_ratio", "Head ratio", 3),
        ("efficiency_ratio", "Efficiency ratio", 3),
        ("equivalent_water_head_m", "Water head to look for", 1),
    ),
    "5. Pump": (
        ("water_head_m", "Head on water", 1),
        ("head_m", "Head on slurry", 1),
        ("efficiency_pct", "Efficiency on slurry", 1),
        ("flow_pct_of_bep", "Flow over BEP flow", 0),
        ("operating_flow_m3_h", "Flow where it meets the system", 1),
        ("operating_head_m", "Head there", 1),
        ("speed_needed_rpm", "Speed needed for the flow asked", 0),
    ),
    "6. Power": (
        ("water_power_kw", "Shaft power on water", 1),
        ("shaft_power_kw", "Shaft power on slurry", 1),
        ("peak_shaft_power_kw", "Highest over the whole curve", 1),
        ("motor_needed_kw", "Motor needed for a 20 % margin", 1),
        ("motor_load_pct", "Motor load", 0),
        ("motor_margin_pct", "Motor margin over the whole curve", 0),
    ),
    "NPSH": (("npsh_available_m", "Available", 1), ("npsh_required_m", "Required", 1), ("npsh_margin_m", "Margin", 1)),
    "Erosion": (
        ("tip_speed_m_s", "Tip speed", 1),
        ("inlet_relative_m_s", "Velocity past the vane's inlet", 1),
        ("exit_relative_m_s", "Velocity past the vane's exit", 1),
        ("exit_absolute_m_s", "Velocity into the casing", 1),
        ("erosion_rate", "Rate; 1 at 25 m/s and 20 % by volume", 2),
    ),
}
_LABELS = {name: label for rows in _SECTIONS.values() for name, label, _ in rows}


@dataclass(frozen=True)
class _Report:
    result: Json
    us_units: bool

    def shown(self, values: Json, name: str, digits: int) -> str:
        """Writes one result with the unit that its name ends in, or that unit's US counterpart."""
        value = values[name]
        for ending, (metric, dimension, us, least_us_digits) in _UNITS.items():
            if not name.endswith(ending):
                continue
            if self.us_units and value is not None:
                in_us = find_unit(us, dimension).from_si(find_unit(metric, dimension).to_si(value))
                return figure(float(in_us), max(digits, least_us_digits), us)
            return figure(value, digits, metric)
        unit = next((unit for ending, unit in _SAME_EVERYWHERE.items() if name.endswith(ending)), "")
        return figure(value, digits, unit)

    def step_rows(self) -> Iterator[list[str]]:
        """Gives a row for each result. One that does not apply is left out; one that a key would supply says which."""
        result, missing = self.result, self.result["missing"]
        for title, rows in _SECTIONS.items():
            wanted = [row for row in rows if result[row[0]] is not None or row[0] in missing]
            for position, (name, label, digits) in enumerate(wanted):
                remark = _keys_to_add(missing.get(name, [])) or self._model_behind(name)
                yield ["" if position else title, label, self.shown(result, name, digits), remark]

    def _model_behind(self, name: str) -> str:
        result = self.result
        if name == "head_ratio":
            used = (model for model, row in result["derating_models"].items() if row["share_in_use"])
            return " with ".join(_name_of(DeratingModel(model)) for model in used)
        if name == "deposition_velocity_m_s":
            return self._models_compared(
                name, 2, DepositionModel, result["deposition_model"], result["deposition_models"]
            )
        if name == "friction_head_m":
            return self._models_compared(name, 1, FrictionModel, result["friction_model"], result["friction_models"])
        return ""

    def _models_compared(
        self, name: str, digits: int, models: type[DepositionModel | FrictionModel], own: str | None, rows: Json
    ) -> str:
        """Names the model in use, and gives what the others say."""
        remarks = [f"by {_name_of(models(own))}"] if own else []
        for model, row in rows.items():
            if model != own and row[name]:
                remarks.append(f"{_name_of(models(model))} {self.shown(row, name, digits)}")
        return "; ".join(remarks)

    def model_rows(self) -> Iterator[list[str]]:
        """Gives a row for each derating model."""
        for model, row in self.result["derating_models"].items():
            remark = _keys_to_add(row["missing"]) or _share_in_use(row["share_in_use"]) or " ".join(row["notes"][:1])
            ratios = self.shown(row, "head_ratio", 3), self.shown(row, "efficiency_ratio", 3)
            yield [_name_of(DeratingModel(model)), *ratios, self.shown(row, "head_m", 1), remark]

    def versus_rows(self) -> Iterator[list[str]]:
        """Gives the rows that set this duty beside the other speed or impeller."""
        other = self.result["versus"]
        both = self.result, other
        yield ["Speed", *(self.shown(side, "speed_rpm", 0) for side in both), ""]
        yield ["Impeller", *(self.shown(side, "impeller_diameter_mm", 0) for side in both), ""]
        yield ["Head on slurry", *(self.shown(side, "head_m", 1) for side in both), ""]
        for place, times in other["erosion_ratios"].items():
            if times is not None:
                name = f"{place}_m_s"
                yield [_LABELS[name], *(self.shown(side, name, 1) for side in both), f"{round(100 * (times - 1)):+d} %"]


def _name_of(model: DeratingModel | DepositionModel | FrictionModel) -> str:
    return sentence(model.label, Locale())


def _share_in_use(share: float) -> str:
    if share == 1:
        return "in use"
    return f"{100 * share:.0f} % of its loss is in use" if share else ""


def _keys_to_add(keys: list[str]) -> str:
    return f"add {', '.join(keys)}" if keys else ""


def print_duty(result: Json, *, us_units: bool) -> None:
    """Prints what `services.duty.duty` gave as tables, followed by its warnings."""
    report = _Report(result, us_units)
    out = console()
    speed = report.shown(result, "speed_rpm", 0) if result["speed_rpm"] else "an unknown speed"
    title = f"{result['pump']} at {report.shown(result, 'flow_m3_h', 1)} and {speed}"
    out.print(table(title, ["Step", "Result", "Value", ""], report.step_rows()))
    if result["derating_model"]:
        headers = ["Model", "Head ratio", "Efficiency ratio", "Head", ""]
        out.print(table("Derating by every model", headers, report.model_rows()))
    if result["versus"]:
        out.print(table("Erosion compared", ["", "This duty", "The other", "Its erosion"], report.versus_rows()))
    for warning in result["warnings"]:
        out.print(f"Warning: {warning}", soft_wrap=True)
