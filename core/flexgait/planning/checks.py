"""Checks of a finished plan with Pinocchio and SciPy. They share no dynamics with the solvers."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pinocchio as pin
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares, linprog

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import InfeasibleGait
from flexgait.gait.planned import PlannedGait, floor_under, swing_phases
from flexgait.model.legs import configuration, sole_placement
from flexgait.model.robot import Robot
from flexgait.planning.centroidal import CentroidalPlan
from flexgait.planning.contacts import ContactSequence, Phase, contact_points, soles_of
from flexgait.planning.reachability import upright_configuration, upright_rotation
from flexgait.table import Floats

_MID_SWING = (0.3, 0.7)
_LOADED = 0.05  # of the weight: under it a foot's CoP and friction mean little
_FACETS = 32  # of the pyramid inside a friction cone


@dataclass(frozen=True)
class Finding:
    """A constraint at its worst, and where that is."""

    constraint: str
    value: float
    limit: float
    unit: str
    time_s: float
    part: str = ""
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.limit if self.at_least else self.value <= self.limit

    def __str__(self) -> str:
        where = f"{self.part} at" if self.part else "at"
        bound = "least" if self.at_least else "most"
        return (
            f"{self.constraint[0].upper()}{self.constraint[1:]}: {self.value:.4g} {self.unit} "
            f"({where} {self.time_s:.1f} s); it must be at {bound} {self.limit:g}."
        )


def require_met(findings: list[Finding]) -> None:
    if failed := [finding for finding in findings if not finding.met]:
        raise InfeasibleGait([finding.constraint for finding in failed], " ".join(map(str, failed)))


def _worst(
    name: str,
    values: Floats,
    limit: float,
    unit: str,
    times: Floats,
    parts: tuple[str, ...] = ("",),
    at_least: bool = False,
) -> Finding:
    table = np.reshape(values, (len(times), len(parts)))
    row, column = np.unravel_index(np.argmin(table) if at_least else np.argmax(table), table.shape)
    return Finding(name, float(table[row, column]), limit, unit, float(times[row]), parts[column], at_least)


def check_gait(robot: Robot, gait: PlannedGait) -> list[Finding]:
    """Differentiate the stored motion, and hold it to inverse dynamics and to every limit, at each sample."""
    gait.require_fit(robot)
    model, times, weight = robot.pinocchio, gait.times, robot.mass * GRAVITY
    data, upright = model.createData(), upright_rotation(robot)
    angles, root, wrenches = gait.array("angles"), gait.array("root"), gait.array("wrenches")
    q = np.array([configuration(robot, row) for row in angles])
    q[:, :3], q[:, 3:7] = root, pin.Quaternion(upright).coeffs()
    path = CubicSpline(times, np.column_stack([root @ upright, 0 * root, angles]), bc_type="clamped")
    v, a = path(times, 1), path(times, 2)
    frames = [(foot.body + 1, sole_placement(foot)) for foot in robot.feet]
    efforts, coms, poses = np.empty_like(v), np.empty_like(root), np.empty((len(times), 2, 4, 4))
    for row in range(len(times)):
        coms[row], pushes = pin.centerOfMass(model, data, q[row]), [pin.Force.Zero()] * model.njoints
        for index, (joint, placement) in enumerate(frames):
            sole = data.oMi[joint] * placement
            in_world = pin.SE3(np.eye(3), sole.translation).act(pin.Force(wrenches[row, index]))
            poses[row, index], pushes[joint] = sole.homogeneous, data.oMi[joint].actInv(in_world)
        efforts[row] = pin.rnea(model, data, q[row], v[row], a[row], pushes)
    armature, damping = np.array([(body.armature, body.damping) for body in robot.bodies[1:]]).T
    torques, limits = efforts[:, 6:] + armature * a[:, 6:] + damping * v[:, 6:], model.effortLimit[6:]
    lower, upper = np.array([(body.lower, body.upper) for body in robot.bodies[1:]]).T
    inside = np.minimum(angles - lower, upper - angles).clip(max=np.pi)
    unbalanced = np.maximum(
        np.abs(efforts[:, :6]).max(axis=1) / weight,
        np.abs((torques - gait.array("torques")) / limits).max(axis=1),
    )
    misplaced = np.linalg.norm(coms - gait.array("com"), axis=1)
    return [
        _worst("joint limit", np.degrees(inside), 0, "degrees to spare", times, gait.joints, True),
        _worst("joint speed", 100 * np.abs(v / model.velocityLimit)[:, 6:], 100, "%", times, gait.joints),
        _worst("torque limit", 100 * np.abs(torques) / limits, 100, "%", times, gait.joints),
        *_check_feet(robot, gait, poses),
        _worst("dynamics", 100 * unbalanced, 0.1, "% of the weight or of a torque limit", times),
        _worst("CoM", 1000 * misplaced, 1, "mm from the stored one", times),
    ]


def _check_feet(robot: Robot, gait: PlannedGait, poses: Floats) -> list[Finding]:
    times, demands, soles, weight = gait.times, gait.demands, soles_of(robot), robot.mass * GRAVITY
    local = np.array([sole.corners() for sole in soles.values()])
    origins, pitches, wrenches = poses[:, :, :3, 3], gait.array("pitches"), gait.array("wrenches")
    corners = origins[:, :, None] + np.einsum("tfij,fcj->tfci", poses[:, :, :3, :3], local)
    cos, sin = np.cos(pitches)[:, :, None], np.sin(pitches)[:, :, None]
    turned = np.stack([cos * local[..., 0], local[..., 1] + 0 * cos, -sin * local[..., 0]], axis=-1)
    missed = np.linalg.norm(corners - gait.array("soles")[:, :, None] - turned, axis=-1).max(axis=2)
    heights = corners[..., 2] - floor_under(gait.treads, corners[..., 0])
    swinging, phase = swing_phases(gait.swings, times)
    lifted = swinging[:, None] == np.arange(2)
    mid_swing = lifted & ((phase >= _MID_SWING[0]) & (phase <= _MID_SWING[1]))[:, None]
    gaps = np.where(pitches > 0, np.abs(heights[..., :2]).max(axis=2), np.abs(heights).max(axis=2))
    astray = np.where(lifted, -heights.min(axis=2), gaps)

    force, loaded = wrenches[..., :3], wrenches[..., 2] > _LOADED * weight
    load, toes = force[..., 2].clip(1e-9), corners[:, :, :2].mean(axis=2)
    moment = wrenches[..., 3:] + np.cross(origins - toes, force)
    ahead, aside = -moment[..., 1] / load, moment[..., 0] / load  # the CoP, from the middle of the toes
    length, width = np.array([(sole.toe - sole.heel, sole.left - sole.right) for sole in soles.values()]).T
    sideways, lengthways = width / 2 - np.abs(aside), np.minimum(-ahead, length + ahead)
    rolling = np.array([_rolls_off(gait, index, pitches[:, index]) for index in range(2)]).T
    margin = np.where(rolling & (lengthways > -0.01), sideways, np.minimum(sideways, lengthways))
    margin[~loaded] = np.inf
    pulling = np.where(lifted, np.linalg.norm(force, axis=2), -force[..., 2]) / weight
    sliding = np.where(loaded, np.linalg.norm(force[..., :2], axis=2) / load, 0)
    clearance = np.where(mid_swing, heights.min(axis=2), np.inf)
    worst = partial(_worst, times=times, parts=gait.feet)
    return [
        worst("CoP margin", 1000 * margin, 1000 * demands.cop_margin, "mm", at_least=True),
        worst("friction", sliding, demands.friction, "of the load"),
        worst("contact force", 100 * pulling, 0.5, "% of the weight, pulling or in the air"),
        worst("clearance", 1000 * clearance, 1000 * demands.clearance, "mm", at_least=True),
        worst("foothold", 1000 * astray, 3, "mm off the floor, or into it"),
        worst("reach", 1000 * missed, 3, "mm from the foot's path"),
    ]


def _rolls_off(gait: PlannedGait, foot: int, pitches: Floats) -> Floats:
    """Whether the heel is up, or rises within 0.6 s: the CoP must then go to the sole's front edge."""
    ahead = round(0.6 / gait.period_s)
    return np.asarray(np.convolve(pitches > 0, np.ones(ahead + 1))[ahead:] > 0)


