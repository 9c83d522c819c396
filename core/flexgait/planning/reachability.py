"""Where the CoM can be, from each limb's contact: a mixture learned by sampling (Carpentier 2017, 4.3)."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import casadi as ca
import numpy as np
import pinocchio as pin
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from flexgait.errors import GaitError
from flexgait.model.legs import (
    SAGITTAL,
    bent_range,
    find_legs,
    has_six_joint_legs,
    posture_at,
    sole_placement,
    straight_angles,
)
from flexgait.model.robot import Robot
from flexgait.planning.programme import Indices, Symbol
from flexgait.table import Floats

_SAMPLES, _MOST_DRAWS, _COMPONENTS = 2000, 100_000, 10
_ANGLE_RESERVE, _KNEE_RESERVE = 0.04, 0.4  # rad: from a limit, and from a straight knee
_UPRIGHT = 0.25  # rad: a sample counts if the trunk is turned no further from a flat foot
_FLOATING = 6  # the root's place among Pinocchio's speeds
_ENDLESS, _ENDLESS_SPLAY = 1.5, 0.4  # rad either way, with no limits; if it splays or twists a leg
_STANDING = 0.97  # of the CoM's height on straight legs


@dataclass(frozen=True, eq=False)
class Mixture:
    """The density of the CoM's position from one contact."""

    weights: Floats
    means: Floats
    whiteners: Floats  # W, with the precision W W^T

    def surprise(self, offset: Symbol) -> Symbol:
        """The negative log density."""
        logs = [
            math.log(weight * np.linalg.det(whitener)) - ca.sumsqr(ca.mtimes(whitener.T, offset - mean)) / 2
            for weight, mean, whitener in zip(self.weights, self.means, self.whiteners, strict=True)
        ]
        return 1.5 * math.log(2 * math.pi) - ca.logsumexp(ca.vertcat(*logs))


def learn_reachability(robot: Robot, hands: Mapping[str, str] | None = None) -> dict[str, Mixture]:
    """Where the CoM can be, seen from each foot and hand, as a mixture of Gaussians.

    A limb's joints are drawn evenly, and the others stay at zero.
    """
    random = np.random.default_rng(0)
    limbs = {foot.name: (foot.body, sole_placement(foot)) for foot in robot.feet}
    for name, link in (hands or {}).items():
        limbs[name] = (robot.links[link].body, pin.SE3(np.eye(3), robot.links[link].xyz))
    mixtures = {}
    for name, (body, contact) in limbs.items():
        offsets = _sample(robot, body, contact, name not in (hands or {}), random)
        if len(offsets) < 20 * _COMPONENTS:
            raise GaitError(f"Within its joint limits, the foot {name!r} can hardly be put flat.")
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            fit = GaussianMixture(_COMPONENTS, reg_covar=1e-5, random_state=0).fit(offsets)
        mixtures[name] = Mixture(fit.weights_, fit.means_, fit.precisions_cholesky_)
    return mixtures


def working_limits(robot: Robot) -> tuple[Floats, Floats]:
    """The joints' limits, drawn in so that a controller has room to act."""
    limits = np.array([(body.lower, body.upper) for body in robot.bodies[1:]])
    legs, endless = find_legs(robot) if has_six_joint_legs(robot) else (), np.full((len(limits), 1), _ENDLESS)
    endless[[body - 1 for leg in legs for role, body in leg.bodies.items() if role not in SAGITTAL]] = (
        _ENDLESS_SPLAY
    )
    limits = np.where(np.isfinite(limits), limits, [-1, 1] * endless).clip(-math.pi, math.pi)
    lower, upper = limits[:, 0] + _ANGLE_RESERVE, limits[:, 1] - _ANGLE_RESERVE
    for leg in legs:
        knee, bent = leg.bodies["knee"] - 1, bent_range(robot, leg, _KNEE_RESERVE, 0.0)
        lower[knee], upper[knee] = max(lower[knee], bent[0]), min(upper[knee], bent[1])
    return lower, np.maximum(lower, upper)


def upright_rotation(robot: Robot) -> Floats:
    """The root's rotation when it stands upright on flat feet."""
    return np.array(posture_at(robot, straight_angles(robot))[1][0].rotation.T)


def upright_configuration(robot: Robot) -> Floats:
    """Pinocchio's q for that rotation, with every joint at zero."""
    q: Floats = pin.neutral(robot.pinocchio)
    q[3:7] = pin.Quaternion(upright_rotation(robot)).coeffs()
    return q


def standing_com_height(robot: Robot) -> float:
    """Above the soles, on slightly bent knees."""
    _, soles, com = posture_at(robot, straight_angles(robot))
    return _STANDING * float(soles[0].actInv(com)[2])


def _sample(robot: Robot, body: int, contact: pin.SE3, flat: bool, random: np.random.Generator) -> Floats:
    model, offsets = robot.pinocchio, []
    data, upright, turns = model.createData(), upright_configuration(robot), np.zeros(model.nv)
    joints = np.array(list(model.supports[body + 1])[2:], int) - 2
    lower, upper = (limits[joints] for limits in working_limits(robot))
    draws = random.uniform(lower, upper, (_MOST_DRAWS if flat else _SAMPLES, len(joints)))
    if flat:
        draws = draws[_turn_of_foot(robot, body, joints, draws, contact) < _UPRIGHT]
    for angles in draws[:_SAMPLES]:
        turns[_FLOATING + joints] = angles
        com = pin.centerOfMass(model, data, pin.integrate(model, upright, turns))
        pose = data.oMi[body + 1] * contact
        offsets.append(pose.actInv(com) if flat else com - pose.translation)
    return np.array(offsets)


def _turn_of_foot(robot: Robot, body: int, joints: Indices, draws: Floats, contact: pin.SE3) -> Floats:
    """The angle of the foot from flat, for all the draws at once."""
    upright, turns = upright_rotation(robot), np.tile(contact.rotation, (len(draws), 1, 1))
    while body > 0:
        link = robot.bodies[body]
        if body - 1 in joints and not link.sliding:
            angles, k = draws[:, joints == body - 1, None], pin.skew(link.axis)
            turns = (np.eye(3) + np.sin(angles) * k + (1 - np.cos(angles)) * (k @ k)) @ turns
        turns, body = pin.Quaternion(*link.quat_wxyz.tolist()).matrix() @ turns, link.parent
    return np.asarray(np.arccos(((np.einsum("ij,nji->n", upright, turns) - 1) / 2).clip(-1, 1)))
