"""A simulated patient who takes part in the walk, by torques on the hips and knees.

In a swing they push the way that the leg is going, as one does who feels the guide. The torques act between
the two links of a joint, so they pass neither through its motor nor to the controller.
"""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import rotate
from flexgait.compiled.vectors import ZERO, Vec, read_vec, write_vec
from flexgait.control.joints import Joint
from flexgait.gait.reference import NO_FOOT, Reference
from flexgait.model.legs import find_legs
from flexgait.model.robot import Robot
from flexgait.simulation.plant import ROOT, Plant, body_pose
from flexgait.training import PaceProfile, PatientEffort

_MOMENT = 3  # its place in a wrench
_ACTIVATION_S = 0.04
_PUSHES = (0.1, 0.9)  # of the swing
_SPASMS, _SPASM_S = 64, 0.3  # their series repeats after that many
_SPASM_SHAPE = {"sagittal_hip": 0.5, "knee": -1.0}  # an extensor spasm


class Muscle:
    """By joint."""

    parent: int
    axis: Vec
    strength: float  # N.m along the path
    spasm: float  # N.m
    torque: float


class Spasm:
    pause: float  # before it
    foot: int


class Will:
    tiring: float  # 1/s of swinging
    vigour: float
    spasm: int
    spasm_clock: float

    pace: float  # of the profile, NaN without one
    pace_start: float
    pace_duration: float
    pace_left: float
    step_clock: float  # since lift-off
    swinging: bool


class SimulatedPatient(NamedTuple):
    will: Records[Will]
    muscles: Records[Muscle]
    spasms: Records[Spasm]


def simulated_patient(
    robot: Robot, sides: tuple[str, str], effort: PatientEffort, profile: PaceProfile | None, seed: int
) -> SimulatedPatient:
    tiring = math.log(2) / effort.tires_in_s if effort.tires_in_s else 0
    will = records(Will, vigour=1, tiring=tiring, pace=math.nan, step_clock=math.inf)
    patient = SimulatedPatient(will, records(Muscle, len(robot.joints)), records(Spasm, _SPASMS))
    if profile:
        fill(will[0], pace=profile.factor, pace_start=profile.start_s, pace_duration=profile.duration_s)
    for leg, side in zip(find_legs(robot), sides, strict=True):
        for role, index in leg.bodies.items():
            body, spasm = robot.bodies[index], leg.sign(role) * effort.spasm * _SPASM_SHAPE.get(role, 0)
            fill(patient.muscles[index - 1], parent=body.parent, axis=body.axis, spasm=spasm)
            fill(patient.muscles[index - 1], strength=getattr(effort, side))
    random = np.random.default_rng([seed, _SPASMS])
    for each in patient.spasms:
        fill(each, pause=random.exponential(effort.spasm_every_s), foot=random.integers(2))
    return patient


@inline
def _cramping_foot(will: Will, spasms: Records[Spasm], dt: float) -> int:
    will.spasm_clock += dt
    if will.spasm_clock > spasms[will.spasm].pause + _SPASM_S:
        will.spasm, will.spasm_clock = (will.spasm + 1) % len(spasms), 0.0
    return spasms[will.spasm].foot if will.spasm_clock > spasms[will.spasm].pause else NO_FOOT


@inline
def _add_moment(plant: Plant, body: int, moment: Vec) -> None:
    wrench = plant.wrenches[ROOT + body]
    write_vec(wrench, _MOMENT, read_vec(wrench, _MOMENT) + moment)


@inline
def exert(
    patient: SimulatedPatient, plant: Plant, reference: Reference, joints: Records[Joint], dt: float
) -> None:
    will, pushing = patient.will[0], _PUSHES[0] < reference.phase < _PUSHES[1]
    cramping = _cramping_foot(will, patient.spasms, dt) if reference.walking else NO_FOOT
    if pushing:
        will.vigour -= dt * will.tiring * will.vigour
    for body in range(len(joints) + 1):
        write_vec(plant.wrenches[ROOT + body], _MOMENT, ZERO)
    for index, muscle in enumerate(patient.muscles):
        wanted = will.vigour * muscle.strength * joints[index].direction if pushing else 0.0
        wanted += muscle.spasm if joints[index].foot == cramping else 0.0
        muscle.torque += dt / _ACTIVATION_S * (wanted - muscle.torque)
        if abs(muscle.torque) > 1e-6:
            moment = muscle.torque * rotate(body_pose(plant, index + 1)[1], muscle.axis)
            _add_moment(plant, index + 1, moment)
            _add_moment(plant, muscle.parent, -moment)


@inline
def scripted_pace(will: Will, reference: Reference, dt: float) -> float:
    """The pace of the profile, which begins anew in each step. NaN without one."""
    swinging = reference.swing_foot != NO_FOOT
    will.step_clock = 0.0 if swinging and not will.swinging else will.step_clock + dt
    will.swinging, will.pace_left = swinging, will.pace_left - dt
    if will.pace_start <= will.step_clock < will.pace_start + dt:
        will.pace_left = will.pace_duration
    return will.pace if will.pace_left > 0.0 or math.isnan(will.pace) else 1.0
