"""What the headers and titles of a maker's curve say, in several languages."""

import re
from typing import NamedTuple

from slurrywatch.config.units import any_unit, is_unit
from slurrywatch.tabular.cells import LONGEST_NAME, Row, folded, split_brackets, unaccented

# How each column's header begins, without accents. The words in other languages are model-made.
_HEADERS = {
    "flow": r"(?:volume |volumetric )?flow(?: ?rate)?|capacity|q|caudal|flujo|gasto|capacidade?|vazao|debit|portata"
    r"|forder(?:strom|menge)|volumenstrom|durchfluss|подача|расход|производительность|流量",
    "head": r"(?:total |pump )?(?:dynamic |differential )?head|tdh|h|altura|carga|cabeza|adt|amt|hmt|hauteur|prevalenza"
    r"|forderhohe|напор|н|总?扬程",
    "efficiency": r"(?:pump |hydraulic )?efficiency|eff\.?|eta|η|eficiencia|efic\.?|rend(?:imi?ento|ement|\.)?"
    r"|efficienza|wirkungsgrad|кпд|效率",
    "npsh_required": r"(?:required )?(?:npsh|anpa)[ _-]?(?:required|req\w*\.?|r|3 ?%?|(?:erf|nec|rich|треб|доп)\w*\.?)?"
    r"|(?:\w+ )?кавитационныи запас|(?:必需|必须)?[汽气]蚀余量",
    "speed": r"(?:pump )?speed|rpm|n|velocidade?|rotacao|drehzahl|vitesse|velocita|частота вращения|обороты|转速",
}
_NOT_REQUIRED = re.compile(r"npsh[ _(-]*[ad]\b|avail|disp|располаг|доступ")
_METRES_OF_LIQUID = re.compile(r"(?<=[(\[ ])m\.? ?(?:c\.? ?[ael]|h2o|w[sc]|lc)\.?(?=[)\]]|$)")
_BY_DIMENSION = {"flow": "flow", "length": "head", "share": "efficiency"}
_RPM = r"(?:rpm|r/min|1/min|min-1|u/min|tr/min|rev/min|об/мин|转/分)"
_FIGURE = r"(?<![\d.,])(\d[ ,.]\d{3}(?!\d)|\d{2,5}(?:[.,]\d{1,2})?)"
_SPEED = re.compile(
    rf"{_FIGURE} ?{_RPM}|{_RPM}[)\] :=]+{_FIGURE}$|(?:^| (?=n ?=))(?:{_HEADERS['speed']})[ :=]+{_FIGURE}$"
)
_NOT_THE_CURVES = re.compile(r"motor|moteur|max|min(?:imum|\.)|range|\d ?(?:-|to) ?$|двигат|电机")


class Column(NamedTuple):
    """Where a series is, and the unit and the speed that its header gives, if any."""

    place: int
    unit: str
    rpm: float | None


def named_columns(header: Row, above: Row) -> dict[str, list[Column]]:
    """Lists, for each series, the columns whose header names it. A row of several speeds above it heads groups."""
    speeds_above = {place: rpm for place, cell in enumerate(above) if (rpm := rpm_in(cell))}
    group_rpm = None
    found: dict[str, list[Column]] = {}
    by_unit: dict[str, list[Column]] = {}
    for place, cell in enumerate(header):
        text = re.sub(rf"[(\[]?(?:@ ?|\bat |\ba )?{_FIGURE} ?{_RPM}[)\]]?", "", folded(cell)).strip(" ,")
        name, bracketed = split_brackets(_METRES_OF_LIQUID.sub("m", text))
        if len(speeds_above) > 1:
            group_rpm = speeds_above.get(place, group_rpm)
        rpm = rpm_in(cell) or group_rpm
        if is_unit(bracketed) and "npsh" not in name and any_unit(bracketed).name not in ("mm", "in"):
            series = _BY_DIMENSION.get(any_unit(bracketed).dimension, "")
            by_unit.setdefault(series, []).append(Column(place, bracketed, rpm))
        for key, words in _HEADERS.items():
            match = re.fullmatch(rf"(?:{words})(?:(?:[ _,/]+|(?<=[一-鿿]))(?:in |en |em )?(.*))?", unaccented(name))
            if not match or (key == "npsh_required" and _NOT_REQUIRED.search(text)):
                continue
            written = re.sub(r"(?<=\w)_(?=[hs]$|min$)", "/", match[1] or "")  # As in flow_m3_h.
            unit = bracketed or next((unit for unit in (written, written.rpartition(" ")[2]) if is_unit(unit)), "")
            if key == "npsh_required" and written and not is_unit(written):
                continue  # The site's, a margin, or anything else that is not plainly what the pump requires.
            if key != "speed" or re.fullmatch(_RPM, unit or ("" if name == "n" else "rpm")):  # N may be the power.
                found.setdefault(key, []).append(Column(place, unit, rpm))
    if "flow" not in found and "head" not in found:  # In another language, the units alone may leave no doubt.
        return found | {key: columns for key, columns in by_unit.items() if key and len(columns) == 1}
    return found


def rpm_in(text: str) -> float | None:
    """Reads the speed in such as "n = 560 rpm", unless it is the motor's or a limit."""
    plain = unaccented(folded(text[:LONGEST_NAME])).replace("−", "-")
    match = _SPEED.search(plain)
    if not match or _NOT_THE_CURVES.search(plain[: match.start()].rpartition(",")[2]):
        return None
    figure = match[1] or match[2] or match[3]
    return float(re.sub(r"[ ,.](?=\d{3}$)", "", figure).replace(",", "."))
