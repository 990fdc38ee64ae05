"""The ways to spell one wide table. The first choice of each kind is the plain one."""

from tests.sources.history.exports import ISO, ROWS, TAGS, UNITS, comma, local, point, save, serial, utc


def _grouped(thousands, decimal):
    def spell(value):
        return "#N/A" if value is None else f"{value:,}".translate({ord(","): thousands, ord("."): decimal})

    return spell


def _twelve_hours(time):
    return f"{time.month}/{time.day}/{time.year} {time.hour % 12 or 12}:{time:%M:%S} {'PM' if time.hour > 11 else 'AM'}"


def _repeated(header, rows):
    return header + [line for n, row in enumerate(rows) for line in ([row] if n % 70 else [*header, row])]


CHOICES = {
    "time": {
        "iso": local(ISO),
        "offset": lambda time: time.isoformat(),
        "zulu": utc("%Y-%m-%dT%H:%M:%S.000Z"),
        "compact": local("%Y%m%dT%H%M%S%z"),
        "day first": local("%d/%m/%Y %H:%M"),
        "dotted": local("%d.%m.%Y %H.%M.%S"),
        "short year first": local("%y-%m-%d %H:%M:%S"),
        "am and pm": _twelve_hours,
        "month name": local("%B %d, %Y %H:%M"),
        "german month": local("%d. Okt. %Y %H:%M:%S"),
        "zone name": local("%d %b %Y %H:%M %Z"),
        "epoch s": lambda time: f"{time.timestamp():.0f}",
        "epoch ns": lambda time: f"{time.timestamp():.0f}000000000",
        "serial": lambda time: f"{serial(time):.6f}",
        "two columns": local("%d/%m/%Y|%H:%M:%S"),
        "two columns, pm": lambda time: _twelve_hours(time).replace(" ", "|", 1),
        "serial and fraction": lambda time: f"{serial(time) // 1:.0f}|{serial(time) % 1:.7f}",
    },
    "number": {
        "point": point,
        "comma": comma,
        "thousands comma": _grouped(",", "."),
        "thousands point": _grouped(".", ","),
        "thousands space": _grouped("\u00a0", ","),
        "thousands apostrophe": _grouped("'", "."),
        "exponent": lambda value: "2e30" if value is None else f"{value:.6E}",
        "padded": lambda value: f"{point(value, 'I/O Timeout'):>12} ",
    },
    "name": {
        "plain": str,
        "lower": str.lower,
        "underscore": lambda tag: tag.replace("-", "_"),
        "nul after": lambda tag: f"{tag}\0",
        "spaced": lambda tag: f"  {tag} ",
        "with unit": lambda tag: f"{tag} [{UNITS[tag].replace('m3', 'm³')}]",
    },
    "shape": {
        "plain": lambda header, rows: header + rows,
        "titled": lambda header, rows: ["Mühle 2", ["Exported", "2025-11-03 08:00"], "", *header, *rows],
        "settings above": lambda header, rows: [["Parameter", "Value"], ["Rows", "45000"], *header, *rows],
        "newest first": lambda header, rows: header + rows[::-1],
        "blank rows": lambda header, rows: [*header, "", *rows[:9], "  ", [""] * 7, *rows[9:], "", ""],
        "blank columns": lambda header, rows: [["", *row[:3], "", *row[3:], ""] for row in header + rows],
        "repeated header": _repeated,
        "totals": lambda header, rows: [*header, *rows, ["Total", *"1" * (len(rows[0]) - 1)]],
        "overlap": lambda header, rows: header + rows[:250] + rows[100:],
    },
    "unit_row": {"no": False, "yes": True},
    "delimiter": {"comma": ",", "semicolon": ";", "tab": "\t"},
    "encoding": {name: name for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    "end": {"unix": "\n", "windows": "\r\n", "mac": "\r"},
    "quote": {"no": False, "yes": True},
    "suffix": {"csv": ".csv", "gzip": ".csv.gz"},
}
PLAIN = {kind: next(iter(choices)) for kind, choices in CHOICES.items()}


def spelled(folder, **chosen):
    how = {kind: CHOICES[kind][name] for kind, name in (PLAIN | chosen).items()}
    rows = [[*how["time"](time).split("|"), *map(how["number"], values)] for time, values in ROWS]
    times = ["Date", "Time"] if len(rows[0]) > 7 else ["Timestamp"]
    header = [[*times, *map(how["name"], TAGS)], [*[""] * len(times), *UNITS.values()]][: 1 + how["unit_row"]]
    lines = how["shape"](header, rows)
    return save(folder / f"h{how['suffix']}", lines, how["delimiter"], how["encoding"], how["end"], how["quote"])
