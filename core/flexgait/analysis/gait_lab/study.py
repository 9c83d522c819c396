"""A trial's centre of mass by each method, and the cycloid of each of its steps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flexgait.analysis.cycloid import Cycloid, fit_cycloids
from flexgait.analysis.gait_lab.feet import Foot, belt_velocity, landings
from flexgait.analysis.gait_lab.ground import ground_wrench
from flexgait.analysis.gait_lab.marker_sets import SIDES, hip_centres, mean_of
from flexgait.analysis.gait_lab.segments import Segment, kinematic_com, map_segments
from flexgait.analysis.gait_lab.trial import Trial, fill_gaps
from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import LogError, SettingError
from flexgait.estimation.com import ComFilter, kalman_com, smooth_com
from flexgait.estimation.com.signals import FORCE_HZ, com_table, require_positive
from flexgait.logs.base.files import PathLike
from flexgait.logs.base.wording import listed
from flexgait.table import Floats, Table, axes

_HEIGHT_RANGE = (0.2, 1.6)  # m from the feet to the centre of mass
_SHORTEST_WRENCH = 0.2  # s
# Measured on public trials: below these, the limbs' swing puts the offset over 15 mm out.
_SHORTEST_FOR_OFFSET, _STEPS_FOR_OFFSET = 0.7, 1.15  # s, and steps, in one stretch
_SETTLED = 2.0  # s of whole wrench, which the paper's filter takes to settle
_MASS_DOUBT = 0.1
_HUMAN_AXIS_HZ = 0.4
_LARGEST_OFFSET = 0.08  # m
# A human's jerk is some tens of m/s^3. With the paper's 1, meant for a slow robot, the baseline lags far.
_HUMAN_JERK = 50.0


@dataclass(frozen=True, eq=False)
class ComStudy:
    """What `study_com` found.

    Attributes:
        table: by frame, in the laboratory's frame turned so that z is up: `time`; `com.*` (the offline
            filter), `com_online.*`, `com_kalman.*`, `com_kinematic.*`; `ground_force.*`, `ground_moment.*`.
        steps: the cycloids, fitted to `com.*` as seen from the ground, which on a treadmill moves.
        mass_kg: as given, else as the plates weigh it; None if there are neither.
        measured_s: for how long the plates carried the walker alone.
        offset_m: the mean of `com` less `com_kinematic`. NaN if the plates carry the walker too briefly to
            tell it: the forces then correct fast errors only.
        belt_speed_m_s: 0 over ground.
        segments: the mapping that was used.
        notes: sentences on what limits the result.
    """

    table: Table
    steps: list[Cycloid]
    mass_kg: float | None
    measured_s: float
    offset_m: Floats
    belt_speed_m_s: float
    segments: Mapping[str, Segment]
    notes: list[str]


def study_com(
    trial: Trial,
    mass_kg: float | None = None,
    mapping: PathLike | None = None,
    force_hz: float = FORCE_HZ,
    axis_hz: float = _HUMAN_AXIS_HZ,
) -> ComStudy:
    """Filter a trial's centre of mass, and fit its steps.

    Args:
        mass_kg: the walker's. Without it the plates weigh them.
        mapping: a TOML file that amends the recognised segments.
        force_hz, axis_hz: as for `ComFilter`.

    Raises:
        SettingError: a value or the mapping is wrong, or the markers are not recognised.
        LogError: the markers or the forces cannot be those of a walker.
    """
    require_positive(mass_kg=1.0 if mass_kg is None else mass_kg, force_hz=force_hz, axis_hz=axis_hz)
    markers = {name: fill_gaps(trial.time, path) for name, path in trial.markers.items()}
    markers = hip_centres(markers) | markers
    segments, riding = map_segments(markers, Path(mapping) if mapping else None)
    trial = _upright(replace(trial, markers=markers), segments)
    time, kinematic, feet = trial.time, kinematic_com(segments, trial.markers), _feet(trial, segments)
    belt = belt_velocity(time, feet)
    wrench = ground_wrench(trial, feet, belt)
    weighed, measured_s = _weigh(time, kinematic, wrench)
    if weighed is None:
        wrench[:] = np.nan
    mass_kg = mass_kg or weighed
    is_brief = weighed is not None and _is_brief(time, kinematic, wrench, feet)
    table = _filter(time, kinematic, wrench, mass_kg, force_hz, axis_hz, with_axis=not is_brief)
    com = table.vector("com")
    steps = fit_cycloids(com_table(time, com - np.outer(time, belt)), landings(time, feet, com))
    offset = np.full(3, np.nan) if is_brief else np.nanmean(com - kinematic, axis=0)
    notes = [*trial.notes, *_force_notes(trial, wrench, measured_s, mass_kg, weighed, offset)]
    notes += _marker_notes(kinematic, riding, steps)
    return ComStudy(table, steps, mass_kg, measured_s, offset, float(np.linalg.norm(belt)), segments, notes)


def _feet(trial: Trial, segments: Mapping[str, Segment]) -> list[Foot]:
    feet = [segments[name] for side in SIDES if (name := f"{side}_foot") in segments]
    if len(feet) < 2:
        raise SettingError("Both feet need markers and a mass above zero: steps and contacts come from them.")
    return [Foot(mean_of(trial.markers, foot.start), mean_of(trial.markers, foot.end)) for foot in feet]


def _upright(trial: Trial, segments: Mapping[str, Segment]) -> Trial:
    """Turn the axis along which the body stands into z, by a quarter or a half turn. With y up, x stays."""
    feet = np.mean([foot.middle for foot in _feet(trial, segments)], axis=0)
    body = kinematic_com(segments, trial.markers) - feet
    if np.isfinite(body[:, 0]).sum() < 3:
        used = {name for segment in segments.values() for name in segment.start + segment.end}
        rarest = sorted(used, key=lambda name: (np.isfinite(trial.markers[name]).sum(), name))
        raise LogError(f"The body's markers are never all seen at once. Seen least: {listed(rarest[:4])}.")
    standing = np.nanmedian(body, axis=0)
    axis = int(np.abs(standing).argmax())
    if not _HEIGHT_RANGE[0] < abs(standing[axis]) < _HEIGHT_RANGE[1]:
        raise LogError(
            f"The markers put the centre of mass {abs(standing[axis]):.3g} m above the feet. "
            "Is the unit in the file's header right?"
        )
    up, forward = np.sign(standing[axis]) * np.eye(3)[axis], np.eye(3)[1 if axis == 0 else 0]
    return trial.turned(np.array([forward, np.cross(up, forward), up]))


def _weigh(time: Floats, kinematic: Floats, wrench: Floats) -> tuple[float | None, float]:
    """The mass that best explains the vertical impulse, and the time over which it was measured."""
    felt = GRAVITY + np.gradient(np.gradient(kinematic[:, 2], time), time)
    known = np.isfinite(felt + wrench.sum(axis=1))
    measured_s = float(known.sum() * np.median(np.diff(time)))
    if measured_s < _SHORTEST_WRENCH:
        return None, 0.0
    return float(wrench[known, 2].sum() / felt[known].sum()), measured_s


def _is_brief(time: Floats, kinematic: Floats, wrench: Floats, feet: list[Foot]) -> bool:
    """Whether no stretch of whole wrench is long enough for the central axis to average to the CoM."""
    known = np.isfinite(kinematic[:, 0] + wrench.sum(axis=1))
    longest_s = np.bincount(np.cumsum(~known)[known]).max() * np.median(np.diff(time))
    steps_s = np.diff(landings(time, feet, kinematic))
    step_s = np.median(steps_s) if len(steps_s) else 0.0
    return bool(longest_s < max(_SHORTEST_FOR_OFFSET, _STEPS_FOR_OFFSET * step_s))


def _normal_only(wrench: Floats) -> bool:
    return bool(np.isfinite(wrench).any() and not np.nan_to_num(wrench[:, :2]).any())


def _filter(
    time: Floats,
    kinematic: Floats,
    wrench: Floats,
    mass_kg: float | None,
    force_hz: float,
    axis_hz: float,
    with_axis: bool,
) -> Table:
    wrench_names = (*axes("ground_force"), *axes("ground_moment"))
    used = wrench if with_axis else wrench * [1, 1, 1, np.nan, np.nan, np.nan]
    ground = Table(wrench_names, used)
    if _normal_only(wrench):
        load = np.where(wrench[:, 2] > 0.0, wrench[:, 2], np.nan)
        velocity = np.gradient(kinematic, time, axis=0)
        normal = {"ground_force.z": wrench[:, 2], "cop.x": -used[:, 4] / load, "cop.y": used[:, 3] / load}
        normal |= {"com_velocity.x": velocity[:, 0], "com_velocity.y": velocity[:, 1]}
        ground = Table.from_columns(normal)
    inputs = com_table(time, kinematic).beside(ground)
    mass_kg = mass_kg or 1.0  # with no force, the mass plays no part
    methods = {
        "com": smooth_com(inputs, mass_kg, force_hz, axis_hz),
        "com_online": ComFilter(mass_kg, force_hz, axis_hz).process(inputs),
        "com_kalman": kalman_com(inputs, mass_kg, jerk_std=_HUMAN_JERK),
        "com_kinematic": inputs,
    }
    names = ("time", *(name for method in methods for name in axes(method)), *wrench_names)
    return Table(names, np.column_stack([time, *(each.vector("com") for each in methods.values()), wrench]))


def _force_notes(
    trial: Trial, wrench: Floats, measured_s: float, mass: float | None, weighed: float | None, offset: Floats
) -> list[str]:
    if mass is None or weighed is None:
        why = "The plates never carry the walker alone" if trial.plates else "There are no ground forces"
        return [f"{why}, so the centre of mass comes from the markers only."]
    notes = []
    if _normal_only(wrench):
        notes.append("The forces are vertical only, so horizontal marker noise is not removed.")
    if np.isnan(offset).any():
        notes.append(
            "The plates never carry the walker alone for a whole step and a little more, so the offset of "
            "the markers' centre of mass is too uncertain, and is neither given nor corrected."
        )
    elif measured_s < _SETTLED:
        notes.append(
            f"The plates carry the walker alone for only {measured_s:.2f} s: the limbs' swing does not "
            "average out of the offset, and the online filter has not settled."
        )
    if abs(weighed / mass - 1.0) > _MASS_DOUBT:
        notes.append(f"The plates weigh the walker at {weighed:.1f} kg, not {mass:.1f} kg.")
    if np.linalg.norm(offset) > _LARGEST_OFFSET:
        notes.append("The offset is too large for a model's error: check the mapping and the plates' places.")
    return notes


def _marker_notes(kinematic: Floats, riding: list[str], steps: list[Cycloid]) -> list[str]:
    notes = []
    if riding:
        notes.append(f"Without markers, these ride on the trunk: {', '.join(riding)}.")
    if unseen := int(np.isnan(kinematic[:, 0]).sum()):
        notes.append(f"{unseen} of {len(kinematic)} frames lack a marker, and have no centre of mass.")
    if not steps:
        notes.append("No whole step was found, so no cycloid is fitted.")
    return notes
