"""Each kind of export that could be misread, in several vendors' and languages' forms."""

import gzip
import tracemalloc
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

from slurrywatch.errors import UserError
from slurrywatch.sources.history.survey import survey
from tests.sources.history.exports import (
    CONFIG,
    ISO,
    TAGS,
    as_table,
    history,
    local,
    point,
    read,
    readings,
    save,
    save_workbook,
    typed,
    wide,
)

ROWS = history(datetime(2025, 7, 12, 6, tzinfo=UTC), rows=220)
HEADER, *BODY = wide(ROWS)
OTHER = [(time, [value and round(0.9 * value, 3) for value in values]) for time, values in ROWS]


def reads_right(folder, rows, extra="", config=CONFIG, wanted=ROWS):
    table, notes = read(folder, save(folder / "h.csv", rows) if isinstance(rows, list) else rows, extra, config)
    np.testing.assert_allclose(table, as_table(wanted), rtol=1e-12)
    return notes


def stops(folder, rows, message):
    with pytest.raises(UserError, match=message):
        read(folder, save(folder / "h.csv", rows) if isinstance(rows, list) else rows)


def choosing(label):
    return CONFIG.replace('column = "', f'column = "{label}.')


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("NAME,IP_TREND_TIME,IP_TREND_VALUE,IP_TREND_QSTATUS", "Good", "Bad"),
        ("Punto,Fecha,Medida,Condición", "Bueno", "Malo"),
        ("Ponto,Data,Leitura,Situação", "Boa", "Ruim"),
        ("Точка,Время,Показание,Признак", "Хорошее", "Не достоверно"),
        ("测点编号,采集时间,采集值,标志", "正常", "异常"),
        ("Nazwa,Czas,Wartość,Jakość", 192, 24),
        ("a,b,c,d", "Good: Non-specific", "No good data"),
        ("ItemID,Time,Value,Qual", 0x400C0, 0x2000C0),
        ("Tag,Time,Value,Questionable", "False", "True"),
        ("Tag,Time,Value,Flags", 0, 2),
        ("Tag,Time,Value,Q", 1, 0),
    ],
)
@pytest.mark.parametrize("by_tag", [False, True])
def test_a_long_table_and_its_quality_in_any_language(tmp_path, header, good, bad, by_tag):
    rows = [[tag, time.strftime(ISO), point(v, "200"), bad if v is None else good] for tag, time, v in readings(ROWS)]
    others = [["AT-100", *row[1:]] for row in rows[::6]] * by_tag
    reads_right(tmp_path, [header, *(sorted(others + rows) if by_tag else rows)])
    assert {tag.name for tag in survey([tmp_path / "h.csv"]).tags} - {"AT-100"} == set(TAGS)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("{}_Q", 192, 0),
        ("Calidad {}", "Buena", "Mala"),
        ("", "Good", "Bad"),
        ("Güte", "gut", "schlecht"),
        ("{}.Valid", 1, 0),
    ],
)
def test_a_quality_beside_each_tag(tmp_path, name, good, bad):
    header = ["Time", *(cell for tag in TAGS for cell in (tag, name.format(tag)))]
    rows = [
        [t.strftime(ISO), *(c for v in own for c in (point(v, "200"), bad if v is None else good))] for t, own in ROWS
    ]
    reads_right(tmp_path, [header, *rows])


def test_a_quality_that_is_not_used_gets_a_note_that_leads_to_its_use(tmp_path):
    rows = [[tag, t.strftime(ISO), point(v, "200"), "Rossz" if v is None else "Jó"] for tag, t, v in readings(ROWS)]
    path = save(tmp_path / "h.csv", ["Név,Idő,Érték,Minőség", *rows])
    assert 'column 4, "Minőség", may be a quality' in read(tmp_path, path)[1]
    reads_right(tmp_path, path, '[history]\ngood_quality = ["Jó"]')
    notes = reads_right(tmp_path, [[*HEADER, "Bearing condition"], *([*row, "Bad"] for row in BODY)])
    assert '"Bearing condition", may be a quality' in notes


def in_zone(zone):
    zone = ZoneInfo(zone) if isinstance(zone, str) else timezone(timedelta(hours=zone))
    return wide(ROWS, lambda time: time.astimezone(zone).strftime(ISO))[1:]


