"""A study in words and rounded numbers, for the terminal and the page."""

from dataclasses import fields
from statistics import fmean

from flexgait.analysis.cycloid import Cycloid
from flexgait.analysis.gait_lab.study import ComStudy
from flexgait.table import Table

STEP_HEADINGS = (
    "start s",
    "until s",
    "wheel R mm",
    "arm r mm",
    "hub z0 mm",
    "rad/s",
    "residual mm",
    "level line mm",
)


def findings(study: ComStudy) -> list[str]:
    lines = []
    if study.measured_s:
        offset = " / ".join(f"{1e3 * value:+.1f}" for value in study.offset_m)
        lines.append(
            f"Mass {study.mass_kg:.1f} kg. The whole ground force is known for {study.measured_s:.2f} s."
        )
        lines.append(f"The filter moves the markers' centre of mass by {offset} mm in x / y / z, on average.")
    if study.belt_speed_m_s:
        lines.append(f"The feet show a treadmill at {study.belt_speed_m_s:.2f} m/s.")
    if study.steps:
        residual = 1e3 * fmean(step.residual_m for step in study.steps)
        lines.append(f"The cycloid's mean residual is {residual:.2f} mm (Carpentier 2017: under 3.5 mm).")
    return lines


def step_rows(study: ComStudy) -> list[list[str]]:
    return [
        [
            f"{step.start_s:.3f}",
            f"{step.end_s:.3f}",
            *(f"{1e3 * length:.1f}" for length in (step.wheel_radius_m, step.arm_m, step.hub_height_m)),
            f"{step.angular_speed_rad_s:.2f}",
            *(f"{1e3 * length:.2f}" for length in (step.residual_m, step.flat_residual_m)),
        ]
        for step in study.steps
    ]


def step_table(study: ComStudy) -> Table:
    """The numbers of each `Cycloid`, in SI units."""
    names = [field.name for field in fields(Cycloid) if field.type is float]
    return Table.from_columns({name: [getattr(step, name) for step in study.steps] for name in names})
