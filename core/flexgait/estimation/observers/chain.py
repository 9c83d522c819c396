"""A Pinocchio model of the robot that is bolted to the world by any one of its bodies."""

from typing import Any

import numpy as np
import pinocchio as pin

from flexgait.model.robot import Robot
from flexgait.table import Floats


def _pose(xyz: Floats, quat_wxyz: Floats) -> Any:
    return pin.SE3(pin.Quaternion(*map(float, quat_wxyz)).matrix(), np.array(xyz))


class Chain:
    """Each flexibility is three hinges, about x, y and z, whose angles mean the same whatever the base.

    Args:
        base: the body that is fixed. A foot's body has its sole flat at the origin.
        flexible: else the flexibilities are left out.

    Attributes:
        joints, hinges: where the robot's joints, and the hinges by flexibility, lie among the coordinates.
        imus, soles, root: frames of the model.
    """

    def __init__(self, robot: Robot, base: int, flexible: bool) -> None:
        self.model = pin.Model()
        self.joints = np.zeros(len(robot.joints), np.intp)
        flexibilities = robot.flexibilities if flexible else ()
        self.hinges = np.zeros(3 * len(flexibilities), np.intp)
        self._robot = robot
        self._flexibility_at = {each.body: index for index, each in enumerate(flexibilities)}
        self._carriers: dict[int, tuple[int, Any]] = {}  # by body: the joint that carries it, and where
        soles = {foot.body: _pose(foot.sole, foot.quat_wxyz) for foot in robot.feet}
        self._grow(base, 0, soles.get(base, pin.SE3.Identity()).inverse())
        self.imus = [self._frame(imu.body, _pose(imu.xyz, imu.quat_wxyz)) for imu in robot.imus]
        self.soles = [self._frame(body, pose) for body, pose in soles.items()]
        self.root = self._frame(0, pin.SE3.Identity())
        self.data = self.model.createData()

    def arrange(self, by_joint: Floats, by_hinge: Floats | float = 0.0) -> Floats:
        """Angles, or their rates, in the model's order."""
        coordinates = np.empty(self.model.nv)
        coordinates[self.joints], coordinates[self.hinges] = by_joint, by_hinge
        return coordinates

    def _grow(self, index: int, joint: int, pose: Any) -> None:
        """Add a body, then all its neighbours. Towards the root, joints are passed backwards."""
        body = self._robot.bodies[index]
        self._carriers[index] = joint, pose
        self.model.appendBodyToJoint(joint, pin.Inertia(body.mass, body.com, body.inertia), pose)
        for child_index, child in enumerate(self._robot.bodies):
            if child.parent == index and child_index not in self._carriers:
                last = self._add_joints(child_index, joint, pose * _pose(child.xyz, child.quat_wxyz), +1)
                self._grow(child_index, last, pin.SE3.Identity())
        if index > 0 and body.parent not in self._carriers:
            last = self._add_joints(index, joint, pose, -1)
            self._grow(body.parent, last, _pose(body.xyz, body.quat_wxyz).inverse())

    def _add_joints(self, index: int, joint: int, pose: Any, way: int) -> int:
        """The hinges and the joint that lie between a body and its parent. Returns the last one added."""
        body = self._robot.bodies[index]
        steps = []
        if (flexibility := self._flexibility_at.get(index)) is not None:
            steps = [(axis, False, self.hinges, 3 * flexibility + at) for at, axis in enumerate(np.eye(3))]
        steps.append((body.axis, body.sliding, self.joints, index - 1))
        for axis, sliding, places, place in steps[::way]:
            kind = pin.JointModelPrismaticUnaligned if sliding else pin.JointModelRevoluteUnaligned
            places[place] = self.model.nv
            joint = self.model.addJoint(joint, kind(way * axis), pose, f"joint {self.model.nv}")
            pose = pin.SE3.Identity()
        return joint

    def _frame(self, body: int, pose: Any) -> int:
        joint, carried = self._carriers[body]
        frame = pin.Frame(f"frame {self.model.nframes}", joint, 0, carried * pose, pin.FrameType.OP_FRAME)
        return int(self.model.addFrame(frame))
