"""The catalogs, and how each language writes."""

import subprocess
import sys
from datetime import date
from string import Formatter
from zoneinfo import ZoneInfo

import pytest

from slurrywatch.model.messages import Message
from slurrywatch.text import display, formats, labels
from slurrywatch.text.language import in_language, preferred_language
from slurrywatch.text.notices import NoticeWriter, PumpSummary
from slurrywatch.text.sentences import Locale, sentence
from tests.text.catalogs import TRANSLATED, extracted, read


@pytest.fixture(scope="module")
def english():
    return {message.id for message in extracted() if message.id}


def fields(text):
    return sorted((name, spec, conversion) for _, name, spec, conversion in Formatter().parse(text) if name is not None)


@pytest.mark.parametrize("language", TRANSLATED)
def test_the_catalog_is_up_to_date_and_whole(language, english):
    messages = [message for message in read(language) if message.id]
    assert {message.id for message in messages} == english, "Run `make translations`, and translate what it adds."
    assert [message.id for message in messages if message.fuzzy or not message.string] == []
    assert [message.id for message in messages if fields(message.id) != fields(message.string)] == []


@pytest.mark.parametrize(
    ("language", "number", "day", "listed"),
    [
        ("en", "−12,345.7", "5 Dec 2026", "A, B and C"),
        ("es", "−12.345,7", "5 dic 2026", "A, B y C"),
        ("pt", "−12.345,7", "5 dez 2026", "A, B e C"),
    ],
)
def test_numbers_dates_and_lists_are_local(language, number, day, listed):
    with in_language(language):
        assert display.number(-12345.67) == number
        assert formats.written(date(2026, 12, 5)) == day
        assert formats.listed("ABC") == listed
    assert display.number(-12345.67) == "−12,345.7"


def test_a_sentence_has_local_values_and_leaves_a_users_text_alone():
    message = Message("rise_vibration", pump="P-1.5,a", signal="vibration_de", value=7.25, normal=2.0)
    assert sentence(message, Locale(language="es")).startswith("P-1.5,a: la vibración de subió a 7,2 mm/s")
    with in_language("pt"):
        assert labels.key_label("stage_2_speed") == "Rotação do estágio 2"


def test_notices_are_in_the_writers_language():
    writer = NoticeWriter("Mina", Locale(ZoneInfo("America/Sao_Paulo"), language="pt"))
    summary = writer.weekly_summary([PumpSummary("P-1", Message("health_plan_rebuild"), 1234.0)], [], 0)
    assert summary.title == "Mina: Resumo semanal das bombas"
    assert summary.message.splitlines() == [
        "P-1: Planeje uma reforma da parte úmida. O desgaste desperdiça 1.200 kWh por dia.",
        "",
        "Não há alertas abertos.",
    ]
    assert writer.combined([summary, writer.test(0)])[0] == "Mina: 2 avisos"


@pytest.mark.parametrize(
    ("header", "language"),
    [
        ("es-CL,es;q=0.9,en;q=0.8", "es"),
        ("de, EN-us;q=0.5, es;q=0.7", "es"),
        ("en, es", "en"),
        ("es;q=0, fr", "pt"),
        ("*", "pt"),
        ("", "pt"),
        ("es;q=nan, es;q=x, ../es", "pt"),
    ],
)
def test_the_browsers_best_known_language_is_picked(header, language):
    assert preferred_language(header, otherwise="pt") == language


def test_english_does_not_load_babel():
    code = (
        "import sys; from slurrywatch.web import rendering; from slurrywatch.text import display, labels;"
        "display.number(1.5); labels.key_label('flow'); sys.exit('babel' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
