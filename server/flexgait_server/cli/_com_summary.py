"""A study in words and rounded numbers, for the terminal and the page."""

from math import isfinite
from statistics import fmean

from flexgait.analysis.gait_lab.study import ComStudy
from flexgait.table import Table

_OF_A_STEP = {  # field of `Cycloid`: heading, scale, digits
    "start_s": ("start s", 1, 3),
    "end_s": ("until s", 1, 3),
    "wheel_radius_m": ("wheel R mm", 1e3, 1),
    "arm_m": ("arm r mm", 1e3, 1),
    "hub_height_m": ("hub z0 mm", 1e3, 1),
    "angular_speed_rad_s": ("rad/s", 1, 2),
    "residual_m": ("residual mm", 1e3, 2),
    "flat_residual_m": ("level line mm", 1e3, 2),
}
STEP_HEADINGS = tuple(heading for heading, _, _ in _OF_A_STEP.values())


def findings(study: ComStudy) -> list[str]:
    lines = []
    if study.measured_s:
        known = f"The whole ground force is known for {study.measured_s:.2f} s."
        lines.append(f"Mass {study.mass_kg:.1f} kg. {known}")
    if study.measured_s and isfinite(study.offset_m[0]):
        offset = " / ".join(f"{1e3 * value:+.1f}" for value in study.offset_m)
        lines.append(f"The filter moves the markers' centre of mass by {offset} mm in x / y / z, on average.")
    if study.belt_speed_m_s:
        lines.append(f"The feet show a treadmill at {study.belt_speed_m_s:.2f} m/s.")
    if study.steps:
        residual = 1e3 * fmean(step.residual_m for step in study.steps)
        lines.append(f"The cycloid's mean residual is {residual:.2f} mm (Carpentier 2017: under 3.5 mm).")
    return lines


def step_rows(study: ComStudy) -> list[list[str]]:
    return [
        [f"{scale * getattr(step, name):.{digits}f}" for name, (_, scale, digits) in _OF_A_STEP.items()]
        for step in study.steps
    ]


def step_table(study: ComStudy) -> Table:
    """The numbers of each `Cycloid`, in SI units."""
    return Table.from_columns({name: [getattr(step, name) for step in study.steps] for name in _OF_A_STEP})
