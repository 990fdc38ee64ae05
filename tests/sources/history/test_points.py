import numpy as np

from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.sources.history.read import read_history
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from, write_plant


def test_a_quicker_vibration_tag_in_another_file_leaves_the_other_rows_as_they_were(tmp_path):
    config, history = write_plant(tmp_path, [PumpSpec(stops_per_week=0)], days=1, step=600)
    first = np.datetime64(int(START), "s") - 3 * 3600
    rows = (f"{first + 60 * minute}Z,{3 + minute % 10 / 10}\n" for minute in range(2000))
    (tmp_path / "vt.csv").write_text("Timestamp,VT\n" + "".join(rows))

    def read(text, *files):
        (pump,) = read_history(config_from(tmp_path, text), files).pumps
        return Samples.join(list(pump.chunks()))

    text = config.read_text()
    without = read(text, history)
    both = read(text + 'vibration_de = { column = "VT", unit = "mm/s" }\n', history, tmp_path / "vt.csv")
    np.testing.assert_array_equal(both.time, without.time)
    for signal, values in without.values.items():
        np.testing.assert_array_equal(both.values[signal], values)
    assert np.all((both.values[Signal("vibration_de")] >= 3) & (both.values[Signal("vibration_de")] < 4))