def check_centroidal(robot: Robot, plan: CentroidalPlan) -> list[Finding]:
    """Integrate the wrenches, find contact forces for each, and find a pose at each change of contacts."""
    mass, sequence, soles = pin.computeTotalMass(robot.pinocchio), plan.sequence, soles_of(robot)
    com, velocity, momentum, drifts, lacks = plan.com[0], plan.velocity[0], plan.momentum[0], [], []
    for index, (wrench, dt) in enumerate(zip(plan.wrenches, np.diff(plan.times), strict=True)):
        acceleration = wrench[:3] / mass + robot.pinocchio.gravity.linear
        path = [com + velocity * t + acceleration * t * t / 2 for t in (0, dt / 2, dt)]
        rates = [pin.SE3(np.eye(3), point).actInv(pin.Force(wrench)).angular for point in path]
        com, velocity = path[-1], velocity + acceleration * dt
        momentum = momentum + dt * (rates[0] + 4 * rates[1] + rates[2]) / 6
        errors = (com - plan.com[index + 1], velocity - plan.velocity[index + 1])
        drifts.append(np.abs([*errors, (momentum - plan.momentum[index + 1]) / mass]).max())
        points = contact_points(sequence.phases[plan.phases[index]], soles)
        lacks.append(lacking_wrench(points, plan.friction, wrench / (mass * GRAVITY)))
    changes = (np.flatnonzero(np.diff(plan.phases)) + 1).tolist()
    held = [set(phase.contacts) for phase in sequence.phases]
    nodes = [(0, 0)] + [  # a pose for some contacts is one for fewer of them too
        (node, plan.phases[node - side])
        for node in changes
        for side in (0, 1)
        if not held[plan.phases[node - side]] < held[plan.phases[node + side - 1]]
    ]
    gaps = [_reach_gap(robot, sequence, sequence.phases[phase], plan.com[node]) for node, phase in nodes]
    return [
        _worst("dynamics", 1000 * np.array(drifts), 1, "mm, mm/s or 1e-3 m^2/s of drift", plan.times[1:]),
        _worst("contact forces", 100 * np.array(lacks), 0.1, "% of the weight lacking", plan.times[:-1]),
        _worst("reach", 1000 * np.array(gaps), 2, "mm short", plan.times[[node for node, _ in nodes]]),
    ]


