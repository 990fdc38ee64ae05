"""The page, the plan, the report and the set-up page in other languages."""

import re
from html.parser import HTMLParser

import pytest
from playwright.sync_api import expect

from slurrywatch.text import formats, language
from slurrywatch.web.rendering import environment
from tests.peers.chromium import visiting
from tests.text.catalogs import PACKAGE
from tests.web.setup.driving import Engineer, running_setup
from tests.web.visits import chart_specs, client_of, configured, json_of, raise_alarm, text_of

IN_PORTUGUESE = 'timezone = "UTC"\nlanguage = "pt"'
SPOKEN_ATTRIBUTES = {"title", "aria-label", "placeholder", "data-label", "data-confirm", "data-done", "data-not-saved"}
SAME_IN_ALL_LANGUAGES = {"BEP", "CSV", "Excel", "JSON", "UTC", "kWh", "MWh", "kPa", "rpm", "min"}


class Words(HTMLParser):
    """Gathers the text that a reader can meet."""

    def __init__(self, html):
        super().__init__()
        self.texts = []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.texts += [value for name, value in attributes if name in SPOKEN_ATTRIBUTES]

    def handle_data(self, data):
        if not self.cdata_elem:
            self.texts.append(data)


class Bracketed(dict):
    def get(self, english, default):
        return f"⟦{english}⟧" if english in self else default


def untranslated_words(html):
    texts = Words(html).texts
    for spec in chart_specs(html):
        texts += [spec["layout"][axis]["title"].get("text", "") for axis in ("xaxis", "yaxis")]
        texts += [trace["name"] + re.sub("%{.*?}|<.*?>", "", trace.get("hovertemplate", "")) for trace in spec["data"]]
    text, count = " ".join(texts), 1
    while count:
        text, count = re.subn("⟦[^⟦⟧]*⟧", " ", text)
    return set(re.findall(r"[A-Za-z_.]{3,}", text))


@pytest.mark.parametrize("path", ["/", "/pumps/A-1", "/pumps/B-2", "/plan", "/report.html"])
async def test_every_word_comes_from_the_catalog(plant, monkeypatch, path):
    catalog = Bracketed(language.translations("pt"))
    monkeypatch.setattr(language, "translations", lambda _: catalog)
    config = configured(plant, site=IN_PORTUGUESE)
    raise_alarm(config)
    async with client_of(config) as client:
        html = await text_of(client, path)
    html = re.sub(r'<ul class="readings inputs">.*?</ul>', "", html)  # These are the config's keys.
    with language.in_language("pt"):
        months = set(formats.conventions().months)
    users_words = {*config.site.name.split(), "Something", "wrong."}
    assert "⟦" in html
    assert untranslated_words(html) - SAME_IN_ALL_LANGUAGES - months - users_words == set()


def test_no_template_has_words_outside_the_catalog():
    """This reaches the branches that no rendering does, and the set-up page. `duty` stays English."""
    for path in set(PACKAGE.rglob("*.html")) - {PACKAGE / "web/templates/duty.html"}:
        html = "".join(text for _, kind, text in environment().lex(path.read_text()) if kind == "data")
        html = re.sub(r'id="" autocomplete.*|<script.*?</script>', "", html)  # A macro for attributes; chart data.
        assert untranslated_words(html) - SAME_IN_ALL_LANGUAGES - {"slurrywatch"} == set(), path


async def test_pages_follow_the_browser_and_files_follow_the_site(plant):
    async with client_of(configured(plant, site=IN_PORTUGUESE)) as client:
        for accepted, code, heading in (("es-PE", "es", "Cronograma"), ("en", "en", "Timeline"), ("de", "pt", "Plano")):
            response = await client.get("/plan", headers={"Accept-Language": accepted})
            html = await response.text()
            assert f'<html lang="{code}">' in html and heading in html
            assert (response.headers["Content-Language"], response.headers["Vary"]) == (code, "Accept-Language")
        client.headers["Accept-Language"] = "es"
        assert "altura" in (await json_of(client, "/api/pumps/B-2"))["verdict"]
        header, *rows = (await text_of(client, "/plan.csv")).splitlines()
        assert "rebuild_on" in header and "Não há data a programar" in "".join(rows)


def test_set_up_speaks_the_browsers_language_and_gives_it_to_the_site(browser, imported, tmp_path):
    (folder := tmp_path / "work").mkdir()
    with running_setup(folder) as url, visiting(browser, url, locale="es-CL") as page:
        engineer = Engineer(page)
        page.get_by_label("Suelte aquí los archivos").set_input_files(sorted(imported.glob("*.csv")))
        engineer.wait()
        engineer.follow("Siguiente: confirmar las columnas")
        engineer.follow("Siguiente: describir las bombas")
        engineer.type("Diámetro del impulsor", "1200")
        expect(page.get_by_role("alert")).to_contain_text("Falta la unidad")
        expect(page.get_by_label("Español")).to_be_checked()
