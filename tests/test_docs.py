import re
from pathlib import Path

import pytest

from docs.generate_reference import pages

ROOT = Path(__file__).parents[1]


def test_the_references_match_the_code():
    assert [path.name for path, text in pages() if path.read_text("utf-8") != text] == [], "run `make docs`"


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
