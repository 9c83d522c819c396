"""Results of the built-in robot for a scripted walk, whose right figures follow from the script."""

import numpy as np

from flexgait.model import exoskeleton
from flexgait.table import Table, axes

RATE_HZ, STAND_S, SWING_S, WIDTH_M = 200, 1.0, 0.7, 0.2


def scripted_walk(lengths, rise=0.0, lift=0.04, step_times=(1.0,), rest_s=1.5, **constants):
    """The right foot goes first. Each lands `length` ahead of the other and `rise` above it.

    A foot rises to its higher end, travels at `lift` above that, and comes down: so `lift` is its clearance
    on a level floor. `constants` are further columns, such as `**{"tuning.version": 3}`.
    """
    robot = exoskeleton()
    contacts = STAND_S + np.cumsum([step_times[k % len(step_times)] for k in range(len(lengths))])
    time = np.arange(round((contacts[-1] + rest_s) * RATE_HZ) + 1) / RATE_HZ
    soles = np.zeros((2, len(time), 3))
    soles[0, :, 1] = WIDTH_M
    in_air, stance = np.zeros((2, len(time)), bool), np.zeros(len(time), int)
    for k, (length, contact_s) in enumerate(zip(lengths, contacts, strict=True)):
        foot, phase = (k + 1) % 2, np.round((time - contact_s + SWING_S) / SWING_S, 9)
        (x, _, z), (other_x, _, other_z) = soles[foot, -1].copy(), soles[1 - foot, -1]
        top, later = max(z, other_z + rise) + lift, phase >= 0
        soles[foot, later, 0] = np.interp(phase, [0.2, 0.8], [x, other_x + length])[later]
        soles[foot, later, 2] = np.interp(phase, [0, 0.2, 0.8, 1], [z, top, top, other_z + rise])[later]
        in_air[foot] |= later & (phase < 1)
        stance[phase > -0.1] = 1 - foot
    rows, weight = np.arange(len(time)), 9.81 * robot.mass
    other = soles[1 - stance, rows] - soles[stance, rows]
    toe = other + (robot.feet[0].toe - robot.feet[0].sole)
    vectors = {
        "swing": other,
        "toe": toe,
        "toe_rigid": toe,
        "tilt.pelvis": np.tile([0, 0, 1], (len(time), 1)),
    }
    columns = {"time": time, "stance": stance}
    columns |= {
        f"{name}.{axis}": each[:, i] for name, each in vectors.items() for i, axis in enumerate("xyz")
    }
    for index, foot in enumerate(robot.feet):
        columns[f"load.{foot.name}"] = weight * np.where(
            in_air[index], 0, np.where(in_air[1 - index], 1, 0.5)
        )
    zeros = dict.fromkeys(["swing.yaw", "dcm.x", "dcm.y", "stance_tilt.x", "stance_tilt.y"], 0.0)
    columns |= {
        name: np.full(len(time), value) for name, value in (zeros | {"com.z": 0.9} | constants).items()
    }
    table = Table.from_columns(columns)
    return Table(table.names, table.values, {"stance": tuple(foot.name for foot in robot.feet)})


def placed_walk(moves, toes_out=0.0):
    """Each move is a pause in seconds, or a step of one second: (side, way, turn).

    A foot stands beside a point that has a heading. `way`, as x + iy, and `turn` put the moving foot's point
    from the other foot's, so (side, 0, 0) brings the feet together.
    """
    lasts = [move if np.isscalar(move) else 1.0 for move in moves]
    walk = scripted_walk([0.0], rest_s=sum(lasts) + 0.5)
    time, weight = walk["time"], walk["load.left"][0] * 2
    points, headings = np.zeros((2, len(time)), complex), np.zeros((2, len(time)))
    lifts, in_air = np.zeros((2, len(time))), np.zeros((2, len(time)), bool)
    for move, contact_s in zip(moves, STAND_S + np.cumsum(lasts), strict=True):
        if not np.isscalar(move):
            foot, phase = int(move[0] == "right"), np.round((time - contact_s + SWING_S) / SWING_S, 9)
            heading, along = headings[1 - foot, -1], np.interp(phase, [0.2, 0.8], [0, 1])
            point = points[1 - foot, -1] + move[1] * np.exp(1j * (heading + move[2] / 2))
            points[foot] += along * (point - points[foot, -1])
            headings[foot] += along * (heading + move[2] - headings[foot, -1])
            lifts[foot] += np.interp(phase, [0, 0.2, 0.8, 1], [0, 0.04, 0.04, 0])
            in_air[foot] |= (phase >= 0) & (phase < 1)
            walk["stance"][phase > -0.1] = 1 - foot
    outward = np.array([[1], [-1]])
    soles, yaws = points + 0.5j * WIDTH_M * outward * np.exp(1j * headings), headings + toes_out * outward
    stance, other = (
        (foot.astype(int), np.arange(len(time))) for foot in (walk["stance"], 1 - walk["stance"])
    )
    swing, yaw = (soles[other] - soles[stance]) * np.exp(-1j * yaws[stance]), yaws[other] - yaws[stance]
    toe = swing + (walk["toe.x"][0] - walk["swing.x"][0]) * np.exp(1j * yaw)
    for name, place in (("swing", swing), ("toe", toe), ("toe_rigid", toe)):
        walk.values[:, walk.positions(axes(name))] = np.column_stack([place.real, place.imag, lifts[other]])
    walk["swing.yaw"][:] = yaw
    walk["load.left"][:], walk["load.right"][:] = weight * ~in_air / (~in_air).sum(axis=0)
    return walk


def during(table, start_s, end_s):
    return (table["time"] >= start_s) & (table["time"] < end_s)
