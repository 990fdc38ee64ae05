"""What a pump was last doing, for showing it beside those that it works with."""

from slurrywatch.analysis.duty.margins import motor_load
from slurrywatch.analysis.performance import stage_powers
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.results import Json

EVIDENCE_KEY = "last_duty"


class LastDuty:
    """Keeps whether the pump last ran or stood, and the last power of each stage of a train that is taken as one."""

    def __init__(self) -> None:
        self._facts: Json = {}

    def add(self, day: ScreenedDay) -> None:
        """Takes in a day."""
        running = day.screening.running[day.screening.running | day.stopped]
        if len(running):
            self._facts |= {"date": day.date.isoformat(), "running": bool(running[-1])}
        if day.pump.members and day.has_data:
            powers = [day.mean(shaft) for shaft, _ in stage_powers(day.pump, day.screening.samples)]
            self._facts["stages"] = {
                stage.id: {"power_kw": power / 1000, "motor_load_pct": 100 * float(motor_load(stage, power))}
                for stage, power in zip(day.pump.members, powers, strict=True)
            }
            self._facts["stages_date"] = day.date.isoformat()

    def evidence(self) -> Json:
        """Gives `running` as of `date`, and for such a train `stages` by id, as means of `stages_date`."""
        return {EVIDENCE_KEY: self._facts}
