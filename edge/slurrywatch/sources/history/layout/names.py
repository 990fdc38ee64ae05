"""What the names of columns say."""

import re

from slurrywatch.config.units import is_unit
from slurrywatch.tabular.cells import folded, split_brackets, tidy

PART = "\x1f"  # Joins the parts of a name that is spread over several columns.

# Whole names, with only their letters kept; the likeliest first.
TAG = (
    *("tagname", "varname", "tag", "tagpath", "datasource", "series", "field", "name", "pointname", "point"),
    *("attribute", "variable", "variablenname", "signal", "item", "itemid", "metric", "parameter", "path"),
    *("channel", "sensor", "tagindex", "tagid"),
)
VALUE = (
    *("value", "varvalue", "datavalue", "valuey", "val", "floatvalue", "realvalue", "reading"),
    *("wert", "valor", "valeur", "vvalue"),
)
QUALITY = (
    *("opcquality", "quality", "dataquality", "qualitycode", "validity", "statuscode", "qualitydetail"),
    *("qualität", "calidad", "qualité", "isgood", "good", "status"),
)
UNIT = ("unit", "units", "engunits", "engunit", "engineeringunits", "uom", "einheit", "unidad", "unité")
ASSET = ("pump", "pumpid", "asset", "assetid", "equipment", "element", "device", "deviceid", "machine")

_TIME_WORD = re.compile(r"time|date|stamp|epoch|zeit|datum|fecha|hora|heure|aika|^tid$|^ts?$|^data$|^utc$|时间|время")
_SUFFIX = re.compile(r"(.+?)[ _.:|-]+(valuey?|time ?stamp|time|quality|status)", re.I)


def letters(name: str) -> str:
    """Gives a name for comparing with the words above: in lower case, without brackets, spaces or signs."""
    return re.sub(r"[\W_]", "", folded(split_brackets(name)[0][:300]))


def is_time_word(name: str) -> bool:
    """Tells whether a name says time or date, in any of several languages."""
    return bool(_TIME_WORD.search(letters(name)))


def split_suffix(name: str) -> tuple[str, str]:
    """Splits off a historian's suffix: "FT-101 ValueY" gives "FT-101" and "valuey"."""
    match = _SUFFIX.fullmatch(name[:300])
    return (match[1], letters(match[2])) if match else (name, "")


def split_unit(name: str) -> tuple[str, str]:
    """Splits off a unit: "FT-101 (m3/h)" gives "FT-101" and "m3/h". "FT-101 ValueY" gives "FT-101" and none."""
    name = tidy(name)
    bare, unit = split_brackets(name.strip('"'))
    if not unit and ", " in name:
        bare, _, unit = name.rpartition(", ")
    if not is_unit(unit):
        bare, unit = name, ""
    stem, suffix = split_suffix(bare)
    return stem if suffix.startswith("value") else bare, unit


def tag_name(name: str) -> str:
    """Gives a name as the config would spell it."""
    return split_unit(name.replace(PART, "."))[0]


def bare_unit(cell: str) -> str:
    """Gives the unit in a cell that holds nothing else: "m3/h" for "(m3/h)", and nothing for "-"."""
    before, inside = split_brackets(cell)
    return (cell if before else inside).strip("-")


def names_no_tag(name: str) -> bool:
    """Tells whether a column's name is empty, only a unit, or a word such as "Value"."""
    return not name or letters(name) in VALUE or is_unit(bare_unit(name))
