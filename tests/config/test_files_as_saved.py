import pytest

from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.tabular.small import read_table
from tests.plants import config_from
from tests.sources.history.exports import CONFIG, save, save_workbook

WITH_CURVE = CONFIG + '[pumps.P-101.curve]\nspeed = "340 rpm"\nfile = "curve.csv"\n'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_a_config_as_notepad_saves_it(tmp_path, encoding, end):
    (tmp_path / "saved.toml").write_bytes(CONFIG.replace("\n", end).encode(encoding))
    assert load_config(tmp_path / "saved.toml") == config_from(tmp_path, CONFIG)


@pytest.mark.parametrize(
    ("new", "hint"),
    [
        ("“1.2 m”", "straight quotes"),
        ("1.2 m", "with its unit in quotes"),
        (r'"AI\FT"', "single quotes"),
        ("9" * 5000, "TOML"),
    ],
)
def test_slips_of_syntax_get_a_hint(tmp_path, new, hint):
    with pytest.raises(UserError, match=hint):
        config_from(tmp_path, CONFIG.replace('"1.2 m"', new))


@pytest.mark.parametrize(
    "lines",
    [
        ["Flow (m3/h),Head (m),Efficiency (%)", "900,28.5,45", "1800,25,75.5", "3600,17,70"],
        ["Pumpe 200, 340 rpm", "", "Q;H;Eta;Power", "m³/h;m;%;kW", "3.600;17;70;9", "1.800;25;75,5;8", "900;28,5;45;7"],
        ["flow_l_s\thead_m\tefficiency\tNPSHr", "250\t28.5\t0.45\t", "500\t25\t0.755\t", "1000\t17\t0.7\t"],
        ["Capacity,TDH,Eff.", "250 l/s,28.5 m,45%", "500 l/s,25 m,75.5%", "1000 l/s,17 m,70%"],
    ],
)
def test_a_curve_from_a_small_table(tmp_path, lines):
    save(tmp_path / "curve.csv", lines, encoding="cp1252", end="\r\n")
    curve = config_from(tmp_path, WITH_CURVE).pump("P-101").model.curve
    assert (*curve.flows, *curve.heads, *curve.efficiencies) == pytest.approx(
        [0.25, 0.5, 1, 28.5, 25, 17, 0.45, 0.755, 0.7]
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Flow,Head (m)|1,9|2,8|3,7", "the flow column needs one unit"),
        ("Flow (kW),Head (m)|1,9|2,8|3,7", "is a unit of power"),
        ("Flow (l/s),Head (m)|1,9|2,|3,7", "line 3: the head is empty"),
        ("Flow (l/s),Head (m)|1,9|2,8,5|3,7", "line 3 has more cells"),
        ("Flow (l/s);Head (m)|1,000;9|2,000;8|3,000;7", "can be read in two ways"),
        ("Flow (l/s),Head (m),Head (ft)|1,9,9|2,8,8|3,7,7", "more than one head"),
        ("1,9|2,8|3,7", "needs a header"),
    ],
)
def test_a_curve_that_could_be_misread_is_refused(tmp_path, text, message):
    save(tmp_path / "curve.csv", text.split("|"))
    with pytest.raises(UserError, match=rf"curve\.file: .*{message}"):
        config_from(tmp_path, WITH_CURVE)


def test_a_small_table_keeps_its_text_and_line_numbers(tmp_path):
    rows = [
        ["Date", "Note"],
        [],
        ["2025-01-06", "Замена рабочего колеса; новая футеровка,\nпроверка зазора"],
        ["2025-02-06", ""],
    ]
    workbook, text = save_workbook(tmp_path / "a", {"Log": rows}), save(tmp_path / "b", rows, ";", "cp1251", quote=True)
    assert read_table(workbook) == {1: rows[0], 3: rows[2], 4: rows[3]}
    assert read_table(text) == {1: rows[0], 3: rows[2], 5: rows[3]}


@pytest.mark.parametrize(
    ("note", "encoding"),
    [
        *((note, "gbk") for note in ("更换叶轮", "大修", "调整间隙，检查护套", "叶轮磨损严重 已更换")),
        *(
            (note, "cp1251")
            for note in ("Замена колеса", "ремонт", "ТО-2", "ЗАМЕНА РАБОЧЕГО КОЛЕСА", "Зазор 2 мм, насос №1")
        ),
        *((note, "cp1252") for note in ("Revisão após inspeção", "Größe geändert, 20 °C", "MANUTENÇÃO E INSPEÇÃO")),
    ],
)
def test_a_short_note_survives_its_code_page(tmp_path, note, encoding):
    rows = [["date", "pump", "kind", "note"], ["2025-01-06", "P-101", "impeller", note]]
    assert read_table(save(tmp_path / "log.csv", rows, encoding=encoding))[2] == rows[1]


