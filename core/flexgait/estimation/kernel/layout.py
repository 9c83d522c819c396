"""How the estimator's records are laid out for a robot."""

import numpy as np
import pinocchio as pin

from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.vectors import GRAVITY
from flexgait.estimation.kernel.com_offset import ComOffset
from flexgait.estimation.kernel.projection import joint_groups
from flexgait.estimation.kernel.state import (
    NO_FLEXIBILITY,
    Corner,
    EncoderState,
    Estimate,
    EstimatorState,
    FlexibilityState,
    FootState,
    Hop,
    ImuState,
    ObserverGains,
    Pad,
    PartState,
)
from flexgait.estimation.sensors import empty_sensors
from flexgait.estimation.statics import chain_to
from flexgait.model.kinematics import body_states
from flexgait.model.robot import Robot

_SHORTEST_LEVER = 0.1  # m


def estimator_state(robot: Robot) -> EstimatorState:
    parts = records(PartState, len(robot.flexibilities) + 1)
    for body in robot.bodies:
        parts[body.part].mass += body.mass
    pads = [(index, point) for index, foot in enumerate(robot.feet) for point in foot.sensors.values()]
    corners = [(index, point) for index, foot in enumerate(robot.feet) for point in foot.outline]
    return EstimatorState(
        sensors=empty_sensors(robot),
        gains=records(ObserverGains),
        estimate=records(Estimate, weight=GRAVITY * robot.mass, carried=GRAVITY * robot.mass),
        com_offset=records(ComOffset),
        bodies=body_states(robot),
        wanted_bodies=body_states(robot),
        imus=_imus(robot),
        parts=parts,
        hops=_hops(robot),
        flexibilities=_flexibilities(robot),
        groups=joint_groups(robot),
        feet=_feet(robot),
        pads=records(Pad, len(pads), foot=[foot for foot, _ in pads], position=[at for _, at in pads]),
        corners=records(
            Corner, len(corners), foot=[foot for foot, _ in corners], position=[at for _, at in corners]
        ),
        encoders=_encoders(robot),
        angles=np.zeros(len(robot.joints)),
        speeds=np.zeros(len(robot.joints)),
        link_angles=np.zeros(len(robot.joints)),
    )


def _lineage(robot: Robot, body: int) -> set[int]:
    """A body and all those between it and the root. The joints between two bodies are where theirs differ."""
    return set(chain_to(robot, body)) - {0}


def _bits(indices: set[int]) -> int:
    return sum(1 << index for index in indices)


def _imus(robot: Robot) -> Records[ImuState]:
    imus = records(ImuState, len(robot.imus))
    for state, imu in zip(imus, robot.imus, strict=True):
        fill(state, body=imu.body, part=robot.bodies[imu.body].part, offset=imu.xyz, mount=imu.quat_wxyz)
    return imus


def _feet(robot: Robot) -> Records[FootState]:
    feet = records(FootState, 2)
    for state, foot in zip(feet, robot.feet, strict=True):
        part = robot.bodies[foot.body].part
        fill(state, body=foot.body, part=part, sole=foot.sole, toe=foot.toe, contact=foot.quat_wxyz)
    return feet


def _flexibilities(robot: Robot) -> Records[FlexibilityState]:
    """The cells feel no horizontal force, so the further a spring is from them, the less they tell of it."""
    data = robot.pinocchio.createData()
    pin.forwardKinematics(robot.pinocchio, data, pin.neutral(robot.pinocchio))
    soles = np.array([data.oMi[foot.body + 1].act(foot.sole) for foot in robot.feet])
    states = records(FlexibilityState, len(robot.flexibilities))
    for state, each in zip(states, robot.flexibilities, strict=True):
        below = {body.part for index, body in enumerate(robot.bodies) if each.body in _lineage(robot, index)}
        lever = np.linalg.norm(soles - data.oMi[each.body + 1].translation, axis=1).min()
        fill(state, body=each.body, parent=robot.bodies[robot.bodies[each.body].parent].part)
        fill(state, carries=_bits(below), trust=max(lever, _SHORTEST_LEVER) ** -2)
        fill(state, compliance=0.0 if each.stiffness is None else 1 / each.stiffness)
    return states


def _encoders(robot: Robot) -> Records[EncoderState]:
    def lineages(part: int) -> list[set[int]]:
        return [_lineage(robot, imu.body) for imu in robot.imus if robot.bodies[imu.body].part == part]

    def between(first: list[set[int]], second: list[set[int]]) -> set[int]:
        return {body for one in first for other in second for body in one ^ other}

    uppers = [robot.bodies[robot.bodies[each.body].parent].part for each in robot.flexibilities]
    spans = [between(lineages(upper), lineages(index + 1)) for index, upper in enumerate(uppers)]
    tilts = [between(lineages(robot.bodies[foot.body].part), [set(foot.leg)]) for foot in robot.feet]
    encoders = records(EncoderState, len(robot.joints))
    for body, encoder in enumerate(encoders, start=1):
        spanning = {index for index, span in enumerate(spans) if body in span}
        showing = [index for index in spanning if all(body in each for each in lineages(index + 1))]
        shown = showing and not robot.bodies[body].sliding
        fill(encoder, spans=_bits(spanning), shown_by=showing[0] if shown else NO_FLEXIBILITY)
        fill(encoder, tilts=_bits({index for index, tilt in enumerate(tilts) if body in tilt}))
        fill(encoder, in_leg=any(body in foot.leg for foot in robot.feet))
    return encoders


def _hops(robot: Robot) -> Records[Hop]:
    sides = [
        (robot.bodies[robot.bodies[flexibility.body].parent].part, index + 1, flexibility.body)
        for index, flexibility in enumerate(robot.flexibilities)
    ]
    sides += [(child, parent, body) for parent, child, body in sides]
    hops = records(Hop, len(sides))
    unfilled = iter(hops)
    for foot in robot.feet:
        reached = [robot.bodies[foot.body].part]
        for placed in reached:  # grows as the search goes
            for source, part, body in sides:
                if source == placed and part not in reached:
                    reached.append(part)
                    fill(next(unfilled), part=part, source=source, body=body)
    return hops
