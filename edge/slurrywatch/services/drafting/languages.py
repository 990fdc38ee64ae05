"""Puts the words of a tag's name into English, so that one set of rules guesses in every language.

Spanish, Portuguese and Russian words are matched whole, without accents; Chinese ones anywhere. The lists are
model-made.
"""

import re
from functools import lru_cache

from slurrywatch.tabular.cells import unaccented

# By English word: Spanish and Portuguese, Russian, and Chinese. The first that fits wins.
_WORDS = {
    "differential": (r"diferencial", r"перепад.*|дифф?(?:еренц.*)?", "差压|压差"),
    "flow": (r"caudal.*|flujo.*|vazao|vaz|fluxo|gasto", r"расход.*|подача|производительност.*", "流量"),
    "pressure": (r"presion|pressao", r"давл.*", "压力|压强"),
    "level": (r"nivel|niv", r"уров.*", "液位|料位|物位|水位|池位"),
    "density": (r"densidade?|solidos?|concentra(?:cion|cao)", r"плотн.*|тверд.*|концентрац.*", "密度|浓度|比重"),
    "speed": (
        r"velocidade?|veloc|vel|rota(?:cao|coes|cion)|revoluciones|giro|fre[cq]uencia|frec",
        r"скорост.*|оборот.*|частот[аы]|вращени.*",
        "转速|速度|频率|转数",
    ),
    "current": (r"corrien?te|corrente|corr|intensidad|ampera[jg]em?", r"ток[аи]?", "电流"),
    "voltage": (r"tension|tensao|volta[jg]em?", r"напряж.*", "电压"),
    "power": (r"potencia|pot", r"мощн.*", "功率"),
    "torque": (r"par|torque|conjugado", r"момент.*", "扭矩|转矩|力矩"),
    "temperature": (r"temperatura", r"темп(?:ератур.*)?", "温度"),
    "cyclones": (r"(?:hidro)?ciclones", r"(?:гидро)?циклон(?:ы|ов)", "旋流器(?=.*[数开])"),
    "gas": (r"aire?|ar", r"газ.*|воздух.*", "含气[率量]"),
    "suction": (r"succion|succao|aspira(?:cion|cao)|entrada", r"всас.*|вход.*", "入口|进口|吸入口?"),
    "discharge": (r"descarga|impulsion|recalque|salida|saida", r"нагнет.*|напор.*|выход.*", "出口|排出口?"),
    "setpoint": (r"consigna|referencia", r"задани.*|уставк.*", "设定值?|给定值?"),
    "bearing": (r"rodamientos?|cojinetes?|descansos?|manca(?:l|is)|rolamentos?", r"подшипн.*", "轴承"),
    "seal": (r"sellos?|selagem|selo|gaxeta|prensaestopas?", r"уплотн.*|сальник.*", "轴封|密封|水封"),
    "winding": (r"devanados?|bobinados?|enrolamentos?", r"обмот.*|статор.*", "绕组|定子"),
    "oil": (r"aceite|oleo", r"масл.*", "油"),
    "vibration": (r"vibra(?:cion|cao)", r"вибр.*", "振动"),
    "valve": (r"valvula", r"клапан.*|задвижк.*", "阀门?"),
    "alarm": (r"alarm[ae]|limite", r"авари.*|предел.*", "报警|[上下]限"),
    "total": (r"acumulad[oa]|totalizador", r"суммарн.*|накоплен.*", "累[计积]"),
    "pump": (r"bombas?|bba", r"насос.*", "(?:渣浆|矿浆|砂)?泵"),
    "motor": (r"variador|inversor", r"(?:электро)?двигател.*|привод.*", "电动?机|变频器?"),
    "sump": (r"caj[ao]n?|caixa|pozo|poco|cuba|sumidero|(?:es)?tanque", r"зумпф.*|бак[ае]?", "[池槽箱]"),
    "slurry": (r"pulpa|polpa|lodo|lama", r"пульп.*|шлам.*", "矿浆|浆液|料浆"),
    "open": (r"abiert[oa]s|abert[oa]s", r"открыт.*", "开启|数量"),
    "": (r"de|del|da|do|dos|das|la|el|en|na|no", r"на|в|во|сила", "的|号|瞬时|运行|反馈"),
}
_CHINESE = [(re.compile(chinese), f" {english} ") for english, (_, _, chinese) in _WORDS.items()]


def chinese_in_english(name: str) -> str:
    """Replaces the Chinese words that are known, and puts spaces around them, as Chinese has none."""
    for pattern, english in _CHINESE:
        name = pattern.sub(english, name)
    return name


@lru_cache(2**14)
def in_english(word: str) -> str:
    """Gives a lower-case word in English, or as it is if it is not known. Words such as "de" give nothing."""
    plain = unaccented(word)
    known = (english for english, (latin, russian, _) in _WORDS.items() if re.fullmatch(f"{latin}|{russian}", plain))
    return next(known, word)
