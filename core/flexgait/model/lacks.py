"""What a robot's files still lack for it to be estimated, controlled or simulated."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.model.inertias import STIFFEST, link_inertias
from flexgait.model.legs import SAGITTAL, find_legs, posture_at, sole_placement, straight_angles
from flexgait.model.parts import LEAST_INERTIA, Foot
from flexgait.model.robot import Robot
from flexgait.model.shape import frame_lacks, named, shape_lacks
from flexgait.table import Floats

_KNEE_LEVER, _ANKLE_LEVER = 0.08, 0.02  # of the leg's length: at the least bend, and to steer the CoP at all
_MOST_SAG = 0.2  # rad
_LEAST_HOLD = 0.9  # of the stiffness that would just keep it from toppling on one foot


@dataclass(frozen=True)
class Readiness:
    """For each use, sentences on what the robot lacks. It is ready for a use that has none."""

    estimating: tuple[str, ...]
    controlling: tuple[str, ...]
    simulating: tuple[str, ...]


@lru_cache(maxsize=16)
def readiness(robot: Robot) -> Readiness:
    """What a robot lacks for each use. It looks at the model alone: nothing is simulated or compiled."""
    controlling = (*shape_lacks(robot), *_drive_lacks(robot), *_sole_lacks(robot))
    controlling = controlling or (*_strength_lacks(robot), *_stiffness_lacks(robot), *_rotor_lacks(robot))
    simulating = (*(controlling or _damping_lacks(robot)), *_inertia_lacks(robot))
    return Readiness(tuple(frame_lacks(robot)), controlling, simulating)


def _drive_lacks(robot: Robot) -> Iterator[str]:
    """What its gains are chosen by."""
    legs = sorted({body for foot in robot.feet for body in foot.leg})
    if bare := [robot.bodies[body].joint for body in legs if not robot.bodies[body].armature > 0]:
        yield f"It needs a [[motor]] armature, the rotor's inertia at the joint, for {named(bare)}."
    if unknown := [
        each.name for each in robot.flexibilities if each.stiffness is None or each.damping is None
    ]:
        yield f"It needs `stiffness` and `damping` in the [[flexibility]] {named(unknown)}."


def _sole_lacks(robot: Robot) -> Iterator[str]:
    for foot in robot.feet:
        if not _is_spanned(foot):
            yield (
                f"The foot {foot.name!r} needs three force sensors or more, not in one line, and on both "
                "sides of its `sole`. They give its centre of pressure."
            )


def _is_spanned(foot: Foot) -> bool:
    sole = sole_placement(foot)
    places = np.array([sole.actInv(point)[:2] for point in foot.sensors.values()])
    flat = np.linalg.matrix_rank(places - places.mean(axis=0), tol=1e-3) < 2
    return bool(not flat and places[:, 1].min() < 0 < places[:, 1].max())


def _borne(robot: Robot, foot: int, joint: int) -> tuple[Floats, pin.SE3]:
    """Standing on that foot alone: the weight that a joint bears times its lever, and the joint's pose."""
    poses, soles, _ = posture_at(robot, straight_angles(robot))
    poses, leg = [soles[foot].actInv(pose) for pose in poses], robot.feet[foot].leg
    above = set(range(len(poses))) - {*leg[leg.index(joint) :]}
    levers = [poses[body].act(robot.bodies[body].com) - poses[joint].translation for body in above]
    return GRAVITY * np.array([robot.bodies[body].mass for body in above]) @ levers, poses[joint]


def _strength_lacks(robot: Robot) -> Iterator[str]:
    for foot, leg in enumerate(find_legs(robot)):
        moment = (
            GRAVITY * robot.mass * np.linalg.norm(leg.origins["sagittal_hip"] - leg.origins["sagittal_ankle"])
        )
        needs = {
            "frontal_hip": abs(_borne(robot, foot, leg.bodies["frontal_hip"])[0][1]),
            "knee": _KNEE_LEVER * moment,
            **dict.fromkeys(("sagittal_hip", "sagittal_ankle", "henke_ankle"), _ANKLE_LEVER * moment),
        }
        for role, need in needs.items():
            if (body := robot.bodies[leg.bodies[role]]).effort < need:
                yield (
                    f"The URDF gives {body.joint!r} an effort of {body.effort:g} N.m, and to bear "
                    f"{robot.mass:.1f} kg on one foot it needs over {need:.3g}."
                )


def _stiffness_lacks(robot: Robot) -> Iterator[str]:
    """A spring must keep what it bears from toppling, and one at the hip holds the body out sideways."""
    for index, (foot, leg) in enumerate(zip(robot.feet, find_legs(robot), strict=True)):
        for each in robot.flexibilities:
            if each.body in foot.leg and each.stiffness is not None:
                (_, aside, above), pose = _borne(robot, index, each.body)
                holds_out = foot.leg.index(each.body) < foot.leg.index(leg.bodies["knee"])
                needs = np.array([max(above, holds_out * abs(aside) / _MOST_SAG), above])
                has = 1 / (np.square(pose.rotation[:2]) @ (1 / each.stiffness))
                if (has < needs).any():
                    axis = (has < needs).argmax()
                    yield (
                        f"The [[flexibility]] {each.name!r} is too soft to stand on: about the robot's "
                        f"{'xy'[axis]} it has {has[axis]:.4g} N.m/rad, and needs over {needs[axis]:.0f}."
                    )


def _rotor_lacks(robot: Robot) -> Iterator[str]:
    links = link_inertias(robot)
    for foot, leg in enumerate(find_legs(robot)):
        for body in (leg.bodies[role] for role in SAGITTAL):
            need = _LEAST_HOLD * _borne(robot, foot, body)[0][2] / STIFFEST - links[body - 1]
            if (motor := robot.bodies[body]).armature < need:
                yield (
                    f"The [[motor]] of {motor.joint!r} has an armature of {motor.armature:g} kg.m^2. With "
                    f"under {need:.2g}, a loop at 1 kHz cannot hold the robot up. The armature is the "
                    "rotor's inertia times the square of the gear ratio."
                )


def _damping_lacks(robot: Robot) -> Iterator[str]:
    for foot, leg in zip(robot.feet, find_legs(robot), strict=True):
        below_knee = foot.leg[foot.leg.index(leg.bodies["knee"]) + 1 :]
        for each in robot.flexibilities:
            if each.body in below_knee and each.damping is not None and not each.damping.any():
                yield f"The [[flexibility]] {each.name!r} has no damping, so its foot would ring for ever."


def _inertia_lacks(robot: Robot) -> Iterator[str]:
    links = {frame.body: name for name, frame in reversed(robot.links.items())}  # the first of each body
    for index, body in enumerate(robot.bodies):
        least, middle, most = np.linalg.eigvalsh(body.inertia)
        if least + middle < most - LEAST_INERTIA / 2:
            yield (
                f"No real body has the inertia of the link {links[index]!r}. With the links fixed to it, its "
                f"principal moments are {least:.3g}, {middle:.3g} and {most:.3g} kg.m^2. "
                "The first two must add up to the third or more."
            )
