import pytest

from slurrywatch.sources.history.aligning import spill, time_axis
from slurrywatch.sources.history.sheets import opening
from slurrywatch.tabular import files


@pytest.fixture
def small_pieces(monkeypatch):
    """Makes each step cut a short export into many pieces, as it would a long one."""
    monkeypatch.setattr(files, "BYTES_AT_ONCE", 7001)
    monkeypatch.setattr(opening, "WORKBOOK_CELLS_AT_ONCE", 700)
    monkeypatch.setattr(spill, "ROWS_PER_PIECE", 37)
    monkeypatch.setattr(time_axis, "READINGS_PER_WINDOW", 200)
