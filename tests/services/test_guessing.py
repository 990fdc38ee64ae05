import pytest

from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.sources.history.survey import Tag, survey
from tests.sources.history.exports import save, wide

SIGNALS = [
    "gland_pressure",
    "flow",
    "discharge_pressure",
    "suction_pressure",
    "sump_level",
    "density",
    "speed",
    "current",
]


@pytest.mark.parametrize(
    "names",
    [
        "Presión sello|Flujo a ciclones|Presión impulsión|PRESION_SUCCION|Nivel cajón|Sólidos|Velocidad|Amperaje",
        "Pressão selo|VAZAO|Pressão de recalque|Pressão de sucção|Nível da caixa|Densidade|Rotação|Corrente",
        "Давл. уплотнения|Расход пульпы|Давл. на выходе|Давление на всасе|Уровень зумпфа|Плотность|Обороты|Сила тока",
        "轴封水压力|矿浆流量|泵出口压力|泵入口压力|泵池液位|矿浆浓度|电机转速|电机电流",
    ],
)
def test_names_in_other_languages(names):
    wanted = names.split("|")
    (pump,) = propose_pumps([Tag(name, "", 50, 60) for name in ("Давление масла", "Corrente alarme", *wanted)])
    assert {signal.value: found.tag.name for signal, found in pump.signals.items()} == dict(
        zip(SIGNALS, wanted, strict=True)
    )


@pytest.mark.parametrize("form", ["{}#渣浆泵流量|{}#渣浆泵电流", "Расход насоса №{}|Ток двигателя насоса №{}"])
def test_pumps_are_told_apart_in_other_languages(form):
    names = [name.format(number) for number in (1, 2) for name in form.split("|")]
    pumps = propose_pumps([Tag(name, "", 50, 60) for name in names])
    found = {pump.id: [guess.tag.name for guess in pump.signals.values()] for pump in pumps}
    assert found == {"P-1": names[:2], "P-2": names[2:]}


def test_units_in_russian_and_after_a_stray_quote(tmp_path):
    header = ["Время", "Расход, м3/ч", "Давление (кПа)", 'Level (%)"', "Плотность, т/м3", "Обороты, об/мин", "N, кВт"]
    (pump,) = propose_pumps(survey([save(tmp_path / "h.csv", wide(header=header), ";")]).tags)
    assert [found.unit for found in pump.signals.values()] == ["m3/h", "kPa", "%", "t/m3", "rpm", "kW"]


def test_a_status_bit_is_the_running_signal_and_an_hour_counter_is_not():
    tags = [Tag("Flow", "", 50, 60), Tag("Running hours", "", 900, 1000), Tag("Pump running", "", 1, 1)]
    (pump,) = propose_pumps(tags)
    assert pump.signals["running"].tag.name == "Pump running"
