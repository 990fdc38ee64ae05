"""Starts the real `setup` command, and works its page as a person does: by what the controls are called."""

import re
import subprocess
from contextlib import contextmanager

from tests.peers.processes import running, wait_for
from tests.plants import COMMAND


@contextmanager
def running_setup(folder, command=COMMAND, arguments=()):
    """Gives the page's address."""
    log = folder.with_name(f"{folder.name}.log")
    words = [*command, "setup", *arguments, "--no-browser"]
    with log.open("w") as out, running(words, cwd=folder, stdout=out, stderr=subprocess.STDOUT):
        url = wait_for(lambda: re.search(r"Set-up page: (.*)\n|Traceback", log.read_text()), "the page")[1]
        assert url, log.read_text()
        yield url
    assert "Traceback" not in log.read_text(), log.read_text()


class Engineer:
    """Counts each field that is filled in, choice that is made, and curve or copy that is given as one answer."""

    def __init__(self, page):
        self.page = page
        self.answers = 0

    def wait(self):
        self.page.wait_for_load_state()
        self.page.locator("body:not([aria-busy])").wait_for()
        assert self.page.locator("#unreachable").is_hidden()

    def follow(self, link):
        with self.page.expect_navigation():
            self.page.get_by_role("link", name=link).first.click()
        self.wait()

    def press(self, button, within=None):
        (within or self.page).get_by_role("button", name=button).first.click()
        self.wait()

    def drop(self, *paths):
        self.page.get_by_label("Drop the files here").set_input_files(paths)
        self.wait()

    def _field(self, label, within):
        field = (within or self.page).get_by_label(label).and_(self.page.locator("input, select, textarea")).first
        if not field.is_visible():
            field.locator("xpath=ancestor::details/summary").click()
        self.answers += 1
        return field

    def type(self, label, text, within=None):
        field = self._field(label, within)
        field.fill(text)
        field.press("Tab")
        self.wait()

    def choose(self, label, option, within=None):
        self._field(label, within).select_option(option)
        self.wait()

    def tick(self, label):
        self._field(label, None).check()
        self.wait()

    def paste_curve(self, speed, curve):
        """`curve` is a config's table."""
        self.type("The speed that the curve is drawn for", speed)
        names = {"flow": "Flow", "head": "Head", "efficiency": "Efficiency", "npsh_required": "NPSHr"}
        columns = [[f"{name} ({curve[key]['unit']})", *curve[key]["values"]] for key, name in names.items()]
        self.type("Paste its table", "\n".join("\t".join(map(str, row)) for row in zip(*columns, strict=True)))
        self.press("Use this curve")

    def copy_to(self, *pumps):
        for box in self.page.locator("#copy label").all():
            box.locator("input").set_checked(box.inner_text().strip() in pumps)
        self.answers += 1
        self.press("Copy the answers")
