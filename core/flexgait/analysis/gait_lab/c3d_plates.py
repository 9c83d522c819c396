"""The force plates of a C3D file. ezc3d turns their channels into forces, but heeds no unit and no zero."""

import re
from typing import Any

import numpy as np

from flexgait.analysis.gait_lab.trial import LOADED, METRES, Plate
from flexgait.table import Floats

_OTHER_FORCES = ("kn", "lb", "lbf", "kg", "kgf")
_PRESSURE_CENTRE, _FOUR_POSTS = 1, 3  # types of plate. 2 and 4 measure three forces and three moments
_LEAST_LEVER = 0.001  # m: a centre of pressure strays further than this from the middle of its plate
_STILL = 3.0  # N: the most noise of a plate that nobody touches


def read_plates(file: Any, metres: float) -> tuple[Plate, ...]:
    """`metres` is the size of the markers' unit, which is that of the plates' corners and origins too.

    Raises:
        ValueError: the forces are not in newtons, or a plate has no size.
    """
    header, group = file["header"], file["parameters"].get("FORCE_PLATFORM", {})
    start = header["points"]["first_frame"] / header["points"]["frame_rate"]
    labels = dict(enumerate(file["parameters"]["ANALOG"]["UNITS"]["value"], start=1))
    plates = []
    for index, platform in enumerate(file["data"]["platform"]):
        channels = np.reshape(group["CHANNEL"]["value"], (len(group["CHANNEL"]["value"]), -1))[:, index]
        units = [labels.get(channel, "").strip().lower() for channel in channels]
        if platform["unit_force"].strip().lower() != "n" or units[0] in _OTHER_FORCES:
            raise ValueError("their forces are not in N")
        force, corners = platform["force"].T, metres * platform["corners"].T
        if not np.cross(corners[0] - corners[1], corners[0] - corners[3]).any():
            raise ValueError("their corners are not given")
        moment = _moment(platform, group["TYPE"]["value"][index], units, metres)
        wrench = np.hstack([force, moment + np.cross(corners.mean(axis=0), force)])
        wrench -= _stated_zero(wrench, group, header)
        time = start + np.arange(len(force)) / header["analogs"]["frame_rate"]
        plates.append(Plate(time, wrench[:, :3], wrench[:, 3:], corners))
    return tuple(plates)


def _moment(platform: Any, kind: int, units: list[str], metres: float) -> Floats:
    """About the middle of the plate's surface, on the laboratory's axes, in N.m."""
    force, corners, origin = platform["force"].T, platform["corners"].T, platform["origin"]
    x = corners[0] - corners[1]
    z = np.cross(x, corners[0] - corners[3])
    axes = np.array([axis / np.linalg.norm(axis) for axis in (x, np.cross(z, x), z)])
    if kind == _FOUR_POSTS:  # x and y are the posts' distances, which ezc3d negates with a positive z
        shift = np.cross(force, origin[2] * axes[2])
        sign = -1.0 if origin[0] < 0 and origin[1] < 0 else 1.0
        return np.asarray(metres * (sign * (platform["moment"].T - shift) + shift))
    if kind == _PRESSURE_CENTRE:  # ezc3d 1.7 gives this type's moment the wrong sign
        shift, lever = np.zeros(3), platform["center_of_pressure"].T - corners.mean(axis=0)
        measured = np.cross(lever, force) + platform["Tz"].T
    else:  # ezc3d adds this shift, in the markers' unit, to the channels, in theirs
        shift = np.cross(force, origin @ axes)
        measured = platform["moment"].T - shift
    stated = METRES.get(re.sub(r"[n\W]", "", units[3]), metres)  # the mm of Nmm, or of a centre of pressure
    diagonal = metres * float(np.linalg.norm(corners[0] - corners[2]))
    size = _likely_size([stated, metres, METRES["mm"], METRES["m"]], force, measured, diagonal)
    return np.asarray(size * measured + metres * shift)


def _likely_size(sizes: list[float], force: Floats, moment: Floats, diagonal: float) -> float:
    """The first size of unit with which the force acts on the plate. A channel's label may be stale."""
    strength = np.nan_to_num(np.linalg.norm(force, axis=1))
    loaded = strength > max(0.5 * strength.max(initial=0.0), 5 * LOADED)
    if not loaded.any():
        return sizes[0]
    lever = np.percentile(np.linalg.norm(moment[loaded], axis=1) / strength[loaded], 95)
    return next((size for size in sizes if _LEAST_LEVER < size * lever < diagonal), sizes[0])


def _stated_zero(wrench: Floats, group: Any, header: Any) -> Floats:
    """The mean over the frames of FORCE_PLATFORM:ZERO, unless the plate is loaded in them.

    Files that were cropped, and those that keep the default of 1 to 10, often name loaded frames.
    """
    frames = [int(frame) for frame in np.ravel(group["ZERO"]["value"] if "ZERO" in group else [])]
    each = round(header["analogs"]["frame_rate"] / header["points"]["frame_rate"])
    first, last = frames if len(frames) == 2 else (0, 0)
    stated = wrench[max(first - 1, 0) * each : max(last, 0) * each]
    if not len(stated) or not np.isfinite(wrench).all():
        return np.zeros(6)
    zero = np.mean(stated, axis=0)
    change = wrench[:, :3] - zero[:3]
    peak = change[np.linalg.norm(change, axis=1).argmax()]
    is_least = (change @ peak).min() > -LOADED * np.linalg.norm(peak)
    is_small = np.linalg.norm(zero[:3]) < 0.5 * np.linalg.norm(peak)
    is_still = np.std(stated, axis=0)[:3].max() < _STILL
    return np.asarray(zero if is_least and is_small and is_still else np.zeros(6))
