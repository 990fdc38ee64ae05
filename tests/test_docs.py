import re
from pathlib import Path

import pytest

from docs.generate_reference import pages
from slurrywatch.alerts.alarm import Kind
from slurrywatch.model.events import EventKind

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_references_match_the_code():
    assert [path.name for path, text in pages() if path.read_text("utf-8") != text] == [], "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_a_section_find_it(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text("utf-8"))
    assert [(name, part) for name, part in links if part not in anchors(page.parent / (name or page.name))] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_linked_from_another(page):
    others = "".join(other.read_text("utf-8") for other in PAGES if other != page)
    assert re.search(rf"[(/]{re.escape(page.name)}[)#]", others)


def test_every_alert_has_advice_and_every_event_is_listed():
    advice = (ROOT / "docs/alerts.md").read_text("utf-8").split("Some rules stay silent")[0]
    assert [kind for kind in Kind if f"`{kind}`" not in advice] == []
    events = (ROOT / "docs/results.md").read_text("utf-8")
    assert [kind for kind in EventKind if f"`{kind}`" not in events] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_modules_that_a_page_names_exist(page):
    modules = [path.as_posix() for folder in ("edge", "tests", "grafana") for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`", page.read_text("utf-8"))
    assert [name for name in named if not any(module.endswith(f"/{name}") for module in modules)] == []
