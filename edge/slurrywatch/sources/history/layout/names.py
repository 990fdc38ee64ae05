"""What the names of columns say."""

import re
from collections.abc import Sequence
from functools import lru_cache

from slurrywatch.config.units import is_unit
from slurrywatch.tabular.cells import LONGEST_NAME, Row, folded, split_brackets, tidy, unaccented

PART = "\x1f"  # Joins the parts of a name that is spread over several columns.

# Whole names, as `letters` gives them; the likeliest first. The words in other languages are model-made.
TAG = (
    *("tagname", "varname", "tag", "tagpath", "datasource", "series", "field", "name", "pointname", "point"),
    *("attribute", "variable", "variablenname", "signal", "item", "itemid", "metric", "parameter", "path"),
    *("channel", "sensor", "tagindex", "tagid", "etiqueta", "nombre", "nome", "variavel", "senal", "parametro"),
    *("тег", "тэг", "имятега", "параметр", "сигнал", "имя"),
    *("位号", "点名", "测点", "标签", "变量名", "测点名称", "名称"),
)
AVERAGE = (
    *("avg", "average", "mean", "avgvalue", "valueavg", "averagevalue", "meanvalue", "timeaverage", "ave", "mittel"),
    *("mittelwert", "promedio", "prom", "media", "medio", "moyenne", "moy", "среднее", "сред", "平均", "平均值"),
)
VALUE = (
    *AVERAGE,
    *("value", "varvalue", "datavalue", "valuey", "val", "floatvalue", "realvalue", "reading"),
    *("wert", "valor", "valeur", "vvalue", "valore", "waarde", "varde", "arvo", "значение", "数值", "值", "测量值"),
)
MEASURED = (*VALUE, "pv", "processvalue", "actual", "measured", "meas", "istwert", "ist", "medido", "факт", "实际值")
# What is logged beside a measurement, and must not pass for it.
NOT_MEASURED = (
    *("sp", "sv", "setpoint", "op", "out", "output", "mv", "cv", "target", "sollwert", "soll", "consigna", "consigne"),
    *("уставка", "задание", "设定值", "给定值", "stddev", "stdev", "std", "count", "range", "sum", "total"),
    *(form.format(end) for end in ("min", "max") for form in ("{}", "{}imum", "{}imo", "{}value", "value{}")),
    *("мин", "макс", "минимум", "максимум", "最小", "最大", "最小值", "最大值"),
)
UNIT = (
    *("unit", "units", "engunits", "engunit", "engineeringunits", "uom", "einheit", "unidad", "unidade", "unite"),
    *("едизм", "единица", "单位"),
)
ASSET = (
    *("pump", "pumpid", "pumpno", "pumpname", "asset", "assetid", "assetname", "equipment", "equipmentid", "element"),
    *("device", "deviceid", "machine", "bomba", "equipo", "equipamento", "pumpe", "pompe", "насос", "泵", "设备"),
)

# A pump's name. Its last group that matches is the number.
PUMP = re.compile(
    r"(?<![^\W\d_])(?:p[pu]?[ _-]?(\d\d+[a-z]?)|p[pu]?-(\d[a-z]?)"
    r"|(?:pumpe?|pompe|bomba|насос)[ _#№-]*(\d+[a-z]?|(?<= )[a-z](?![ _-]?\d)))\b"
    r"|泵 ?(\d+)|(\d+)[#号]\w{0,4}泵",
    re.I,
)
_TIME_WORD = re.compile(
    r"time|date|stamp|epoch|zeit|datum|fecha|hora|heure|aika|^tid$|^ts?$|^data$|^utc$|时间|时刻|日期|время|дата"
)
_SUFFIX = re.compile(
    rf"(.+?)[ _.:|-]+(valuey?|valor|valeur|wert|значение|数值|time ?stamp|time|{'|'.join(AVERAGE)})", re.I
)
_AVERAGE_OF = re.compile(rf"(?:{'|'.join(AVERAGE)})(?: ?\((.+)\)|(?: of |[ _:]+)(.+))", re.I)


@lru_cache(2**14)
def letters(name: str) -> str:
    """Gives a name for comparing with the words above: in lower case, without accents, brackets, spaces or signs."""
    return re.sub(r"[\W_]", "", unaccented(folded(split_brackets(name)[0][:LONGEST_NAME])))


def words(name: str) -> list[str]:
    """Splits a name into its words, each as `letters` gives it: "IP_TREND_VALUE" gives ip, trend and value."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:LONGEST_NAME])
    return re.findall(r"[^\W_]+", unaccented(folded(spaced)))


def column_named(header: Row, known: Sequence[str]) -> int | None:
    """Finds the column whose whole name is the likeliest of the `known` words."""
    spelled = [letters(name) for name in header]
    return next((spelled.index(word) for word in known if word in spelled), None)


def is_time_word(name: str) -> bool:
    """Tells whether a name says time or date, in any of several languages."""
    return bool(_TIME_WORD.search(letters(name)))


def split_suffix(name: str) -> tuple[str, str]:
    """Splits off a historian's suffix: "FT-101 ValueY" gives "FT-101" and "valuey"."""
    match = _SUFFIX.fullmatch(name[:LONGEST_NAME])
    return (match[1], letters(match[2])) if match else (name, "")


def split_unit(name: str) -> tuple[str, str]:
    """Splits off a unit: "FT-101 (m3/h)" gives "FT-101" and "m3/h". "FT-101 ValueY" or "Avg" loses that word."""
    name = tidy(name)
    bare, unit = split_brackets(name.strip('"'))
    if not unit and ", " in name:
        bare, _, unit = name.rpartition(", ")
    if letters(unit) in AVERAGE:
        return split_unit(bare)
    if not is_unit(unit) or letters(unit) == "min":
        bare, unit = name, ""
    stem, suffix = split_suffix(bare)
    if suffix in VALUE:
        return (stem, unit) if unit else split_unit(stem)
    if average := _AVERAGE_OF.fullmatch(bare[:LONGEST_NAME]):
        return average[1] or average[2], unit
    return bare, unit


def tag_name(name: str) -> str:
    """Gives a name as the config would spell it."""
    return split_unit(name.replace(PART, "."))[0]


def bare_unit(cell: str) -> str:
    """Gives the unit in a cell that holds nothing else: "m3/h" for "(m3/h)", and nothing for "-"."""
    before, inside = split_brackets(cell)
    return (cell if before else inside).strip("-")


def names_no_tag(name: str) -> bool:
    """Tells whether a column's name is empty, only a unit, or a word such as "Value"."""
    return not name or letters(name) in MEASURED or is_unit(bare_unit(name))
