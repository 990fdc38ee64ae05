"""What a row reports."""

from typing import NamedTuple


class Figure(NamedTuple):
    """`most` is the target; a figure without one is for information."""

    name: str
    value: float
    unit: str
    most: float | None = None
    detail: str = ""

    @property
    def missed(self):
        return self.most is not None and not self.value <= self.most

    def __str__(self):
        target = "" if self.most is None else f"{'MISSED' if self.missed else 'ok':6} at most {self.most:g}"
        return f"  {self.name:34}{self.value:8.3g} {self.unit:12}{target:20}{self.detail}".rstrip()


def times(name, ours, baseline, unit, most=None):
    return Figure(name, ours / baseline, "times", most, f"{ours:.3g} against {baseline:.3g} {unit}")