POINTS = "900,28.5|1800,25|3600,17"
SLOWER = "800,22|1600,19.5|3200,13"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"Vazão (m³/h),Altura manométrica (m)|{POINTS}", "cp1252"),
        (f"Förderstrom Q [m³/h],Förderhöhe H [m]|{POINTS}", "cp1252"),
        (f"Caudal [m³/h],Altura [m.c.a.]|{POINTS}", "cp1252"),
        (f"Wydajność (m3/h),Wysokość (m),NPSH site (m)|{POINTS.replace('|', ',9|')},9", "utf-8"),
        (f"Speed range 200-700 rpm|Flow at 340 rpm (m3/h),Head (m)|{POINTS}", "utf-8"),
        ("Подача, м3/ч;Напор, м|900;28,5|1800;25|3600;17", "cp1251"),
        (f"流量Q(m3/h),扬程H(m)|{POINTS}", "gbk"),
        (f"Motor 1480 rpm|Flow (m3/h),Head (m),NPSHa (m)|{POINTS.replace('|', ',9|')},9", "utf-8"),
        ("RPM,Flow (m3/h),Head (m)|300,800,22|,1600,19.5|,3200,13|340,900,28.5|,1800,25|,3600,17", "utf-8"),
        (f"Flow (m3/h),Head (m)|300 rpm|{SLOWER}|340 rpm|{POINTS}", "utf-8"),
        (f"n = 340 1/min|Q (m3/h),H (m)|{POINTS}|n = 300 1/min|Q (m3/h),H (m)|{SLOWER}", "utf-8"),
        ("Flow (m3/h),Head at 300 rpm (m),Head at 340 rpm (m)|900,22,28.5|1800,19,25|3600,,17", "utf-8"),
        ("300 rpm,,340 rpm,|Q (m3/h),H (m),Q (m3/h),H (m)|800,22,900,28.5|1600,19,1800,25|3200,13,3600,17", "utf-8"),
    ],
)
def test_the_curve_for_the_configs_speed_in_any_language(tmp_path, text, encoding):
    save(tmp_path / "curve.csv", text.split("|"), encoding=encoding)
    curve = config_from(tmp_path, WITH_CURVE).pump("P-101").model.curve
    assert (*curve.flows, *curve.heads, *curve.npsh) == pytest.approx([0.25, 0.5, 1, 28.5, 25, 17])


def test_a_sheet_for_each_speed_and_blanks_at_shut_off(tmp_path):
    header = ["Flow (l/s)", "Head (m)", "Efficiency (%)", "NPSHr (m)"]
    points = [[0, 30, "-", None], [250, 28, 45, 3], [500, 25, 75, None], [1000, 17, 70, 6]]
    save_workbook(tmp_path / "curve.csv", {"300 rpm": [header, *points[1:]], "340 rpm": [header, *points]})
    curve = config_from(tmp_path, WITH_CURVE).pump("P-101").model.curve
    assert (*curve.efficiencies, *curve.npsh) == pytest.approx([0, 0.45, 0.75, 0.7, 3, 3, 4, 6])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Pump 10/8 at 300 rpm|Flow (m3/h),Head (m)|{POINTS}", "for 300 rpm, but the config says 340"),
        (f"Flow (m3/h),Head (m)|{POINTS}|Drawn for n = 300", "for 300 rpm"),
        (f"Speed (rpm),300|Flow (m3/h),Head (m)|{POINTS}", "for 300 rpm"),
        (f"Flow (m3/h),Head (m)|{POINTS}|{SLOWER}", "line 3: the head rises again"),
        ("Flow (l/s),Head (m),NPSHr (m)|1,9,2|2,8,3|3,7,", "line 4: the npsh_required is empty"),
    ],
)
def test_a_curve_for_another_speed_or_several_is_refused(tmp_path, text, message):
    save(tmp_path / "curve.csv", text.split("|"))
    with pytest.raises(UserError, match=message):
        config_from(tmp_path, WITH_CURVE)
