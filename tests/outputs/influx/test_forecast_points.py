import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from slurrywatch.config.influxdb import InfluxConfig
from slurrywatch.model.columns import Estimate
from slurrywatch.model.time import DAY_MS
from slurrywatch.outputs.influx.client import InfluxSink
from slurrywatch.outputs.influx.forecast_points import forecast_lines
from tests.grafana.viewer import ALL, Viewer, panel_named


def test_the_line_runs_from_the_last_day_to_the_limit_even_in_its_last_week(influxd):
    now = round(time.time() * 1000)
    start_before = None
    with closing(InfluxSink(InfluxConfig(url=influxd.url, api="v1", bucket="pumps"))) as sink:
        for days_ago in range(10, -1, -1):  # Each day's forecast, of a loss that rises by 0.1 a day.
            start = (now // DAY_MS - days_ago) * DAY_MS
            loss, days = 9.8 - 0.1 * days_ago, 2 + days_ago
            wear = SimpleNamespace(head_loss_pct=Estimate(loss, loss, loss), days_to_limit=Estimate(days, days, days))
            day = SimpleNamespace(wear=wear)
            sink.send(forecast_lines({"site": "a", "pump": "P"}, day, start, start_before, 10, now - days_ago * DAY_MS))
            start_before = start
    targets = panel_named("wear", "Head loss, limit and forecast")["targets"]
    (series,) = Viewer(influxd, ALL, ALL, now).series(next(one for one in targets if one["alias"] == "Forecast"))
    times, losses = zip(*series["values"], strict=True)
    assert (times[0], losses[-1] >= 10) == (start, True)
    assert losses == pytest.approx([9.8 + 0.1 * (moment - start) / DAY_MS for moment in times])
