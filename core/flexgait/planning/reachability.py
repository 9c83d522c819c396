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
from flexgait.model.robot import Robot
from flexgait.planning.contacts import sole_placement
from flexgait.planning.programme import Symbol
from flexgait.table import Floats

_SAMPLES, _MOST_DRAWS, _COMPONENTS = 2500, 300_000, 7
_UPRIGHT = 0.35  # rad: a sample counts if the trunk is turned no further from a flat foot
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
    """A mixture for each foot and hand. A limb's joints are drawn evenly, and the others stay at zero."""
    upright, random = upright_rotation(robot), np.random.default_rng(0)
    limbs = {foot.name: (foot.body, sole_placement(robot, index)) for index, foot in enumerate(robot.feet)}
    for name, link in (hands or {}).items():
        limbs[name] = (robot.links[link].body, pin.SE3(np.eye(3), robot.links[link].xyz))
    mixtures = {}
    for name, (body, contact) in limbs.items():
        offsets = _sample(robot, body, contact, upright, name not in (hands or {}), random)
        if len(offsets) < 20 * _COMPONENTS:
            raise GaitError(f"Within its joint limits, the foot {name!r} can hardly be put flat.")
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            fit = GaussianMixture(_COMPONENTS, reg_covar=1e-5, random_state=0).fit(offsets)
        mixtures[name] = Mixture(fit.weights_, fit.means_, fit.precisions_cholesky_)
    return mixtures


def upright_rotation(robot: Robot) -> Floats:
    """The root's rotation when it stands on flat feet with every joint at zero."""
    return np.array(_standing(robot)[0].rotation.T)


def standing_com_height(robot: Robot) -> float:
    """Above the soles, on slightly bent knees."""
    sole, com = _standing(robot)
    return _STANDING * float(sole.actInv(com)[2])


def _standing(robot: Robot) -> tuple[pin.SE3, Floats]:
    model = robot.pinocchio
    data = model.createData()
    com = pin.centerOfMass(model, data, pin.neutral(model)).copy()
    return data.oMi[robot.feet[0].body + 1] * sole_placement(robot, 0), com


def _sample(
    robot: Robot, body: int, contact: pin.SE3, upright: Floats, flat: bool, random: np.random.Generator
) -> Floats:
    model, offsets = robot.pinocchio, []
    data, q = model.createData(), pin.neutral(model)
    q[3:7] = pin.Quaternion(upright).coeffs()
    chain = [model.joints[joint] for joint in list(model.supports[body + 1])[2:]]
    places = np.array([joint.idx_q for joint in chain if joint.nq == 1], int)
    lower, upper = model.lowerPositionLimit[places], model.upperPositionLimit[places]
    for angles in random.uniform(lower.clip(-math.pi), upper.clip(max=math.pi), (_MOST_DRAWS, len(places))):
        q[places] = angles
        com = pin.centerOfMass(model, data, q)
        pose = data.oMi[body + 1] * contact
        if not flat:
            offsets.append(com - pose.translation)
        elif pose.rotation.trace() > 1 + 2 * math.cos(_UPRIGHT):
            offsets.append(pose.actInv(com))
        if len(offsets) == _SAMPLES:
            break
    return np.array(offsets)
