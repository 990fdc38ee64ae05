"""One short history, and the layouts in which historians write it.

It runs over the night on which Helsinki's clocks go back, and has a stop and a spell of bad readings.
"""

import gzip
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import polars as pl

from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.model.samples import Samples
from slurrywatch.sources.history.read import read_history
from tests.plants import config_from

ZONE = ZoneInfo("Europe/Helsinki")
UNITS = {"FT-101": "m3/h", "PT-102": "kPa", "LT-101": "%", "DT-101": "SG", "ST-101": "rpm", "JT-101": "kW"}
TAGS = list(UNITS)
CONFIG = """
[site]
timezone = "Europe/Helsinki"

[pumps.P-101]
impeller_diameter = "1.2 m"
slurry = { solids_density = "2700 kg/m3" }
suction = { level_empty = "1.5 m", level_full = "4.5 m" }
discharge = { gauge_height = "10 m" }
motor = { rated_power = "600 kW", rated_speed = "400 rpm", rated_frequency = "50 Hz" }

[pumps.P-101.signals]
flow = { column = "FT-101", unit = "m3/h" }
discharge_pressure = { column = "PT-102", unit = "kPa" }
sump_level = { column = "LT-101", unit = "%" }
density = { column = "DT-101", unit = "SG" }
speed = { column = "ST-101", unit = "rpm" }
power = { column = "JT-101", unit = "kW" }
"""
ISO = "%Y-%m-%d %H:%M:%S"


def history(start=datetime(2025, 10, 25, 12, tzinfo=UTC), rows=300, minutes=5):
    """Rows of a time and the readings; None is a bad reading."""
    noise = 1 + 0.01 * np.random.default_rng(1).standard_normal((rows, 6)) * [1, 1, 1, 1, 0.2, 1]
    usual = zip((noise * [2400, 220, 60, 1.55, 340, 330]).T, [1, 1, 2, 3, 1, 1], strict=True)
    table = np.column_stack([np.round(column, digits) for column, digits in usual]).tolist()
    for row in table[40:52]:
        row[0] = row[1] = row[4] = row[5] = 0.0
    for row in table[200:210]:
        row[1] = None
    return [((start + timedelta(minutes=minutes * n)).astimezone(ZONE), row) for n, row in enumerate(table)]


ROWS = history()


def read(folder, files, extra="", config=CONFIG):
    """The pump's minutes as a table with the time first, and the notes."""
    found = read_history(config_from(folder, config + extra), files if isinstance(files, list) else [files])
    samples = Samples.join(list(by_minute(found.pumps[0].chunks())))
    by_name = {signal.value: column for signal, column in samples.values.items()}
    order = ("flow", "discharge_pressure", "sump_level", "density", "speed", "power")
    return np.column_stack([samples.time, *(by_name[name] for name in order)]), "\n".join(found.notes)


def as_table(rows=ROWS):
    return np.array([[time.timestamp() * 1000, *values] for time, values in rows], dtype=float)


def local(form):
    return lambda time: time.strftime(form)


def utc(form):
    return lambda time: time.astimezone(UTC).strftime(form)


