"""The simulator's truth, as `mocap.*` columns. It goes to the log for scoring, and nowhere else."""

from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import Quat, rotate
from flexgait.compiled.vectors import Vec, read_vec, write_all, write_vec
from flexgait.model.robot import Robot
from flexgait.simulation.plant import ROOT, Plant, body_pose
from flexgait.table import Floats, axes

_POSE = ("x", "y", "z", "qw", "qx", "qy", "qz")


class Marker:
    body: int
    offset: Vec
    rotation: Quat


class Capture(NamedTuple):
    markers: Records[Marker]
    values: Floats


def motion_capture(robot: Robot, seat: bool) -> tuple[Capture, tuple[str, ...]]:
    """A capture of the CoM and of every link that has an IMU or is a foot, and its columns.

    With `seat`, the last is the load on the seat.
    """
    links = list(dict.fromkeys([imu.link for imu in robot.imus] + [foot.link for foot in robot.feet]))
    markers = records(Marker, len(links))
    for marker, link in zip(markers, links, strict=True):
        frame = robot.links[link]
        fill(marker, body=frame.body, offset=frame.xyz, rotation=frame.quat_wxyz)
    columns = (*(name for link in links for name in axes(f"mocap.{link}", _POSE)), *axes("mocap.com"))
    columns += ("mocap.seat.load",) if seat else ()
    return Capture(markers, np.zeros(len(columns))), columns


@inline
def capture_plant(capture: Capture, plant: Plant, row: Floats) -> None:
    """Write the last tick's poses, which go with the sensors' sample, to the end of a row. Take new ones."""
    write_all(row, len(row) - len(capture.values), capture.values)
    at = 0
    for marker in capture.markers:
        origin, turn = body_pose(plant, marker.body)
        at = write_vec(capture.values, at, origin + rotate(turn, marker.offset))
        at = write_all(capture.values, at, turn * marker.rotation)
    at = write_vec(capture.values, at, read_vec(plant.subtree_coms[ROOT], 0))
    if at < len(capture.values):
        capture.values[at] = plant.seat_load[0]
