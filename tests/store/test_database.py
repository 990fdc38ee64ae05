import sqlite3
from contextlib import closing

import pytest

from slurrywatch.errors import UserError
from slurrywatch.store.database import FILE_NAME, open_store


def test_a_newer_store_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE_NAME)) as newer:
        newer.execute("PRAGMA user_version = 99")
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(UserError, match="newer slurrywatch"):
        open_store(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == before
