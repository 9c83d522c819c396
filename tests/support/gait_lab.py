"""A made-up walker of 65 kg over force plates, written as the C3D specification and OpenSim describe."""

from functools import cache

import ezc3d
import numpy as np

from flexgait.analysis.gait_lab import Plate, Trial, study_com

MASS, OFFSET = 65.0, np.array([0.02, -0.01, 0.0])  # the true CoM lies this far from the markers'
RATE, STEP_M = 100, 0.6
TIME = np.arange(300) / RATE
PLATES = [1, 2, 3, 4]  # the footfalls that have one
_PLATE_AXES = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1.0]])  # by row; z points into the floor
_QUADRANTS = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]])
_ORIGIN, _POSTS = np.array([0.003, -0.002, -0.04]), (0.12, 0.2)


def _ease(share):
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(share, 0, 1))


def _footfall(number, step_s):
    """Its place, and its share of the load. It carries the walker alone for 0.8 of a step."""
    since = TIME / step_s - number
    share = _ease(since / 0.2) - _ease((since - 1) / 0.2)
    return np.array([STEP_M * (number + 0.6), 0.09 * (-1) ** number, 0]), share


@cache
def walker(step_s=0.5):
    """The trial, with a plate under each footfall from number 0 on."""
    steps, markers = TIME / step_s, {}
    turn = 2 * np.pi * (steps - 0.1)  # the hips are slowest and highest over the stance foot
    hip = np.c_[STEP_M * steps + 0.025 * np.sin(turn), 0.02 * np.sin(turn / 2), 0.9 - 0.015 * np.cos(turn)]
    for first, side in enumerate("LR"):
        stride, within = np.divmod(steps - first, 2)
        swing, outward = _ease((within - 1.2) / 0.8), [0, 0.09 * (-1) ** first, 0]
        ahead = STEP_M * (2 * (stride + swing) + first + 0.6)
        foot = np.c_[ahead, 0 * steps, 0.03 + 0.06 * np.sin(np.pi * swing)] + outward
        points = {"HJC": hip + outward, "SHO": hip + outward + [0, 0, 0.5], "KJC": (hip + outward + foot) / 2}
        for name, lead in (("AJC", -0.05), ("HEE", -0.1), ("TOE", 0.1)):
            points[name] = foot + np.array([lead, 0, 0])
        markers |= {side + name: path for name, path in points.items()}
    com = study_com(Trial(TIME, markers)).table.vector("com_kinematic") + OFFSET
    force = MASS * (np.gradient(np.gradient(com, TIME, axis=0), TIME, axis=0) + np.array([0, 0, 9.81]))
    footfalls = [_footfall(number, step_s) for number in range(-1, 7)]
    rest = np.cross(com - sum(np.outer(share, place) for place, share in footfalls), force)
    plates = []
    for place, share in footfalls[1:]:
        corners = place + (_QUADRANTS * [0.2, 0.25, 0]) @ _PLATE_AXES
        moment = np.c_[share] * (np.cross(place, force) + rest)
        plates.append(Plate(TIME, np.c_[share] * force, moment, corners))
    return Trial(TIME, markers, tuple(plates))


def _pressure_centre(force, moment):
    """On the plane z = 0, with the free moment about z."""
    load = np.where(np.abs(force[:, 2:]) > 1e-9, force[:, 2:], np.inf)
    point = np.c_[-moment[:, 1], moment[:, 0], 0 * TIME] / load
    return point, moment - np.cross(point, force)


def _channels(plate, kind, per_metre):
    force = plate.force @ _PLATE_AXES.T
    moment = (plate.moment - np.cross(plate.corners.mean(axis=0), plate.force)) @ _PLATE_AXES.T
    if kind == 1:
        point, free = _pressure_centre(force, moment)
        return np.c_[force, per_metre * point[:, :2], per_metre * free[:, 2]]
    if kind == 3:  # x12, x34, y14, y23, z1 to z4, at posts that lie in the quadrants
        posts = _QUADRANTS * [*_POSTS, 0] - _ORIGIN * [0, 0, 1]
        places = [*(posts[[0, 2]] * [0, 1, 1]), *(posts[[0, 1]] * [1, 0, 1]), *posts]
        senses = np.eye(3)[[0, 0, 1, 1, 2, 2, 2, 2]]
        return np.c_[force, moment] @ np.linalg.pinv(np.c_[senses, np.cross(places, senses)])
    return np.c_[force, per_metre * (moment + np.cross(_ORIGIN, force))]


def write_c3d(
    path,
    kind=2,
    plates=PLATES,
    points=("mm", 1000),
    moments=("Nmm", 1000),
    baseline=0.0,
    zero=(0, 0),
    depth=-1,
):
    """`points` and `moments` are each a label, and how many of the true unit make a metre."""
    trial, file = walker(), ezc3d.c3d()
    chosen = [trial.plates[number] for number in plates]
    channels = [_channels(plate, kind, moments[1]) + baseline for plate in chosen]
    count = channels[0].shape[1]
    units = ["N"] * count if kind == 3 else ["N"] * 3 + [moments[0]] * 3
    origin = np.array([*_POSTS, 0.04 * depth] if kind == 3 else _ORIGIN * -depth)
    for name, value in {
        "POINT:RATE": [RATE],
        "POINT:UNITS": [points[0]],
        "POINT:LABELS": list(trial.markers),
        "ANALOG:RATE": [RATE],
        "ANALOG:LABELS": [f"channel {number}" for number in range(count * len(plates))],
        "ANALOG:UNITS": units * len(plates),
        "FORCE_PLATFORM:USED": [len(plates)],
        "FORCE_PLATFORM:TYPE": [kind] * len(plates),
        "FORCE_PLATFORM:ZERO": list(zero),
        "FORCE_PLATFORM:CHANNEL": np.arange(1, count * len(plates) + 1).reshape(-1, count).T,
        "FORCE_PLATFORM:ORIGIN": points[1] * np.array([origin] * len(plates)).T,
        "FORCE_PLATFORM:CORNERS": points[1] * np.array([plate.corners for plate in chosen]).T,
        "FORCE_PLATFORM:CAL_MATRIX": np.dstack([2 * np.eye(6)] * len(plates)),
    }.items():
        group, key = name.split(":")
        file["parameters"][group][key]["value"] = value
    file["data"]["points"] = points[1] * np.array(list(trial.markers.values())).transpose(2, 0, 1)
    file["data"]["analogs"] = np.hstack(channels).T[None] / (2 if kind == 4 else 1)
    file.write(str(path))
    return path


def write_sto(path, per_metre=1000, at_centre=False, axes=("_1", "_2", "_3")):
    """Each force at its centre of pressure, which is NaN without a load, or at the middle of its plate."""
    names, columns = ["time"], [TIME]
    for number, plate in enumerate((walker().plates[number] for number in PLATES), start=1):
        point = plate.corners.mean(axis=0) + 0 * plate.force
        if not at_centre:
            point = np.where(plate.force[:, 2:] > 0, _pressure_centre(plate.force, plate.moment)[0], np.nan)
        names += [f"{kind}{number}{axis}" for kind in "fpm" for axis in axes]
        columns += [plate.force, per_metre * point, per_metre * (plate.moment - np.cross(point, plate.force))]
    header = "DataRate=100.000000\nDataType=double\nversion=3\nendheader\n" + "\t".join(names)
    np.savetxt(path, np.column_stack(columns), "%.6f", "\t", header=header, comments="")
    return path
