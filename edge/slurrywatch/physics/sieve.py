"""Particle sizes from a sieve analysis. Sizes in m; the share passing is cumulative, by weight."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from slurrywatch.physics.base import Value, as_value, require_fraction, require_positive

FINES_SIZE = 75e-6

# Tyler mesh to today's standard openings, in µm.
_TYLER = {
    2.5: 8000, 3: 6700, 3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 9: 2000, 10: 1700, 12: 1400,
    14: 1180, 16: 1000, 20: 850, 24: 710, 28: 600, 32: 500, 35: 425, 42: 355, 48: 300, 60: 250, 65: 212, 80: 180,
    100: 150, 115: 125, 150: 106, 170: 90, 200: 75, 250: 63, 270: 53, 325: 45, 400: 38, 500: 25,
}  # fmt: skip


def tyler_opening(mesh: Value) -> Value:
    """Gives the opening of a Tyler mesh. A number outside the series, most likely a US mesh, raises ValueError."""
    if (~np.isin(mesh, list(_TYLER)) & ~np.isnan(mesh)).any():
        raise ValueError(f"a Tyler mesh is one of {', '.join(map(str, _TYLER))}")
    return as_value(np.interp(mesh, list(_TYLER), list(_TYLER.values())) / 1e6)


@dataclass(frozen=True)
class SieveAnalysis:
    """The share passing each sieve, from the finest up. It is read as on a semi-log plot, and never past its ends."""

    sizes: tuple[float, ...]
    passing: tuple[float, ...]

    def __post_init__(self) -> None:
        require_positive(sizes=np.array(self.sizes))
        require_fraction(passing=np.array(self.passing))
        if len(self.sizes) != len(self.passing) or len(self.sizes) < 2:
            raise ValueError("each of two or more sizes needs one share passing")
        if any(coarser <= finer for finer, coarser in pairwise(self.sizes)):
            raise ValueError("each size must appear once")
        if any(coarser < finer for finer, coarser in pairwise(self.passing)):
            raise ValueError("a coarser sieve cannot pass less; give the cumulative share passing, not retained")

    def size_passing(self, share: Value) -> Value:
        """Gives the size that this share of the solids is finer than: d50 for 0.5, d85 for 0.85."""
        require_fraction(share=share)
        return as_value(np.exp(np.interp(share, self.passing, np.log(self.sizes), left=np.nan, right=np.nan)))

    def share_passing(self, size: Value) -> Value:
        """Gives the share of the solids that is finer than this size."""
        require_positive(size=size)
        below = 0.0 if self.passing[0] == 0 else np.nan
        above = 1.0 if self.passing[-1] == 1 else np.nan
        # Rounded, so that "75 um" and "0.075 mm" are the same sieve.
        at, sieves = np.round(np.log(size), 9), np.round(np.log(self.sizes), 9)
        return as_value(np.interp(at, sieves, self.passing, left=below, right=above))
