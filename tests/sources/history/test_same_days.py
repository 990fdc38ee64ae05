import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slurrywatch import analyze
from tests.plants import write_config
from tests.sources.history.exports import CONFIG, LAYOUTS, as_table, read, save, wide
from tests.sources.history.spellings import CHOICES, PLAIN, spelled


def daily(folder, paths):
    return analyze(write_config(folder, CONFIG), paths).daily.to_dicts()


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    days = daily(folder, save(folder / "clean.csv", wide(time=lambda time: time.isoformat())))
    assert [(str(day["date"]), bool(day["efficiency_pct"])) for day in days] == [("2025-10-25", 1), ("2025-10-26", 1)]
    return days


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_vendors_layout(tmp_path, clean, layout):
    paths = layout(tmp_path / "export.dat")
    np.testing.assert_array_equal(read(tmp_path, paths)[0], as_table())
    assert daily(tmp_path, paths) == clean


@pytest.mark.parametrize(("kind", "name"), [(k, n) for k, names in CHOICES.items() for n in names if n != PLAIN[k]])
def test_each_spelling(tmp_path, clean, kind, name):
    assert daily(tmp_path, spelled(tmp_path, **{kind: name})) == clean


@pytest.mark.slow
@settings(max_examples=150)
@given(st.fixed_dictionaries({kind: st.sampled_from(list(names)) for kind, names in CHOICES.items()}))
def test_any_mix_of_spellings(tmp_path_factory, chosen):
    folder = tmp_path_factory.mktemp("mix")
    np.testing.assert_array_equal(read(folder, spelled(folder, **chosen))[0], as_table())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_it_does_not_matter_where_the_pieces_are_cut(tmp_path, small_pieces, layout):
    np.testing.assert_array_equal(read(tmp_path, layout(tmp_path / "export.dat"))[0], as_table())
