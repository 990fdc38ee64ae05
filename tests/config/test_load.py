import pytest

from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.redaction import redact
from tests.paper_plant import CONFIG
from tests.plants import config_from, write_config


def problems(folder, text):
    with pytest.raises(UserError) as caught:
        config_from(folder, text)
    return str(caught.value)


def test_every_mistake_is_reported_at_once_with_place_and_fix(tmp_path):
    text = (
        CONFIG.replace("impeller_diameter", "impeler_diameter")
        .replace('"0.4 mm"', '"0.4 m"', 1)
        .replace('unit = "psi"', 'unit = "gpm"')
        .replace('column = "s"', 'source = "pcl", address = 0')
    )
    report = problems(tmp_path, text + '[site]\ntimezone = "America/Santigo"\n[sources.plc]\nurl = "modbus://x"')
    for expected in [
        "has 6 problems",
        'line 3, pumps.A.impeler_diameter: unknown key; did you mean "impeller_diameter"?',
        'line 10, pumps.A.suction.roughness: "0.4 m" is not possible here',
        'pumps.A.signals.discharge_pressure.unit: "gpm" is a unit of flow, not of pressure; use one of kPa, bar, psi',
        'pumps.A.signals.speed.source: there is no [sources.pcl]; did you mean "plc"?',
        'did you mean "America/Santiago"?',
        'sources.plc.url: unknown protocol "modbus"; did you mean "modbus+',
    ]:
        assert expected in report


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('level_full = "15 ft"', "", 'suction.level_full: is needed for a sump level in "%"'),
        ('level_full = "15 ft"', 'level_full = "1 ft"', "swapped"),
        ('slurry = { solids_density = "2750 kg/m3" }', "", "slurry.solids_density: is needed"),
        ('unit = "rpm"', 'unit = "Hz"', "motor.rated_frequency: is needed"),
        ("sump_level =", "# ", "head needs differential_pressure"),
        ('{ column = "f", ', "{ ", "needs a live address"),
        ("pumps.A", 'pumps."A B"', "letters, digits"),
        ("phases = 3", "phases = 3, power_factor = 1", "not valid TOML"),
        ("power_factor = 0.7", "power_factor = 70", "must be less than or equal to 1"),
    ],
)
def test_keys_that_do_not_fit_together(tmp_path, old, new, message):
    assert message in problems(tmp_path, CONFIG.replace(old, new))


INFLUX = '[influxdb]\nurl = "${INFLUX_URL}"\nbucket = "b"\ntoken = "${INFLUX_TOKEN}"\n'


def test_secrets_come_from_the_environment_and_stay_hidden(tmp_path, monkeypatch):
    monkeypatch.setenv("INFLUX_URL", "http://127.0.0.1:1")
    monkeypatch.setenv("INFLUX_TOKEN", "hunter2/secret")
    config = config_from(tmp_path, CONFIG + INFLUX)
    assert config.influxdb.token.get_secret_value() == "hunter2/secret"
    assert "hunter2" not in repr(config) + redact("sent hunter2/secret as hunter2%2Fsecret")
    assert "hunter2" not in problems(tmp_path, CONFIG + INFLUX + 'write_interval = "1 ${INFLUX_TOKEN}"')


def test_an_unset_variable_is_named_but_does_not_stop_offline_work(tmp_path):
    assert "environment variable INFLUX_TOKEN is not set" in problems(tmp_path, CONFIG + INFLUX)
    assert load_config(write_config(tmp_path, CONFIG + INFLUX), offline=True).influxdb is None


def test_paths_are_relative_to_the_config(tmp_path):
    assert config_from(tmp_path, CONFIG).site.state_dir == tmp_path / "state"
