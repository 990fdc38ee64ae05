"""Results go to standard output; progress and logs go to standard error."""

import logging
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from slurrywatch.redaction import redact

if TYPE_CHECKING:  # rich is slow to import, and a script that runs `analyze` needs none of it.
    from rich.console import Console
    from rich.table import Table

_SYSLOG_PRIORITIES = {logging.CRITICAL: 2, logging.ERROR: 3, logging.WARNING: 4, logging.INFO: 6, logging.DEBUG: 7}


def console(*, stderr: bool = False) -> "Console":
    """Gives a console with markup off, so that names such as `[default]FT-101` stay text."""
    from rich.console import Console

    stream = sys.stderr if stderr else sys.stdout
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=None if stream.isatty() else 160)


def table(title: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> "Table":
    """Builds a plain table whose long cells wrap."""
    from rich import box
    from rich.table import Table

    result = Table(*headers, title=title or None, title_justify="left", box=box.SIMPLE_HEAD)
    for column in result.columns:
        column.overflow = "fold"
    for row in rows:
        result.add_row(*row)
    return result


def figure(value: float | str | None, digits: int = 1, unit: str = "") -> str:
    """Writes a number with its unit, or a dash for what is unknown. Text stays as it is."""
    if value is None or isinstance(value, str):
        return value or "-"
    return "-" if math.isnan(value) else f"{value:z,.{digits}f} {unit}".rstrip()  # The z drops the sign of -0.0.


def print_note(note: str) -> None:
    """Prints a note on how the input was read."""
    print(note, file=sys.stderr)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a callback that shows a bar for each unfinished task, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.progress import Progress, TaskID

    bars = Progress(console=console(stderr=True), transient=True)
    tasks: dict[str, TaskID] = {}

    def show(label: str, done: int, total: int) -> None:
        if label not in tasks:
            bars.start()  # No sooner, since it wraps and redraws whatever else is printed.
            tasks[label] = bars.add_task(label, total=total)
        bars.update(tasks[label], completed=done, visible=done < total)

    try:
        yield show
    finally:
        if tasks:
            bars.stop()


class _RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return redact(super().format(record))


class _JournalFormatter(_RedactingFormatter):
    """Begins each line with its syslog priority, as in sd-daemon(3). The journal adds the time."""

    def format(self, record: logging.LogRecord) -> str:
        priority = _SYSLOG_PRIORITIES.get(record.levelno, _SYSLOG_PRIORITIES[logging.INFO])
        return "\n".join(f"<{priority}>{line}" for line in super().format(record).splitlines())


def _logs_to_journal() -> bool:
    """Says whether standard error is the journal. A child inherits systemd's variable even if it is redirected."""
    try:
        stream = os.fstat(sys.stderr.fileno())
    except (OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"


class _CurrentStderr:
    """Writes to whatever `sys.stderr` is now: a live table swaps it, so that log lines appear above the table."""

    def write(self, text: str) -> int:
        return sys.stderr.write(text)


def start_logging(level: int = logging.INFO) -> None:
    """Sends the log to standard error, with secrets hidden. `level` is for the product's own messages."""
    handler = logging.StreamHandler(_CurrentStderr())
    if _logs_to_journal():
        handler.setFormatter(_JournalFormatter("%(message)s"))
    else:
        handler.setFormatter(_RedactingFormatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("slurrywatch").setLevel(level)
    # These log every failed request; the agent reports an outage once.
    for library in ("pymodbus", "asyncua", "urllib3"):
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)
