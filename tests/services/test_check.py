from slurrywatch.services.check import abilities
from tests.paper_plant import CONFIG
from tests.plants import config_from


def test_abilities_name_the_key_that_is_missing(tmp_path):
    pump = config_from(tmp_path, CONFIG.replace("fixed_power_factor = true", 'drive = "none"')).pump("A")
    off = {ability.name: ability.detail for ability in abilities(pump) if not ability.on}
    assert off["Efficiency, BEP and energy"] == "add motor.rated_power, motor.rated_current"
