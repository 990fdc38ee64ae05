"""Headless Chromium, driven by playwright: the system's own, or Debian's unpacked."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from tests.peers import debian
from tests.peers.processes import PATIENCE

_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def _program():
    """Its path and environment. Debian's launcher script knows only the installed place, so it is passed over."""
    if found := shutil.which("chromium") or shutil.which("chromium-browser"):
        return found, dict(os.environ)
    for package in ("chromium-common", "fonts-liberation", "chromium"):
        root = debian.unpack(package)
    fonts = debian.PEERS / "fonts.conf"  # A bare machine has no font, and Chromium cannot lay out text without one.
    with debian.setup_lock():
        if not fonts.exists():
            fonts.write_text(
                f"<fontconfig><dir>{root}/usr/share/fonts</dir><cachedir>{root}/cache</cachedir></fontconfig>"
            )
    environment = debian.environment()
    environment["LD_LIBRARY_PATH"] += "".join(f":{folder}" for folder in root.glob("usr/lib/*-linux-gnu/pulseaudio"))
    return str(root / "usr/lib/chromium/chromium"), environment | {"FONTCONFIG_FILE": str(fonts)}


@contextmanager
def running_chromium():
    program, environment = _program()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, env=environment, args=_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def visiting(browser, url, **options):
    """Gives the page. At the end it must have shown no error, and asked for nothing from anywhere else."""
    home, troubles = "/".join(url.split("/")[:3]) + "/" if url.startswith("http") else url, []

    def stay_home(route):
        if route.request.url.startswith(home):
            route.continue_()
        else:
            troubles.append(f"request to {route.request.url}")
            route.abort()

    with browser.new_context(**options) as context:
        context.set_default_timeout(PATIENCE * 1000)
        context.route("**", stay_home)
        page = context.new_page()
        page.on("console", lambda message: message.type in ("error", "warning") and troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.troubles = troubles
        page.goto(url)
        yield page
        assert not troubles, troubles


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def drawn_charts(page):
    """Waits until every chart outside closed tabs has a line, point or bar of some size, and gives their number."""
    page.wait_for_load_state()  # Until tabs.js has run, every tab is open.
    charts = page.locator(".chart:visible")
    charts.first.wait_for()
    for chart in charts.all():
        chart.locator(".trace path[d^=M]").first.wait_for(state="attached")
        assert chart.evaluate("c => [...c.querySelectorAll('.trace path')].some(p => p.getBBox().width > 0)")
    return charts.count()
