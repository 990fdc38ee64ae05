"""What column names say, and which of a file's names is the one that the config means."""

import difflib
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import permutations

from slurrywatch.config.units import is_unit
from slurrywatch.errors import UserError
from slurrywatch.tabular.cells import folded, quoted, split_brackets, tidy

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

_LOOSE = 3  # The end of a path, or other separators: FT_101 for FT-101.
_TIME_WORD = re.compile(r"time|date|stamp|epoch|zeit|datum|fecha|hora|heure|aika|^tid$|^ts?$|^data$|^utc$|时间|время")
_SUFFIX = re.compile(r"(.+?)[ _.:|-]+(valuey?|time ?stamp|time|quality|status)", re.I)


def letters(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(split_brackets(name)[0][:300]))


def is_time_word(name: str) -> bool:
    return bool(_TIME_WORD.search(letters(name)))


def split_suffix(name: str) -> tuple[str, str]:
    """ "FT-101 ValueY" gives "FT-101" and "valuey"."""
    match = _SUFFIX.fullmatch(name[:300])
    return (match[1], letters(match[2])) if match else (name, "")


def split_unit(name: str) -> tuple[str, str]:
    """ "FT-101 (m3/h)" and "FT-101 ValueY" both give "FT-101", and the unit if there is one."""
    bare, unit = split_brackets(tidy(name))
    if not is_unit(unit):
        bare, unit = tidy(name), ""
    stem, suffix = split_suffix(bare)
    return stem if suffix.startswith("value") else bare, unit


def shown(name: str) -> str:
    """As the config would spell it."""
    return split_unit(name.replace(PART, "."))[0]


def _spaced(name: str) -> str:
    return re.sub(r"[-_ –]+", " ", name)


@lru_cache(2**14)
def _spellings(name: str) -> list[set[str]]:
    """From the strictest match to the loosest."""
    whole, core = name.replace(PART, "."), folded(shown(name))
    parts = [folded(part) for part in name.split(PART)[:8]]
    tails = {core[cut.end() :] for cut in re.finditer(r"[\]/\\|]", core)}
    joined = {".".join(some) for size in (1, 2, 3) for some in permutations(parts, size)}
    return [{folded(whole)}, {core}, set(map(_spaced, {core} | tails | joined))]


class Wanted:
    """The config's column names. With none given, every name is wanted."""

    def __init__(self, tags: Iterable[str] | None) -> None:
        self.everything = tags is None
        self.tags = list(tags or ())
        self.seen: dict[str, None] = {}
        self.loose: dict[str, str] = {}  # Tags that were found under another name.
        self._found: set[str] = set()
        self._by_spelling: dict[str, list[str]] = {}
        self._by_loose_spelling: dict[str, list[str]] = {}
        for tag in self.tags:
            self._by_spelling.setdefault(folded(tag), []).append(tag)
            self._by_loose_spelling.setdefault(_spaced(folded(tag)), []).append(tag)

    def matches(self, name: str) -> dict[str, int]:
        """The tags that a name may be, each with how loose the match is."""
        found: dict[str, int] = {}
        for looseness, spellings in enumerate(_spellings(name), 1):
            known = self._by_loose_spelling if looseness == _LOOSE else self._by_spelling
            for tag in (tag for spelling in spellings for tag in known.get(spelling, ())):
                found.setdefault(tag, 0 if tag == name else looseness)
        return found

    def pick(self, names: Iterable[str], place: str) -> dict[str, list[str]]:
        """Each tag's names among those of one table."""
        fits: dict[str, dict[str, int]] = {}
        for name in filter(None, names):
            self.seen[shown(name)] = None
            for tag, looseness in ({shown(name): 0} if self.everything else self.matches(name)).items():
                fits.setdefault(tag, {})[name] = looseness
        picked = {tag: self._closest(tag, found, place) for tag, found in fits.items()}
        return {tag: names for tag, names in picked.items() if names}

    def _closest(self, tag: str, found: dict[str, int], place: str) -> list[str]:
        best = min(found.values())
        if best == _LOOSE and tag in self._found:
            return []
        if best == 0 and len(self._by_spelling.get(folded(tag), ())) == 1:
            best = 1  # Case matters only if the config has two tags that differ in nothing else.
        names = [name for name, looseness in found.items() if looseness <= best]
        if best == _LOOSE:
            self.loose.setdefault(tag, shown(names[0]))
        else:
            self._found.add(tag)
        for name in names:
            if tag in self.loose and folded(shown(name)) != folded(self.loose[tag]):
                raise UserError(
                    f"{place}: the column {quoted(tag)} could be {quoted(self.loose[tag])} or "
                    f"{quoted(shown(name))}. Write the full name in the config."
                )
        return names

    def near(self, tag: str) -> str:
        by_spelling = {folded(name): name for name in self.seen if name and not self.matches(name)}
        close = difflib.get_close_matches(folded(tag), by_spelling, n=3, cutoff=0.6)
        close = [*(spelling for spelling in by_spelling if folded(tag) in spelling), *close]
        if close:
            return f"did you mean {' or '.join(quoted(by_spelling[s]) for s in list(dict.fromkeys(close))[:3])}?"
        some = ", ".join(map(quoted, list(by_spelling.values())[:12]))
        return f"the unused names are {some}{', ...' * (len(by_spelling) > 12)}" if some else "no other name was found"