def serial(time):
    return (time.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(days=1)


def point(value, bad="Bad Input"):
    return bad if value is None else f"{value:g}"


def comma(value, bad="Bad Input"):
    return point(value, bad).replace(".", ",")


def wide(rows=ROWS, time=None, number=point, header=("Timestamp", *TAGS)):
    return [list(header), *([(time or local(ISO))(moment), *map(number, values)] for moment, values in rows)]


def readings(rows=ROWS):
    return [(tag, time, value) for time, values in rows for tag, value in zip(TAGS, values, strict=True)]


def save(path, rows, delimiter=",", encoding="utf-8", end="\n", quote=False):
    def cell(text):
        return f'"{text}"' if quote or delimiter in str(text) else str(text)

    lines = (row if isinstance(row, str) else delimiter.join(map(cell, row)) for row in rows)
    content = (end.join(lines) + end).encode(encoding)
    path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    return path


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def typed(rows=ROWS):
    return [[time.replace(tzinfo=None), *("Calc Failed" if v is None else v for v in values)] for time, values in rows]


def pi_datalink(path):
    """Blocks side by side, of different lengths, with a spacer column."""
    stamp, daily = local("%d-%b-%y %H:%M:%S"), [["25-Oct-25 00:00:00", "Calc Failed"], ["26-Oct-25 00:00:00", "7900"]]
    bad = "[-11059] No Good Data For Calculation"
    rows = [
        [*(c for v in values for c in (stamp(time), point(v, "2.38572E+30" if n % 2 else bad), "")), *block]
        for n, (time, values) in enumerate(ROWS)
        for block in [daily[n] if n < 2 else ["", ""]]
    ]
    header = [*(cell for tag in TAGS for cell in ("Date", tag, "")), "Date", "P101_KWH"]
    return save(path, [["Flow Tag", *[""] * 17, "Daily Total", ""], header, *rows])


def pi_datalink_workbook(path):
    start, end = (ROWS[n][0].replace(tzinfo=None) for n in (0, -1))
    preamble = [["Sampled data"], ["Server", "PI01"], ["Start", start], ["End", end], ["Interval", "5m"], []]
    return save_workbook(
        path, {"Notes": [["Exported for the pump survey"]], "Data": [*preamble, [None, *TAGS], *typed()]}
    )


def pi_vision(path):
    rows = [
        [rf"\\PI01\{tag}", time.strftime(ISO), point(value)]
        for tag, time, value in sorted(readings(), key=lambda r: r[0])
    ]
    return save(path, [["Data Source", "Time", "Value"], *rows])


def wincc_panel(path):
    def line(tag, time, value):
        cells = [f'"{tag}"', f'"{time:%d.%m.%y %H:%M:%S}"', comma(value, "0,00"), str(int(value is not None))]
        return ";".join([*cells, f"{serial(time) * 1e6:.2f}".replace(".", ",")])

    lines = [line(*reading) for reading in readings()]
    ends = [line("$RT_OFF$", ROWS[-1][0], 0), '"$RT_COUNT$";1802;;;']
    header = '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"'
    return save(path, [header, line("Füllstand", ROWS[0][0], 1), *lines, *ends], encoding="latin-1", end="\r\n")


def wincc_trend(path):
    """Each tag has a time of its own, a fraction of a second from the others'."""

    def pair(n, time, value):
        return f"{time:%m/%d/%Y %H:%M:%S}.{150 * n + 13:03}", point(value, "")

    rows = [[cell for n, value in enumerate(values) for cell in pair(n, time, value)] for time, values in ROWS]
    return save(path, [[f"{tag} {part}" for tag in TAGS for part in ("Time", "ValueY")], *rows], ";", "utf-16")


def wincc_archive(path):
    rows = [
        [
            TAGS.index(tag),
            tag,
            f"{time:%Y-%m-%d %H:%M:%S}.000000000",
            "PLC1",
            point(value, "7"),
            28 if value is None else 128,
        ]
        for tag, time, value in reversed(readings())
    ]
    return save(path, [["TagId", "TagName", "TimeStamp", "DataSource", "Value", "Quality"], *rows])


def ignition(path):
    header, *rows = wide(time=local("%a %b %d %H:%M:%S %Z %Y"), number=lambda value: point(value, ""))
    names = ["t_stamp", *(f"[default]Mill/{tag}" for tag in header[1:])]
    return save(path, [["#NAMES"], names, ["#TYPES"], ["date", *"DDFFFD"], ["#ROWS", len(rows)], *rows], quote=True)


def wonderware(path):
    rows = [
        [time.strftime(ISO), tag, point(v, "5"), point(v, "5"), *((1, 24, 24) if v is None else (0, 192, 192))]
        for tag, time, v in readings()
    ]
    return save(path, [["DateTime", "TagName", "Value", "vValue", "Quality", "QualityDetail", "OPCQuality"], *rows])


def wonderware_quality_only(path):
    rows = [[time.strftime(ISO), tag, point(v, "5"), int(v is None)] for tag, time, v in readings()]
    return save(path, [["DateTime", "TagName", "Value", "Quality"], *rows], "\t")


def _factorytalk():
    table = [";Tagname,TTagIndex,TagType,TagDataTyp", *(rf"AI\{tag},{n:5},2, 1," for n, tag in enumerate(TAGS))]
    rows = [
        f"{time:%m/%d/%Y,%H:%M:%S},711,{TAGS.index(tag):5},{value or 0:17.8f},{'E' if value is None else ' '}, ,{0:10},"
        for tag, time, value in readings()
    ]
    return table, [";Date,Time,Millitm,TagIndex,Value,Status,Marker,Internal", *rows]


def factorytalk(path):
    table, rows = _factorytalk()
    return save(path, table + rows)


def factorytalk_two_files(path):
    table, rows = _factorytalk()
    return [save(path, rows), save(path.with_name("tagname.csv"), table)]


def kepware_narrow(path):
    rows = [
        [n, tag, 0, point(v, "0"), time.strftime(ISO), 192 * (v is not None)]
        for n, (tag, time, v) in enumerate(readings())
    ]
    return save(path, [["id", "_NAME", "_NUMERICID", "_VALUE", "_TIMESTAMP", "_QUALITY"], *rows])


def kepware_wide(path):
    header = ["id", *(f"{tag}_{part}" for tag in TAGS for part in ("VALUE", "TIMESTAMP", "QUALITY"))]
    rows = [
        [n, *(cell for v in values for cell in (point(v, "9"), time.strftime(ISO), 24 if v is None else 192))]
        for n, (time, values) in enumerate(ROWS)
    ]
    return save(path, [header, *rows])


def influxdb(path):
    """The header comes again, with other columns, for the last three tags."""
    stamp, lines = utc("%Y-%m-%dT%H:%M:%SZ"), []
    for tags, extra in ((TAGS[:3], []), (TAGS[3:], ["_start", "_stop"])):
        lines += ["#group,false,false,false,false,true,true,true", "#datatype,string,long,dateTime:RFC3339,double"]
        lines += [
            "#default,_result,,,,,,",
            ["", "result", "table", *extra, "_time", "_value", "_field", "_measurement", "sensor_id"],
        ]
        span = [stamp(ROWS[0][0]), stamp(ROWS[-1][0])][: len(extra)]
        lines += [
            ["", "", n, *span, stamp(time), point(value), tag, "pumps", "P101"]
            for n, wanted in enumerate(tags)
            for tag, time, value in readings()
            if tag == wanted and value is not None
        ]
        lines.append("")
    return save(path, lines, end="\r\n")


def grafana_6(path):
    lines = [f'"{tag}";"{time.isoformat()}";{point(value, "null")}' for tag, time, value in readings()]
    return save(path, ['"Series";"Time";"Value"', *lines, *lines[-12:]], encoding="utf-8-sig")


def grafana_for_excel(path):
    return save(path, ["sep=,", *wide(time=lambda time: round(time.timestamp() * 1000), header=["Time", *TAGS])])


def grafana_formatted(path):
    def cell(tag, value):
        if tag == "JT-101" and value and value % 1 == 0:
            return f"{value * 1000:g} W"
        return "" if value is None else f"{value:g} {UNITS[tag].replace('m3', 'm³')}".replace(" %", "%")

    rows = [[time.strftime(ISO), *map(cell, TAGS, values)] for time, values in ROWS]
    return save(path, [["Time", *TAGS], *rows], "\t", "utf-16", quote=True)


def proficy(path):
    rows = [
        [tag, f"{t.month}/{t.day}/{t:%y %H:%M}", point(v, "0"), "Bad" if v is None else "Good"]
        for tag, t, v in readings()
    ]
    return save(path, ["[Data]", ["Tagname", "TimeStamp", "Value", "DataQuality"], *rows])


def scada_file_per_tag(path):
    header = ["TagName", "DataTime", "DataVersion", "DataQuality", "DataValue"]
    rows = [[tag, f"{t:%Y/%m/%d %H:%M:%S}", 0, 0 if v is None else 192, point(v, "0")] for tag, t, v in readings()]
    return [save(path.with_name(f"{n}.csv"), [header, *rows[n::6]], encoding="utf-8-sig") for n in range(6)]


def files_named_for_tags(path):
    rows = [[time.strftime(ISO), point(value)] for _, time, value in readings()]
    return [save(path.with_name(f"{t}_2025-10.csv"), [["Time", "Value"], *rows[n::6]]) for n, t in enumerate(TAGS)]


def sheet_per_tag(path):
    sheets = {tag: [["Time", "Value"], *([row[0], row[n]] for row in typed())] for n, tag in enumerate(TAGS, 1)}
    return save_workbook(path, sheets)


def sheet_per_period(path):
    heading = [["Time stamp", *TAGS], [None, *UNITS.values()]]
    return save_workbook(path, {"Late": heading + typed()[90:], "Empty": [], "Early": heading + typed()[:100]})


def workbook_with_date_and_time_apart(path):
    rows = [[time.date(), time.time(), *values] for time, *values in typed()]
    return save_workbook(path, {"Data": [[], [None, "Date", "Time", *TAGS], *([None, *row] for row in rows)]})


def overlapping_files(path):
    return [save(path.with_name("late.csv.gz"), wide(ROWS[100:])), save(path, wide(ROWS[:220]))]


def exports_pasted_together(path):
    """The second has its columns in another order."""
    second = [[row[0], *reversed(row[1:])] for row in wide(ROWS[100:])]
    return save(path, [*wide(ROWS[:60]), *wide(ROWS[60:100]), "", "Second export", *second])


def tags_above_time_and_value(path):
    rows = [[cell for v in values for cell in (time.strftime(ISO), point(v))] for time, values in ROWS]
    return save(path, [[cell for tag in TAGS for cell in (tag, "")], ["Time", "Value"] * 6, *rows])


def parquet(path):
    columns = {tag: pl.Series([values[n] for _, values in ROWS], dtype=pl.Float32) for n, tag in enumerate(TAGS)}
    pl.DataFrame({**columns, "time": [time.astimezone(UTC) for time, _ in ROWS]}).write_parquet(path)
    return path


def parquet_long(path):
    rows = [(time.replace(tzinfo=None), tag, value) for tag, time, value in readings()]
    pl.DataFrame(rows, schema=["ts", "tag", "value"], orient="row").write_parquet(path)
    return path


LAYOUTS = [
    *(pi_datalink, pi_datalink_workbook, pi_vision, wincc_panel, wincc_trend, wincc_archive, ignition, wonderware),
    *(wonderware_quality_only, factorytalk, factorytalk_two_files, kepware_narrow, kepware_wide, influxdb, grafana_6),
    *(grafana_for_excel, grafana_formatted, proficy, scada_file_per_tag, files_named_for_tags, sheet_per_tag),
    *(sheet_per_period, workbook_with_date_and_time_apart, overlapping_files, exports_pasted_together),
    *(tags_above_time_and_value, parquet, parquet_long),
]
