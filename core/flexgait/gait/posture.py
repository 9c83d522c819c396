"""Motions on two feet that do not step: rising, sitting down, and a shift of weight.

Each follows one path, with a place `at` from 0 to 1, and can turn back anywhere on it. The seat's path leads
from sitting upright, by a lean that ends at LEANED, to standing.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import about, rotate
from flexgait.compiled.vectors import LEFT, UP, Vec, clamp, dot
from flexgait.gait.curves import minimum_jerk, smoothstep
from flexgait.gait.reference import FootReference, Reference, planned_support
from flexgait.gait.sitting import Sitting
from flexgait.gait.stature import Stature

LEANED, LEFT_SEAT = 0.36, 0.52  # at the second, the robot is about 3 cm above the seat
SHIFT_S = 3.0
_SHIFT_BLEND = 0.3  # of its path
_TURN_BACK_S = 0.3  # in which a motion comes from its full speed to rest
_BACK_RISES_FROM = 0.12  # of the way up: any sooner, the ankles run out of room
_CLEAR = (0.2, 0.8)  # of the way up: the stabiliser comes in


class Path:
    at: float
    goal: float
    rate: float
    moving: bool
    duration: float  # of the whole path, s


class Posture:
    """The first six are as in `Sitting`."""

    com_x: Vec
    height: Vec
    upright: float
    leaning: float
    seat_x: float
    can_sit: bool
    size: float  # see `Size.length`
    standing_x: float  # of the centre of mass
    stance_width: float  # from the first foot to the second, leftward

    raised: float  # m by which the seat is higher than it should be, as felt
    advanced: float  # and by which the robot sits further forward
    on_feet: float  # the share of the weight, while the robot feels for the seat
    on_knees: float  # their torque, and its peak so far
    most_on_knees: float
    share: float  # that a shift gives the second foot
    trim: float  # m leftward, besides, to make it so
    sag: float  # and m by which the robot bends further than it is aimed

    lowered: float  # the pelvis, from standing; this and the rest are of the present instant
    freedom: float  # from 0 near the seat, where the stabiliser would fight it, to 1
    feet_share: float  # of the weight, with the centre of pressure in the middle of the soles
    forward: float  # what is left of `advanced`
    offset: Vec  # of the centre of mass from standing, in the support frame
    velocity: Vec


def posture_state(
    stature: Stature, sitting: Sitting | None, seated: bool
) -> tuple[Records[Posture], Records[Path]]:
    """With two paths: the seat's, and the shift's."""
    posture, paths = records(Posture, share=0.5, size=stature.size.length), records(Path, 2, duration=SHIFT_S)
    fill(posture[0], standing_x=stature.cop_ahead, stance_width=stature.stance_width, freedom=1, feet_share=1)
    fill(paths[0], at=not seated, goal=not seated)
    if sitting:
        fill(posture[0], can_sit=True, com_x=sitting.com_x, height=sitting.height, seat_x=sitting.seat_x)
        fill(posture[0], upright=sitting.upright, leaning=sitting.leaning)
    return posture, paths


@inline
def follow_path(path: Path, dt: float) -> None:
    """The paths have no speed at 0, at LEANED and at 1, so only a turn in between needs a ramp."""
    if path.at == path.goal:
        path.moving = False
        return
    wanted, most = (
        math.copysign(1.0 / path.duration, path.goal - path.at),
        dt / (_TURN_BACK_S * path.duration),
    )
    path.rate = clamp(wanted, path.rate - most, path.rate + most) if path.moving else wanted
    reached = clamp(path.at + dt * path.rate, 0.0, 1.0)
    path.at = path.goal if (reached - path.goal) * (path.at - path.goal) <= 0.0 else reached
    path.moving = path.at != path.goal


@inline
def _on_seat_path(posture: Posture, at: float, standing_height: float) -> tuple[float, float, float]:
    """The centre of mass's x, the root's height, and the back's pitch."""
    pitch = posture.upright + minimum_jerk(at / LEANED) * (posture.leaning - posture.upright)
    terms, way = Vec(1.0, math.sin(pitch), math.cos(pitch)), (at - LEANED) / (1.0 - LEANED)
    x, height, up = dot(posture.com_x, terms), dot(posture.height, terms) + posture.raised, minimum_jerk(way)
    posture.freedom = smoothstep((up - _CLEAR[0]) / (_CLEAR[1] - _CLEAR[0]))
    posture.feet_share = 1.0 if at > LEANED else (x - posture.seat_x) / (posture.standing_x - posture.seat_x)
    posture.forward = (1.0 - up) * posture.advanced
    pitch *= 1.0 - minimum_jerk((way - _BACK_RISES_FROM) / (1.0 - _BACK_RISES_FROM))
    return x + up * (posture.standing_x - x), height + up * (standing_height - height), pitch


@inline
def adapt_to_posture(
    posture: Posture, paths: Records[Path], reference: Reference, feet: Records[FootReference], dt: float
) -> None:
    """Turn a copy of the standing gait's reference into this posture. With no `dt` it is taken as still."""
    x, height, pitch = posture.standing_x, reference.pelvis_height, 0.0
    if posture.can_sit:
        x, height, pitch = _on_seat_path(posture, paths[0].at, reference.pelvis_height)
    shifted = minimum_jerk(paths[1].at)
    offset = Vec(x - posture.standing_x, shifted * (posture.share - 0.5) * posture.stance_width, 0.0)
    velocity = (1.0 / dt if dt else 0.0) * (offset - posture.offset)
    lean = (1.0 / (dt * reference.omega**2) if dt else 0.0) * (velocity - posture.velocity)
    posture.offset, posture.velocity, posture.lowered = offset, velocity, reference.pelvis_height - height

    facing, trimmed = (
        about(UP, planned_support(feet)[1]),
        offset + Vec(posture.forward, shifted * posture.trim, 0.0),
    )
    reference.com += rotate(facing, trimmed - shifted * posture.sag * LEFT)
    reference.dcm += rotate(facing, trimmed + (1.0 / reference.omega) * velocity)
    reference.cop += rotate(facing, offset - lean)
    reference.pelvis_height = height
    reference.pelvis_rotation = reference.pelvis_rotation * about(LEFT, pitch)
    feet[1].share = clamp(feet[1].share + (offset.y - lean.y) / posture.stance_width, 0.0, 1.0)
    feet[0].share = 1.0 - feet[1].share


@inline
def shift_blend(path: Path) -> float:
    """From 0 to 1 as a shift begins, and back as it ends."""
    return smoothstep(path.at / _SHIFT_BLEND)


@inline
def is_standing(posture: Posture, paths: Records[Path]) -> bool:
    """Upright and even, and for long enough that the plan has no speed left."""
    return paths[0].at == 1.0 and paths[1].at == 0.0 and posture.velocity.x == posture.velocity.y == 0.0