@pytest.mark.parametrize(
    ("text", "zone"),
    [
        ("UTC-03:00", -3),
        ("GMT−4", -4),
        ("+05:30", 5.5),
        ("America/Santiago", -4),
        ("AWST", 8),
        ("EDT", -4),
        ("МСК", 3),
        ("北京时间", 8),
        ("Eastern Time", -4),
        ("local", 3),
    ],
)
def test_a_zone_in_the_header_a_title_or_a_column(tmp_path, text, zone):
    rows = in_zone(zone)
    reads_right(tmp_path, [[f"Time ({text})", *TAGS], *rows])
    reads_right(tmp_path, ["Plant WEST", ["Zona horaria:", text], HEADER, *rows])
    reads_right(tmp_path, [[*HEADER, "TZ"], *([*row, text] for row in rows)])


def test_a_zone_in_a_sentence_a_row_of_units_or_an_earlier_sheet(tmp_path):
    reads_right(tmp_path, ["All times are in AWST", HEADER, *in_zone(8)])
    reads_right(tmp_path, [HEADER, ["UTC", "m3/h", "kPa", "%", "SG", "rpm", "kW"], *in_zone(0)])
    sheets = {"Info": [["Time zone", "Australia/Perth"]], "Data": [HEADER, *in_zone(8)]}
    reads_right(tmp_path, save_workbook(tmp_path / "h.xlsx", sheets))


@pytest.mark.parametrize(
    "heading",
    [
        [["Time (EST)", *TAGS]],
        [["Time CST", *TAGS]],
        ["Time zone: Mine 2", HEADER],
        ["Made 2025-08-01 10:00 UTC", HEADER],
    ],
)
def test_a_zone_in_doubt_stops_until_the_config_says(tmp_path, heading):
    stops(tmp_path, [*heading, *in_zone(-5)], "says .* set timezone")
    reads_right(tmp_path, tmp_path / "h.csv", '[history]\ntimezone = "Etc/GMT+5"')


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Date,Time,", "%m/%d/%Y,%I:%M:%S,%p"),
        ("Timestamp,Meridiem", "%Y-%m-%d %I:%M,%p"),
        ("Hora,Turno,Equipe,Data", "%H:%M,Noite,B,%d/%m/%Y"),
        ("Date,Shift,Time", "%Y-%m-%d,AM,%H:%M"),
        ("Date,Hour,Minute", "%Y-%m-%d,%-H,%-M"),
        ("时间", "%Y年%-m月%-d日%-H时%-M分%-S秒"),
        ("Date", "%d/%m/%Y %Hh%M"),
        ("Date", "%Y %m %d %H:%M"),
        ("Día,Mes,Año,Hora,Minuto", "%-d,%-m,%Y,%-H,%-M"),
        ("Date,Time", "%Y%m%d,%H%M%S"),
        ("시간", "%Y년 %m월 %d일 %H시 %M분"),
        ("Время", "%d июля %Y г. %H:%M"),
        ("Last calibrated,Time", "%Y-%m-%d 00:00,%Y-%m-%d %H:%M"),
    ],
)
def test_a_time_in_other_forms_and_columns(tmp_path, header, form):
    reads_right(tmp_path, [",".join(row) for row in wide(ROWS, local(form), header=[header, *TAGS])])


@pytest.mark.parametrize("name", ["Hora de muestreo", "Lab"])
def test_a_second_time_does_not_become_the_clock(tmp_path, name):
    rows = [[*row[:3], row[0][:14] + "00:00", *row[3:]] for row in BODY]
    assert f'not by "{name}"' in reads_right(tmp_path, [[*HEADER[:3], name, *HEADER[3:]], *rows])


def test_a_workbook_whose_dates_were_half_swapped(tmp_path):
    def book(convert):
        rows = [[convert(t) if t.day <= 12 else f"{t:%d/%m/%Y %H:%M}", *values] for t, *values in typed(ROWS)]
        return save_workbook(tmp_path / "h.xlsx", {"Data": [HEADER, *rows]})

    stops(tmp_path, book(lambda time: time.replace(day=time.month, month=time.day)), "7 December for 12 July")
    reads_right(tmp_path, book(lambda time: time))


