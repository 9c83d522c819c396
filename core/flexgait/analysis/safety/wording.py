"""Sensors and their failures in a physiotherapist's words.

A place is told by the robot's build, never by a name in its profile. Such names mean nothing at a bedside,
and any role may read these sentences.
"""

from typing import TYPE_CHECKING

import numpy as np

from flexgait.health.conditions import Condition
from flexgait.table import Floats

if TYPE_CHECKING:
    from flexgait.model import Robot

NOUNS = {"imu": "motion sensor", "force": "load sensor", "q": "angle sensor", "motor": "motor"}
"""By what comes before the dot in a sensor's name."""

_OFF_CENTRE_M = 0.005
_JOINTS = ("hip ({})", "hip ({})", "hip ({})", "knee", "ankle ({})", "ankle ({})")
_SEGMENTS = ("hip", "hip", "thigh", "shin", "ankle", "foot")
_MOTIONS = ("sideways", "forward and back", "turning")  # about x, y and z
_FAILURES: dict[float, str] = {
    Condition.MISSING: "gives no readings",
    Condition.FROZEN: "is stuck on one reading",
    Condition.ZERO: "reads nothing but zero",
    Condition.FULL_SCALE: "is stuck at the end of its range",
    Condition.SPIKING: "gives wild readings",
    Condition.BIASED: "gives shifted readings",
    Condition.LATE: "gives its readings late",
    Condition.REVERSED: "reads the wrong way round",
    Condition.MISMOUNTED: "is loose or badly mounted",
    Condition.DEAD: "does not drive",
}


class Wording:
    def __init__(self, robot: "Robot | None") -> None:
        self._places = _places(robot) if robot else {}

    def name(self, sensor: str) -> str:
        """`imu.left_tibia` is "the motion sensor on the left shin"."""
        noun = NOUNS[sensor.partition(".")[0]]
        if sensor in self._places:
            return f"the {noun} {self._places[sensor]}"
        return f"an {noun}" if noun.startswith("a") else f"a {noun}"

    def sentence(self, sensor: str, condition: float) -> str:
        state = "works again" if condition == Condition.SOUND else _FAILURES.get(condition, "has failed")
        return f"{self.name(sensor)} {state}.".capitalize()


def _places(robot: "Robot") -> dict[str, str]:
    import pinocchio as pin  # the server's own process reads this module, and builds no robot

    data = robot.pinocchio.createData()
    pin.forwardKinematics(robot.pinocchio, data, pin.neutral(robot.pinocchio))
    poses = list(data.oMi)[1:]
    first = robot.feet[0]
    to_floor = (poses[first.body].rotation @ pin.Quaternion(*first.quat_wxyz).matrix()).T
    rotations = [to_floor @ pose.rotation for pose in poses]
    left = max(robot.feet, key=lambda foot: (to_floor @ poses[foot.body].act(foot.sole))[1])
    places, segments = {}, {0: "pelvis"}
    for foot in robot.feet:
        side = "left" if foot is left else "right"
        for index, body in enumerate(foot.leg):
            joint, segment = f"leg's joint {index + 1}", "foot" if body == foot.body else "leg"
            if len(foot.leg) == len(_JOINTS):
                motion = _MOTIONS[np.abs(rotations[body] @ robot.bodies[body].axis).argmax()]
                joint, segment = _JOINTS[index].format(motion), _SEGMENTS[index]
            name, segments[body] = robot.bodies[body].joint, f"{side} {segment}"
            places[f"q.{name}"] = places[f"motor.{name}"] = f"of the {side} {joint}"
        cells = np.reshape(list(foot.sensors.values()), (-1, 3)) @ rotations[foot.body].T
        for name, cell in zip(foot.sensors, cells, strict=True):
            places[f"force.{name}"] = f"under the {side} foot{_corner(cell - cells.mean(axis=0), side)}"
    return places | {f"imu.{imu.name}": f"on the {segments.get(imu.body, 'trunk')}" for imu in robot.imus}


def _corner(offset: Floats, side: str) -> str:
    """Where a cell lies from the middle of its foot's, such as " (front, outer)"."""
    forward, outward = offset[0], offset[1] if side == "left" else -offset[1]
    choices = ((forward, "front"), (-forward, "back"), (outward, "outer"), (-outward, "inner"))
    words = [word for distance, word in choices if distance > _OFF_CENTRE_M]
    return f" ({', '.join(words)})" if words else ""
