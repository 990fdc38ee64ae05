import re

import pytest

from slurrywatch.errors import UserError
from slurrywatch.services.check_arrangements import arrangements_in_words
from tests.plants import config_from
from tests.slurry_pumps import EXAMPLES

PAIR, TRAIN = ((EXAMPLES / name).read_text("utf-8") for name in ("pair.toml", "train.toml"))
UNGAUGED = re.sub(r'.*"PT-20[12]".*\n', "", TRAIN)
STAGES = ("P-201", "P-202", "P-203")


def with_keys(text, key, links):
    for pump, other in links.items():
        text = text.replace(f"[pumps.{pump}]\n", f'[pumps.{pump}]\n{key} = "{other}"\n')
    return text


def in_series(text):
    return with_keys(text, "downstream_of", {"P-202": "P-201", "P-203": "P-202"})


def columns_only(text):
    return re.sub(r"source = .*?(?=unit)", "", text)


def understood(config):
    return [(one.pumps, one.is_train, one.shares_meter) for one in config.arrangements]


def test_shared_meters_make_a_pair(tmp_path):
    config = config_from(tmp_path, PAIR)
    assert understood(config) == [(("P-101A", "P-101B"), False, True)]
    (words,) = arrangements_in_words(config)
    assert "flow (FT-101)" in words and "runs alone" in words


def test_a_pair_that_shares_nothing_needs_its_key(tmp_path):
    first, second = columns_only(PAIR).split("[pumps.P-101B]")
    text = f"{first}[pumps.P-101B]{second.replace('T-101', 'T-102')}"
    assert understood(config_from(tmp_path, text)) == []
    config = config_from(tmp_path, with_keys(text, "parallel_to", {"P-101B": "P-101A"}))
    assert understood(config) == [(("P-101A", "P-101B"), False, False)]


def test_shared_gauges_make_a_train_whose_meter_is_not_divided(tmp_path):
    config = config_from(tmp_path, TRAIN)
    assert understood(config) == [(STAGES, True, False)]
    assert not any(pump.model.on_same_meter for pump in config.monitored.values())


def test_stages_with_gauges_of_their_own_need_the_key(tmp_path):
    text = re.sub(r'(suction_pressure.*PT-20\d)"', r'\1S"', columns_only(TRAIN))
    assert understood(config_from(tmp_path, text)) == [(STAGES, False, True)]
    assert understood(config_from(tmp_path, in_series(text))) == [(STAGES, True, False)]


def test_a_train_with_no_gauges_between_is_one_pump_however_it_is_written(tmp_path):
    same_gauges = re.sub(r"(suction_pressure.*)PT-20\d", r"\1PT-200", columns_only(TRAIN))
    for text in (UNGAUGED, in_series(UNGAUGED), in_series(re.sub(r"PT-20[12]", "PT-203", same_gauges))):
        (train,) = config_from(tmp_path, text).monitored.values()
        assert (train.id, train.model.stages) == ("P-201_to_P-203", 3)
        tags = {str(signal): tag for signal, tag in train.tags.items()}
        assert (tags["suction_pressure"], tags["discharge_pressure"]) == ("PT-200", "PT-203")
        assert (tags["stage_1_power"], tags["stage_2_power"], tags["power"]) == ("JT-201", "JT-202", "JT-203")


def test_one_missing_gauge_joins_only_its_neighbours(tmp_path):
    config = config_from(tmp_path, re.sub(r'.*"PT-201".*\n', "", TRAIN))
    assert understood(config) == [(("P-201_to_P-202", "P-203"), True, False)]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (with_keys(TRAIN, "downstream_of", {"P-202": "P201"}), 'did you mean "P-201"'),
        (with_keys(TRAIN, "downstream_of", {"P-202": "P-202"}), "must name another pump"),
        (with_keys(in_series(TRAIN), "downstream_of", {"P-201": "P-203"}), "circle"),
        (re.sub(r'.*"PT-203".*\n', "", UNGAUGED), "P-203.signals: head needs"),
        (re.sub(r'discharge_pressure.*"PT-201".*\n', "", TRAIN), "P-201.signals: head needs"),
    ],
    ids=["unknown", "itself", "circle", "no end gauge", "gauge forgotten"],
)
def test_piping_that_cannot_be_is_refused(tmp_path, text, error):
    with pytest.raises(UserError, match=error):
        config_from(tmp_path, text)
