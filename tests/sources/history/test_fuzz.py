"""Damaged input is read or refused with a UserError. Any other exception or warning fails."""

import os
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.services.drafting.writing import Draft, config_text
from slurrywatch.sources.history.read import read_history
from slurrywatch.sources.history.survey import survey
from tests.plants import config_from
from tests.sources.history.exports import CONFIG, LAYOUTS

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 150))
SCRAPS = [
    *(b"", b'"', b",", b";", b"\n", b"\r", b"\t", b"\0", b"\xff", b"-", b":", b"/", b".", b"=", b"[", b"]", b"{", b" "),
    *(b"0", b"99", b"9" * 25, b"1e999", b"nan", b"sep=", b"Time", b"Value", b"FT-101", b"%", b"kW", b" PM", b"+99:00"),
    *("٣".encode(), "²".encode(), b"\nTag,Time,Value\n", b"\n2025-01-01,", b"true", b"[]", b"{}", b"${X}", b"\\u0000"),
]
DAMAGE = st.lists(
    st.tuples(
        st.integers(0, 400) | st.integers(0, 10**5),
        st.sampled_from([0, 0, 1, 2, 5, 30, 10**6]),
        st.sampled_from(SCRAPS) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=6,
)
SETTINGS = '[history]\ntimezone = "UTC"\nencoding = "cp1252"\nyear = 2025\ngood_quality = [0]\nmax_hold = "1 h"\n'
CURVE = b"Flow (m3/h),Head [m],Efficiency %,NPSHr (m)\n500,28,40,2\n2000,25.5,75,3\n3500,17,70,6\n"


def damaged(content, damage):
    for place, length, scrap in damage:
        place %= len(content) + 1
        content = content[:place] + scrap + content[place + length :]
    return content


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    written = (layout(tmp_path_factory.mktemp("sample") / "h") for layout in LAYOUTS)
    contents = ((paths[0] if isinstance(paths, list) else paths).read_bytes() for paths in written)
    return [content if content.startswith((b"PK", b"PAR1", b"\x1f")) else content[:4000] for content in contents]


@pytest.mark.slow
@settings(max_examples=EXAMPLES)
@given(st.integers(0, len(LAYOUTS) - 1), DAMAGE)
def test_exports(tmp_path_factory, samples, which, damage):
    folder = tmp_path_factory.mktemp("fuzz")
    (folder / "h").write_bytes(damaged(samples[which], damage))
    with suppress(UserError):
        (pump,) = read_history(config_from(folder, CONFIG), [folder / "h"]).pumps
        times = [time for chunk in pump.chunks() for time in chunk.time]
        assert (times, len(times)) == (sorted(set(times)), pump.rows)
    with suppress(UserError):
        found = survey([folder / "h"])
        with pytest.raises(UserError, match="is not filled in"):
            config_from(folder, config_text(Draft(found, propose_pumps(found.tags), {}, {})))


@settings(max_examples=2 * EXAMPLES)
@given(st.booleans(), DAMAGE)
def test_configs_and_curves(tmp_path_factory, spoil_curve, damage):
    folder = tmp_path_factory.mktemp("fuzz")
    config = f'{SETTINGS}[pumps.P-101.curve]\nfile = "curve.csv"\nspeed = "340 rpm"\n{CONFIG}'.encode()
    (folder / "plant.toml").write_bytes(config if spoil_curve else damaged(config, damage))
    (folder / "curve.csv").write_bytes(damaged(CURVE, damage) if spoil_curve else CURVE)
    with suppress(UserError):
        assert all(pump.model.impeller_diameter > 0 for pump in load_config(folder / "plant.toml").monitored.values())