def lacking_wrench(points: Floats, friction: float, wrench: Floats) -> float:
    """By an LP, the least 1-norm by which forces at these points miss a wrench about the origin."""
    turns = np.linspace(0, 2 * np.pi, _FACETS, endpoint=False)
    edges = np.column_stack([friction * np.cos(turns), friction * np.sin(turns), np.ones(_FACETS)])
    rays = np.vstack([np.hstack([edges, np.cross(point, edges)]) for point in points])
    columns, prices = np.hstack([rays.T, np.eye(6), -np.eye(6)]), np.append(np.zeros(len(rays)), np.ones(12))
    return float(linprog(prices, A_eq=columns, b_eq=wrench).fun)


def _reach_gap(robot: Robot, sequence: ContactSequence, phase: Phase, com: Floats) -> float:
    """How far the best upright pose within the joint limits leaves a contact or the CoM from its place."""
    model, soles = robot.pinocchio, soles_of(robot)
    data, q = model.createData(), upright_configuration(robot)
    targets = []  # a joint, a point of its body, and where that must be
    for foot in robot.feet:
        if foot.name in phase.contacts:
            for corner in soles[foot.name].corners(foot.name in phase.on_toes):
                point = sole_placement(foot).act(corner)
                targets.append((foot.body + 1, point, corner + phase.contacts[foot.name]))
    for name in phase.contacts.keys() & sequence.hands.keys():
        link = robot.links[sequence.hands[name]]
        targets.append((link.body + 1, link.xyz, np.array(phase.contacts[name])))
    ends = [foot.body + 1 for foot in robot.feet] + [joint for joint, _, _ in targets]
    joints = [model.joints[j] for j in sorted({j for end in ends for j in list(model.supports[end])[2:]})]
    free = [joint.idx_q for joint in joints if joint.nq == 1]
    lower, upper = model.lowerPositionLimit[free], model.upperPositionLimit[free]

    def misses(angles: Floats) -> Floats:
        q[free] = angles
        shift = com - pin.centerOfMass(model, data, q)
        return np.concatenate([data.oMi[joint].act(point) + shift - place for joint, point, place in targets])

    gap = np.inf
    for share in (0.2, 0.5):  # of each range: how far from its ends the search starts
        start = np.clip(0, lower + share * (upper - lower), upper - share * (upper - lower))
        best = least_squares(misses, start, bounds=(lower, upper), max_nfev=40, gtol=1e-7, ftol=1e-3)
        if (gap := min(gap, np.abs(best.fun).max())) <= 1e-3:
            break
    return float(gap)
