"""Time zones as exports state them: an offset, a name or an abbreviation, in a header, a title or a column."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from slurrywatch.model.time import HOUR_MS, MINUTE_MS, SECOND_MS, DurationMs
from slurrywatch.tabular.cells import LONGEST_NAME, folded, split_brackets, tidy, unaccented

# Short names that mean one thing the world over. CST, IST and BST do not, so only the site's zone can explain them.
_NAMES_BY_HOURS = {
    -9: "akst",
    -8: "pst akdt",
    -7: "mst pdt",
    -6: "mdt",
    -5: "est cdt",
    -4: "edt",
    -3: "brt",
    0: "z utc gmt wet",
    1: "west cet mez",
    2: "cest mesz eet sast",
    3: "eest msk мск",
    7: "wib",
    8: "awst wita",
    9: "jst",
    9.5: "acst",
    10: "aest",
    10.5: "acdt",
    11: "aedt",
    12: "nzst",
    13: "nzdt",
}
_ZONE_HOURS = {name: hours for hours, names in _NAMES_BY_HOURS.items() for name in names.split()}

# People write these for the local time all year round, so over a whole table they may mean the region's clocks.
_REGIONS = {
    "America/New_York": "est edt et eastern",
    "America/Chicago": "cdt ct",
    "America/Denver": "mst mdt mt mountain",
    "America/Los_Angeles": "pst pdt pt pacific",
    "America/Anchorage": "akst akdt",
    "Europe/Lisbon": "wet west",
    "Europe/Berlin": "cet cest mez mesz",
    "Europe/Helsinki": "eet eest",
    "Australia/Adelaide": "acst acdt",
    "Australia/Sydney": "aest aedt",
    "Pacific/Auckland": "nzst nzdt",
}
_REGION_OF = {word: zone for zone, words in _REGIONS.items() for word in words.split()}
_PLACES = {
    "北京": "Asia/Shanghai",
    "beijing": "Asia/Shanghai",
    "москв|москов": "Europe/Moscow",
    "brasilia": "America/Sao_Paulo",
    r"\bchile\b": "America/Santiago",
    r"\bperu\b": "America/Lima",
    r"\bchina\b|中国": "Asia/Shanghai",
    r"\bindia\b": "Asia/Kolkata",
}
# Abbreviations that stand for several zones, or for one that only the site's own can explain.
_UNCLEAR = "[abcghikn]st|[an]dt|cls?t|pet|cot|art|[cew]at|sgt|pht|hkt|ict|pkt|myt|trt|wit"
_LABEL = re.compile(
    r"time[ _-]?zone|\btz\b|utc[ _]?offset|zona horaria|huso(?: horario)?|fuso(?: horario)?|zeitzone"
    r"|fuseau(?: horaire)?|часов\w+ пояс|时区"
)
_UTC = re.compile(
    r"(?:(?<![A-Za-z])(?i:utc|gmt)|(?<=[a-z])(?:UTC|Utc))(?![a-z])(?: ?([-+]) ?(\d\d?)([:.h]?\d\d|\.5)?)?"
)
_BARE_OFFSET = re.compile(r"(?:^|[ (\[])([-+])(\d\d?):?(\d\d)?(?::00)?(?: ?h)?[)\]]?$")
_LOOKS_LIKE_A_ZONE = re.compile(r"(?i:(?:standard|daylight|summer|central\w*) time)|[(\[][A-Z]{2,3}T[)\]]")
_LOCAL = re.compile(r"local|lokal|ortszeit|site|plant|server|browser|местн|本地|当地")
_USUAL_HEADERS = ("timestamp", "datetime", "date")  # These need no list of cities, which is slow to make.
_ABOUT_TIMES = re.compile(r"\btimes?(?:tamps?)?\b|\bhora|zeit|heure|врем|时间")


@dataclass(frozen=True)
class StatedZone:
    """What an export says of its zone. With neither an offset nor a region, it could not be understood."""

    text: str
    offset_ms: DurationMs | None = None  # East of UTC.
    region: str = ""  # An IANA name. Beside an offset, the text may mean either.
    short_name: str = ""  # An abbreviation, which the site's own zone may explain.
    in_passing: bool = False  # Said of one moment, such as that of the export, and perhaps not of the rows.


def offset_of(sign: str, hours: str, minutes: str | None) -> DurationMs | None:
    """Gives the offset east of UTC, or None if no zone has it."""
    size = int(hours) * HOUR_MS + int(minutes or 0) * MINUTE_MS
    if size > 14 * HOUR_MS:
        return None
    return size if sign == "+" else -size


def is_zone_label(text: str) -> bool:
    """Tells whether text says "time zone", in any of several languages."""
    return bool(_LABEL.search(unaccented(folded(text[:LONGEST_NAME]))))


@lru_cache(1024)
def zone_in(text: str, *, certain: bool = False) -> StatedZone | None:
    """Finds the zone in the name of a time column. If it is `certain` to be one, only "local" gives None."""
    text = tidy(text[:LONGEST_NAME]).replace("−", "-").replace("–", "-")
    plain = unaccented(folded(text))
    if zone := _plain_zone(text):
        return zone
    if re.search(r"[(\[_]z[)\]]?$|\bzulu\b", plain) or plain == "z":
        return StatedZone(text, 0)
    if found := _BARE_OFFSET.search(text) or (certain and re.fullmatch(r"()(\d\d?)(?::(\d\d))?", text)):
        return StatedZone(text, offset_of(found[1] or "+", found[2], found[3]))
    if zone := _abbreviated_zone(text, plain, certain):
        return zone
    for place, region in _PLACES.items():
        if re.search(place, plain):
            return StatedZone(text, region=region)
    name = plain if certain else split_brackets(plain)[1] or plain
    bare = re.sub(r"\b(?:standard|daylight|time|hora|horario|de)\b", "", name).strip()
    may_be_a_place = (len(bare) > 2 or certain or name != plain) and bare not in _USUAL_HEADERS
    if may_be_a_place and (named := _region_named(bare)):
        return StatedZone(text, region=named)
    is_unknown_zone = certain or _LOOKS_LIKE_A_ZONE.search(text)
    return StatedZone(text) if is_unknown_zone and name and not _LOCAL.search(plain) else None


def _abbreviated_zone(text: str, plain: str, certain: bool) -> StatedZone | None:
    """Finds such as CET. Unless the text is `certain` to be a zone, it must be in capitals or after an underscore."""
    for word in re.findall(r"(?<![^\W_])[^\W\d_]+(?![^\W_]|[-_ ]?\d)", plain):  # Not those with a number: PT-101.
        known = (word in _ZONE_HOURS and word != "z") or re.fullmatch(_UNCLEAR, word)
        if known and (certain or word.upper() in text or f"_{word}" in plain):
            offset_ms = round(_ZONE_HOURS[word] * HOUR_MS) if word in _ZONE_HOURS else None
            return StatedZone(text, offset_ms, _REGION_OF.get(word, ""), word)
    return None


def zone_in_title(text: str) -> StatedZone | None:
    """Finds the zone in a line above the table. A plant may be called WEST, so the line must speak of time."""
    text = text[:LONGEST_NAME]
    plain = unaccented(folded(text))
    if label := _LABEL.search(plain):
        return zone_in(unaccented(tidy(text))[label.end() :].strip(" :=,;"), certain=True) or _plain_zone(text)
    if offset := re.search(r"\boffset\W*?([-+]\d\d:?\d\d)", plain):
        return zone_in(offset[1])
    has_clock = bool(re.search(r"(?<![-+\d])\d\d?:\d\d", plain))
    zone = _plain_zone(text)
    # Elsewhere in a title, -1h is likelier the start of a period than a zone.
    if not zone and (has_clock or _ABOUT_TIMES.search(plain)):
        zone = zone_in(re.sub(r"(?<!\d)[-+]\d\d?(?: ?h)?\)?$", "", text))
    if not zone and (short := re.search(r"(?:[(\[]|(?i:zon[ea])\W+)(?!WEST|WET)([A-Z]{3,4})(?:[)\]]|$)", text)):
        zone = zone_in(short[1])
    return zone and replace(zone, in_passing=has_clock)


def _plain_zone(text: str) -> StatedZone | None:
    """Finds what can be nothing but a zone: an IANA name, or UTC with or without an offset."""
    for name in re.findall(r"[A-Za-z]+(?:/[A-Za-z][\w+-]*)+", text):
        if region := _regions_by_city().get(name.lower()):
            return StatedZone(text, region=region)
    found = _UTC.search(text.replace("−", "-"))
    if not found:
        return None
    if "gmt standard time" in text.lower():  # Windows' name for Britain's clocks, summer and winter.
        return StatedZone(text, region="Europe/London")
    minutes = {".5": "30", ".75": "45"}.get(found[3], (found[3] or "").lstrip(":.h"))
    offset_ms = offset_of(found[1], found[2], minutes) if found[1] else 0
    # Windows names a region by its winter offset: "(UTC-04:00) Santiago".
    cities = re.split(r"[,(]| time", unaccented(folded(text[found.end() :])).strip(") "))
    regions = (_region_named(city.strip()) for city in cities if city.strip())
    return StatedZone(text, offset_ms, next(filter(None, regions), ""))


def _region_named(name: str) -> str | None:
    return _REGION_OF.get(name) or _regions_by_city().get(name)


@cache
def _regions_by_city() -> dict[str, str]:
    """Gives the IANA zones by their whole name and by their city, in lower case."""
    regions = sorted(name for name in available_timezones() if "/" in name)
    by_city = {
        name.rpartition("/")[2].replace("_", " ").lower(): name
        for name in regions
        if not name.startswith(("US/", "Canada/", "Etc/", "Brazil/", "Chile/", "Mexico/"))
        and not name.endswith(("/West", "/North", "/South"))
    }
    return by_city | {name.lower(): name for name in regions}


@lru_cache
def zone_offsets_ms(timezone: str) -> dict[str, int]:
    """Gives the offsets by short name, with the site's own names for winter and summer time."""
    offsets = {name: round(hours * HOUR_MS) for name, hours in _ZONE_HOURS.items()}
    for month in (1, 7):
        day = datetime(2025, month, 15, tzinfo=ZoneInfo(timezone))
        if offset := day.utcoffset():
            offsets[str(day.tzname()).lower()] = int(offset.total_seconds()) * SECOND_MS
    return offsets