@pytest.mark.parametrize(
    ("name", "labels"), [("Bomba", ("B1", "B2")), ("Line", ("North", "South")), ("Pump no", (1, 2))]
)
def test_rows_of_two_pumps_stop_until_the_config_chooses(tmp_path, name, labels):
    rows = [[*row, label] for label, own in zip(labels, (OTHER, ROWS), strict=True) for row in wide(own)[1:]]
    stops(tmp_path, [[*HEADER, name], *rows], f'column = "{labels[0]}.FT-101"')
    reads_right(tmp_path, tmp_path / "h.csv", config=choosing(labels[1]))
    assert f"{labels[1]}.FT-101" in [tag.name for tag in survey([tmp_path / "h.csv"]).tags]


@pytest.mark.parametrize(
    ("titles", "later_s"), [(("East", "West"), 0), (("East", "West"), 20), (("Pump 1", "Pump 2"), 10**6)]
)
def test_sheets_of_two_pumps_stop_until_the_config_chooses(tmp_path, titles, later_s):
    other = [[time + timedelta(seconds=later_s), *values] for time, *values in typed(OTHER)]
    path = save_workbook(tmp_path / "h.xlsx", {titles[0]: [HEADER, *other], titles[1]: [HEADER, *typed(ROWS)]})
    stops(tmp_path, path, f'tables for "{titles[0]}" and "{titles[1]}"')
    reads_right(tmp_path, path, config=choosing(titles[1]))


def test_tables_of_two_pumps_under_each_other_stop(tmp_path):
    stops(tmp_path, ["East", *wide(ROWS), "", "West", *wide(OTHER)], "twice for the same times")


def long_with(labels):
    both = zip(readings(OTHER), readings(ROWS), strict=True)
    rows = [
        [t.strftime(ISO), tag, label, point(v)] for two in both for label, (tag, t, v) in zip(labels, two, strict=True)
    ]
    return ["Time,Tag,Kind,Value", *rows]


@pytest.mark.parametrize(
    "labels", [("SP", "PV"), ("Sollwert", "Istwert"), ("Maximum", "Average"), ("最小值", "平均值")]
)
def test_the_measurement_is_read_and_not_its_set_point_or_extremes(tmp_path, labels):
    assert f'only those with "{labels[1]}"' in reads_right(tmp_path, long_with(labels))


def test_rows_with_unknown_labels_stop_until_the_config_chooses(tmp_path):
    stops(tmp_path, long_with(("Wanted", "Got")), 'rows for "Wanted" and "Got"')
    reads_right(tmp_path, tmp_path / "h.csv", config=CONFIG.replace('", unit', '.Got", unit'))


def spread(value):
    return [point(value and value * factor) for factor in (0.9, 1, 1.1)]


@pytest.mark.parametrize(
    "forms",
    [
        ["{tag} {of}"],
        ["{tag} ({of})"],
        ["{of}({tag})"],
        ["{tag}.{of}"],
        ["{first}", "{of}"],
        ["{tag}", "{of}"],
        ["{first}", "Mill", "{of}"],
    ],
)
def test_min_avg_and_max_side_by_side(tmp_path, forms):
    kinds = [{"tag": tag, "of": of, "first": tag * (of == "Min")} for tag in TAGS for of in ("Min", "Avg", "Max")]
    heading = [["Time" * (form == forms[-1]), *(form.format(**kind) for kind in kinds)] for form in forms]
    reads_right(tmp_path, [*heading, *([t.strftime(ISO), *(c for v in own for c in spread(v))] for t, own in ROWS)])


@pytest.mark.parametrize("header", ["Tag,Time,Min,Avg,Max", "Variable,Fecha,Mínimo,Promedio,Máximo"])
def test_min_avg_and_max_in_a_long_table(tmp_path, header):
    reads_right(tmp_path, [header, *([tag, time.strftime(ISO), *spread(v)] for tag, time, v in readings(ROWS))])


def test_a_column_for_each_type_of_number(tmp_path):
    def cells(value):
        return ["NULL", point(value)] if value is None or value % 1 else [point(value), "NULL"]

    rows = [[tag, *cells(v), time.strftime(ISO)] for tag, time, v in readings(ROWS)]
    reads_right(tmp_path, ["path,value_int,value_double,ts", *rows])


