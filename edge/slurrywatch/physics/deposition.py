"""The velocity, in m/s, below which solids lie down in a horizontal pipe. Lengths in m."""

import numpy as np

from slurrywatch.physics.base import GRAVITY, Value, as_value, require_fraction, require_positive

# Table 2a of Flygt's slurry handbook, for a specific gravity of 3: a row per pipe, a column per d85.
_PIPES_MM = (25, 50, 75, 100, 150, 200, 300, 400)
_SIZES_MM = (0.2, 0.3, 0.5, 0.7, 1.0, 2.0, 5.0)
_CRITICAL = (
    (1.3, 1.4, 1.4, 1.4, 1.4, 1.4, 1.4),
    (1.3, 1.7, 1.8, 1.8, 1.8, 1.8, 1.8),
    (1.6, 1.8, 1.9, 1.9, 1.9, 1.9, 1.9),
    (1.7, 1.9, 2.0, 2.1, 2.1, 2.1, 2.1),
    (1.7, 2.0, 2.1, 2.4, 2.4, 2.4, 2.4),
    (1.8, 2.0, 2.3, 2.5, 2.5, 2.5, 2.5),
    (1.8, 2.1, 2.4, 2.7, 2.8, 3.0, 3.0),
    (1.8, 2.1, 2.5, 2.8, 2.9, 3.1, 3.6),
)
FLYGT_PIPES = (0.025, 0.41)  # Its last row is also labelled 16 in.


def flygt_velocity(pipe_diameter: Value, d85: Value, solids_sg: Value) -> Value:
    """Interpolates the deposition velocity in table 2a of Flygt's slurry handbook.

    A pipe outside the table gives NaN, and a d85 outside it takes the nearest column. The factor for specific gravity
    is ours. It meets the handbook's example: 0.7 at 1.8, and 1 at 3.
    """
    require_positive(pipe_diameter=pipe_diameter, d85=d85, solids_sg_less_one=solids_sg - 1)
    # Bilinear: each row is read at the d85, and weighted by how near its pipe is.
    weights = (np.interp(pipe_diameter * 1000, _PIPES_MM, row) for row in np.eye(len(_PIPES_MM)))
    table = sum(weight * np.interp(d85 * 1000, _SIZES_MM, row) for weight, row in zip(weights, _CRITICAL, strict=True))
    covered = np.greater_equal(pipe_diameter, FLYGT_PIPES[0]) & np.less_equal(pipe_diameter, FLYGT_PIPES[1])
    return as_value(np.where(covered, table * ((solids_sg - 1) / 2) ** 0.4, np.nan))


def durand_velocity(pipe_diameter: Value, d50: Value, solids_sg: Value, volume_fraction: Value) -> Value:
    """Gives Durand's deposition velocity, with F_L = 1.3 Cv^0.125 (1 − exp(−6.9 d50)) for d50 in mm."""
    require_positive(d50=d50)
    require_fraction(volume_fraction=volume_fraction)
    froude = 1.3 * volume_fraction**0.125 * (1 - np.exp(-6900 * d50))
    return as_value(froude * _velocity_scale(pipe_diameter, solids_sg))


def wilson_velocity(pipe_diameter: Value, d50: Value, solids_sg: Value, friction_factor: Value | None = None) -> Value:
    """Gives the deposition velocity by the fit to K. C. Wilson's nomograph.

    It holds at the worst concentration, for a sliding friction of 0.4. The liquid's Darcy `friction_factor` caps it,
    which matters in large pipes.
    """
    require_positive(d50=d50)
    scale = _velocity_scale(pipe_diameter, solids_sg)
    size_mm = d50 * 1000
    pipe = pipe_diameter**0.7
    chart = 8.8 * (0.4 * (solids_sg - 1) / 0.66) ** 0.55 * pipe * size_mm**1.75 / (size_mm**2 + 0.11 * pipe)
    if friction_factor is None:
        return as_value(chart)
    require_positive(friction_factor=friction_factor)
    return as_value(np.minimum(chart, (0.018 / friction_factor) ** 0.13 * scale))


def _velocity_scale(pipe_diameter: Value, solids_sg: Value) -> Value:
    require_positive(pipe_diameter=pipe_diameter, solids_sg_less_one=solids_sg - 1)
    return as_value(np.sqrt(2 * GRAVITY * pipe_diameter * (solids_sg - 1)))
