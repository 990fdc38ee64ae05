from datetime import date

import pytest
from jinja2 import StrictUndefined, UndefinedError

from slurrywatch.config.site import SiteConfig
from slurrywatch.text.display import number
from slurrywatch.web.rendering import render


def test_a_name_that_a_template_lacks_is_an_error():
    values = {"fleet": [], "period": (date(2026, 1, 1), date(2026, 2, 1)), "files": [], "style": ""}
    values |= {
        "plan": {"due": [], "shutdowns": []},
        "together": {"pairs": [], "trains": [], "ungauged": []},
        "made": None,
    }
    site = SiteConfig(name="Mill", timezone="UTC")
    assert "1 Jan 2026 to 1 Feb 2026" in "".join(render("report.html", site, "en", policy="", **values))
    with pytest.raises(UndefinedError, match="policy"):
        "".join(render("report.html", site, "en", **values))


def test_a_misspelt_field_does_not_pass_for_an_unknown_number():
    with pytest.raises(UndefinedError):
        number(StrictUndefined(name="haed_m"))
