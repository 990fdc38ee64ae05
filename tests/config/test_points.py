import pytest

from slurrywatch.errors import UserError
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from

TEXT = config_text(Plant([PumpSpec()], START))  # It ends in the table of signals.


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('vibration_de = { column = "VT", unit = "kPa" }', "signals.vibration_de.unit"),
        ('vibration_de = { colum = "VT", unit = "mm/s" }', "signals.vibration_de.colum: unknown key"),
        ('vibraton_de = { column = "VT", unit = "mm/s" }', 'did you mean "vibration"'),
        ('"vibration_a b" = { column = "VT", unit = "mm/s" }', "a point's name"),
        ('swing = { column = "VT" }', "unknown key"),
        ('gland_flow = { value = "20 l/min" }', "a constant cannot be watched"),
    ],
)
def test_a_wrong_point_is_named(tmp_path, line, said):
    with pytest.raises(UserError, match=said):
        config_from(tmp_path, TEXT + line)


def test_a_point_may_be_in_inches_a_second(tmp_path):
    pump = config_from(tmp_path, TEXT + 'vibration_DE = { column = "VT", unit = "in/s" }').monitored["P-101"]
    ((point, entry),) = [item for item in pump.settings.signals.entries().items() if item[0].is_mechanical]
    assert (point, entry.unit_of(point).to_si(1.0)) == ("vibration_DE", pytest.approx(0.0254))
    assert "vibration_DE" in repr(pump.settings)  # From which a checkpoint's fingerprint is made.
