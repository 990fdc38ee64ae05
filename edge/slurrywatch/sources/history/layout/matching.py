"""Finds which of an export's names is the one that the config means."""

import difflib
import re
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import permutations

from slurrywatch.errors import UserError
from slurrywatch.sources.history.layout.names import AVERAGE, PART, split_unit, tag_name, words
from slurrywatch.sources.history.layout.quality_words import entries_of
from slurrywatch.tabular.cells import folded, quoted, shortened_list

_MOST_PARTS = 8
_MOST_SUGGESTED = 3
_MOST_LISTED = 12


class Match(IntEnum):
    """How closely a name fits a tag; lower is closer."""

    EXACT = 0
    ANY_CASE = 1
    WITHOUT_UNIT = 2  # Or without a suffix such as "ValueY".
    AVERAGE = 3  # "FT-101 Avg".
    LOOSE = 4  # The end of a path, or other separators: FT_101 for FT-101.


class TagMatcher:
    """Matches names to the config's tags, and remembers what it has seen. With no tags given, it wants every name."""

    def __init__(self, tags: Iterable[str] | None, good_quality: Sequence[int | str] | None = None) -> None:
        self.good_quality = entries_of(good_quality or ())  # By these too, a quality column is known.
        self.wants_all = tags is None
        self.tags = list(tags or ())
        self.loose_matches: dict[str, str] = {}  # The other name under which a tag was found.
        self.with_unit: dict[str, str] = {}  # The whole heading of each name that ends with a unit.
        self._seen: dict[str, None] = {}
        self._closely_matched: set[str] = set()
        self._by_spelling: dict[str, list[str]] = {}
        self._by_loose_spelling: dict[str, list[str]] = {}
        self._by_part: dict[str, dict[str, str]] = {}  # By either part of a tag: that tag, and its other part.
        for tag in self.tags:
            for dot in re.finditer(r"[./]", tag):
                first, second = folded(tag[: dot.start()]), folded(tag[dot.end() :])
                self._by_part.setdefault(first, {})[tag] = second
                self._by_part.setdefault(second, {})[tag] = first
            self._by_spelling.setdefault(folded(tag), []).append(tag)
            self._by_loose_spelling.setdefault(_spaced(folded(tag)), []).append(tag)

    def matches(self, name: str) -> dict[str, Match]:
        """Gives the tags that a name may be, each with how closely it fits."""
        found: dict[str, Match] = {}
        for match, spellings in _spellings(name).items():
            known = self._by_loose_spelling if match is Match.LOOSE else self._by_spelling
            for spelling in spellings:
                for tag in known.get(spelling, ()):
                    found.setdefault(tag, Match.EXACT if tag == name else match)
        return found

    def labelled(self, name: str) -> dict[str, str]:
        """Gives the tags that are a name and a label, each with that label: "P-101.FT-101" for "FT-101" has "p-101"."""
        return self._by_part.get(folded(name)) or self._by_part.get(folded(tag_name(name)), {})

    def may_hold(self, name: str) -> bool:
        """Tells whether a name is a wanted tag, or a part of one."""
        return bool(self.matches(name) or self.labelled(name))

    def pick(self, names: Iterable[str], place: str) -> dict[str, list[str]]:
        """Gives each tag's names among those of one table. Raises UserError if a tag could be either of two."""
        fits: dict[str, dict[str, Match]] = {}
        for name in filter(None, names):
            self._seen[tag_name(name)] = None
            if self.wants_all and split_unit(name)[1]:
                self.with_unit.setdefault(tag_name(name), name.replace(PART, ".").strip('"'))
            matches = {tag_name(name): Match.EXACT} if self.wants_all else self.matches(name)
            for tag, match in matches.items():
                fits.setdefault(tag, {})[name] = match
        picked = {tag: self._closest(tag, found, place) for tag, found in fits.items()}
        return {tag: names for tag, names in picked.items() if names}

    def _closest(self, tag: str, found: dict[str, Match], place: str) -> list[str]:
        """Gives the names that fit a tag best. A loose fit does not count once any table has had a closer one."""
        best = min(found.values())
        if best is Match.LOOSE and tag in self._closely_matched:
            return []
        if best is Match.EXACT and len(self._by_spelling.get(folded(tag), ())) == 1:
            best = Match.ANY_CASE  # Case matters only if the config has two tags that differ in nothing else.
        names = [name for name, match in found.items() if match <= best]
        if best is Match.LOOSE:
            self.loose_matches.setdefault(tag, tag_name(names[0]))
        else:
            self._closely_matched.add(tag)
        for name in names:
            if tag in self.loose_matches and folded(tag_name(name)) != folded(self.loose_matches[tag]):
                raise UserError(
                    f"{place}: the column {quoted(tag)} could be {quoted(self.loose_matches[tag])} or "
                    f"{quoted(tag_name(name))}. Write the full name in the config."
                )
        return names

    def suggestion(self, tag: str) -> str:
        """Says which unused names a missing tag might be."""
        unused = {folded(name): name for name in self._seen if name and not self.matches(name)}
        containing = [spelling for spelling in unused if folded(tag) in spelling]
        similar = difflib.get_close_matches(folded(tag), unused, n=_MOST_SUGGESTED, cutoff=0.6)
        if close := list(dict.fromkeys(containing + similar))[:_MOST_SUGGESTED]:
            return f"did you mean {' or '.join(quoted(unused[spelling]) for spelling in close)}?"
        if unused:
            return f"the unused names are {shortened_list([quoted(name) for name in unused.values()], _MOST_LISTED)}"
        return "no other name was found"


def _spaced(name: str) -> str:
    return re.sub(r"[-_ –]+", " ", name)


@lru_cache(2**14)
def _spellings(name: str) -> dict[Match, set[str]]:
    """Gives the ways in which a config might spell a name, from the closest to the loosest."""
    bare = folded(tag_name(name))
    whole = folded(name.replace(PART, "."))
    path_ends = {bare[cut.end() :] for cut in re.finditer(r"[\]/\\|]", bare)}
    measured = {re.sub(r"[ _.:/|-]+pv$", "", end) for end in (bare, *path_ends)}
    parts = [folded(part) for part in name.split(PART)[:_MOST_PARTS]]
    joined_parts = {".".join(some) for size in (1, 2, 3) for some in permutations(parts, size)}
    is_average = not (set(words(name)) - set(words(bare))).isdisjoint(AVERAGE)
    return {
        Match.ANY_CASE: {whole, whole.strip('"')},
        Match.AVERAGE if is_average else Match.WITHOUT_UNIT: {bare},
        Match.LOOSE: set(map(_spaced, {bare} | path_ends | measured | joined_parts)),
    }