@pytest.mark.parametrize(("shown", "factor"), [("0%", 0.01), ("#,##0.0 %", 0.01), ('0.0"%"', 1), (r"0\%", 1)])
def test_cells_formatted_as_percent(tmp_path, shown, factor):
    rows = [[None, *row[:3], row[3] * factor, *row[4:]] for row in typed(ROWS)]
    path = save_workbook(tmp_path / "h.xlsx", {"Notes": [["None"]], "Data": [[], [], [None, *HEADER], *rows]})
    book = openpyxl.load_workbook(path)
    for cell in book["Data"]["E"][3:]:
        cell.number_format = shown
    book.save(path)
    reads_right(tmp_path, path)


@pytest.mark.parametrize("suffix", [" K", "k", " K m³/h"])
def test_thousands_in_short_form(tmp_path, suffix):
    reads_right(tmp_path, wide(ROWS, number=lambda v: f"{v / 1000:.4f}{suffix}" if v and v > 1000 else point(v)))


@pytest.mark.parametrize("blank", ["\n", ",,\r\n"])
def test_blank_lines_cost_little_memory(tmp_path, blank):
    path = save(tmp_path / "h.csv", wide(ROWS))
    path.write_bytes(gzip.compress(path.read_bytes() + blank.encode() * 5_000_000, 1))
    tracemalloc.start()
    reads_right(tmp_path, path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("Confidence", "100", "0"), ("Cal.", "G", "B"), ("Remark", "", "Bad"), ("Good,Questionable", "True,0", "True,1")],
)
def test_other_marks_of_a_bad_reading(tmp_path, header, good, bad):
    rows = [f"{tag},{time:{ISO}},{point(v, '200')},{bad if v is None else good}" for tag, time, v in readings(ROWS)]
    reads_right(tmp_path, [f"Tag,Time,Value,{header}", *rows])


@pytest.mark.parametrize("lower", [("Valor", "Calidad"), ("数值", "质量")])
def test_value_and_quality_under_each_tag(tmp_path, lower):
    rows = [[t.strftime(ISO), *(c for v in own for c in (point(v, "200"), 192 * (v is not None)))] for t, own in ROWS]
    reads_right(tmp_path, [["", *(tag for tag in TAGS for _ in lower)], ["Time", *lower * 6], *rows])


@pytest.mark.parametrize(
    ("name", "states"), [("Estado", ("OK", "Parada")), ("Trip", ("No fault", "Fault")), ("Zone", ("WEST", "WEST"))]
)
def test_a_column_about_the_plant_changes_no_reading(tmp_path, name, states):
    reads_right(tmp_path, [[*HEADER, name], *([*row, states[n // 110]] for n, row in enumerate(BODY))])


def test_a_zone_in_a_footnote_and_titles_that_state_none(tmp_path):
    reads_right(tmp_path, [HEADER, *in_zone(-3), "", "All times in GMT-3"])
    reads_right(tmp_path, ["Start time: -1h", "From 2025-07-12 09:00", "Mill WEST PDT-101", HEADER, *BODY])


def test_pumps_that_follow_each_other_or_take_turns_stop(tmp_path):
    stops(tmp_path, ["Pump P-101", *wide(ROWS[:100]), "", "Pump P-102", *wide(OTHER[100:])], '"P-101" and "P-102"')
    reads_right(tmp_path, tmp_path / "h.csv", config=choosing("P-101"), wanted=ROWS[:100])
    stops(tmp_path, [[*HEADER, "Línea"], *([*row, ("Norte", "Sur")[n % 2]] for n, row in enumerate(BODY))], "Norte")


def test_a_shared_instrument_may_be_on_each_pumps_sheet(tmp_path):
    sister = [["Time", "FT-201", "LT-101"], *([row[0], 1000, row[3]] for row in typed(ROWS))]
    reads_right(tmp_path, save_workbook(tmp_path / "h.xlsx", {"P-101": [HEADER, *typed(ROWS)], "P-102": sister}))


def test_unknown_words_under_each_tag_stop_until_the_config_chooses(tmp_path):
    heading = [["", *(cell for tag in TAGS for cell in (tag, "", ""))], ["Tid", *["Lägsta", "Medel", "Högsta"] * 6]]
    stops(
        tmp_path,
        [*heading, *([t.strftime(ISO), *(c for v in own for c in spread(v))] for t, own in ROWS)],
        "FT-101 Medel",
    )
    reads_right(tmp_path, tmp_path / "h.csv", config=CONFIG.replace('", unit', ' Medel", unit'))
