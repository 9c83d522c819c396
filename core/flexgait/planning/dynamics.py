"""The full rigid dynamics of an upright robot, as CasADi expressions: Newton-Euler in the plan's frame."""

from typing import NamedTuple

import casadi as ca
import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.model.robot import Robot
from flexgait.planning.programme import Symbol
from flexgait.planning.reachability import upright_rotation
from flexgait.table import Floats


class _Motion(NamedTuple):
    position: Symbol
    rotation: Symbol
    axis: Symbol
    spin: Symbol
    spin_rate: Symbol
    acceleration: Symbol  # of the origin, less gravity


def _matrix(quat_wxyz: Floats) -> Symbol:
    return ca.sparsify(ca.DM(pin.Quaternion(*quat_wxyz.tolist()).matrix()), 1e-12)


def _carried(motion: _Motion, arm: Symbol) -> Symbol:
    """The acceleration of a point of the body."""
    spin = motion.spin
    return motion.acceleration + ca.cross(motion.spin_rate, arm) + ca.cross(spin, ca.cross(spin, arm))


def _move(robot: Robot, q: Symbol, v: Symbol, a: Symbol) -> list[_Motion]:
    """Positions are from the root."""
    zero, upright = ca.SX.zeros(3), ca.SX(ca.DM(upright_rotation(robot)))
    motions = [_Motion(zero, upright, zero, zero, zero, a[:3] + np.array([0, 0, GRAVITY]))]
    for at, body in enumerate(robot.bodies[1:], start=3):
        parent, k = motions[body.parent], ca.skew(ca.DM(body.axis))
        frame, arm = parent.rotation @ _matrix(body.quat_wxyz), parent.rotation @ ca.DM(body.xyz)
        axis = frame @ ca.DM(body.axis)
        motions.append(
            _Motion(
                parent.position + arm,
                frame @ (ca.DM.eye(3) + k @ k + ca.sin(q[at]) * k - ca.cos(q[at]) * (k @ k)),
                axis,
                parent.spin + v[at] * axis,
                parent.spin_rate + a[at] * axis + v[at] * ca.cross(parent.spin, axis),
                _carried(parent, arm),
            )
        )
    return motions


def robot_dynamics(robot: Robot) -> ca.Function:
    """From q, its two derivatives and each foot's wrench about its sole's origin, to five things.

    q is the root's position, then the angles. The results are the wrench about the root that the contacts
    still lack, the motors' torques, the soles' origins, the soles' rotations side by side, and the CoM.
    """
    q, v, a = (ca.SX.sym(name, 3 + len(robot.joints)) for name in "qva")
    wrenches, motions = ca.SX.sym("wrenches", 12), _move(robot, q, v, a)
    forces, moments, com = [], [], q[:3]  # what each body needs; moments are about the root
    for body, motion in zip(robot.bodies, motions, strict=True):
        arm, rotation, inertia = motion.rotation @ ca.DM(body.com), motion.rotation, ca.DM(body.inertia)
        spin, spin_rate = rotation.T @ motion.spin, rotation.T @ motion.spin_rate
        forces.append(body.mass * _carried(motion, arm))
        turning = rotation @ (inertia @ spin_rate + ca.cross(spin, inertia @ spin))
        moments.append(turning + ca.cross(motion.position + arm, forces[-1]))
        com = com + body.mass / robot.mass * (motion.position + arm)
    soles, rotations = [], []
    for foot, wrench in zip(robot.feet, ca.vertsplit(wrenches, 6), strict=True):
        motion = motions[foot.body]
        sole = motion.position + motion.rotation @ ca.DM(foot.sole)
        forces[foot.body] -= wrench[:3]
        moments[foot.body] -= wrench[3:] + ca.cross(sole, wrench[:3])
        soles.append(q[:3] + sole)
        rotations.append(motion.rotation @ _matrix(foot.quat_wxyz))
    torques = []
    for index in range(len(robot.bodies) - 1, 0, -1):
        body, motion, at = robot.bodies[index], motions[index], index + 2
        load = ca.dot(motion.axis, moments[index] - ca.cross(motion.position, forces[index]))
        torques.append(load + body.armature * a[at] + body.damping * v[at])
        forces[body.parent] += forces[index]
        moments[body.parent] += moments[index]
    lacking = ca.vertcat(forces[0], moments[0])
    results = [lacking, ca.vertcat(*torques[::-1]), ca.vertcat(*soles), ca.horzcat(*rotations), com]
    return ca.Function("dynamics", [q, v, a, wrenches], results)
