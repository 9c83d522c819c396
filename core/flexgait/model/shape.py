"""What keeps a robot's links and joints from being two legs that can walk."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from flexgait.errors import ProfileError
from flexgait.model.legs import Leg, find_legs, sole_placement, zero_posture
from flexgait.model.robot import Robot
from flexgait.tuning import ROLES

_LEAST_BEND = 0.6  # rad, of a knee
_LEAST_VOLUME = 0.3  # of three axes, which is 1 if they are square to each other
_MOST_SKEW, _MOST_STAGGER = math.radians(3), 0.03  # between the soles; the second is of the leg's length
_MOST_NAMED = 6


def require(robot: Robot, use: str, lacks: Sequence[str]) -> None:
    """Raise a ProfileError if there are any. `use` is a word such as "simulated"."""
    if lacks:
        raise ProfileError(f"The robot {robot.name!r} cannot be {use}. {' '.join(lacks)}")


@lru_cache(maxsize=16)
def shape_lacks(robot: Robot) -> tuple[str, ...]:
    """What keeps any gait from fitting it. Each stage needs the ones before it."""
    for stage in (_count_lacks, _limit_lacks, frame_lacks, _stance_lacks, _leg_lacks):
        if lacks := tuple(stage(robot)):
            return lacks
    return ()


def named(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(map(repr, names[:_MOST_NAMED])) + more


def _count_lacks(robot: Robot) -> Iterator[str]:
    first, second = (set(foot.leg) for foot in robot.feet)
    others = [name for body, name in enumerate(robot.joints, start=1) if body not in first ^ second]
    if others:
        yield (
            "Walking needs two legs of six joints, and no other joint that moves. "
            f"Name {named(others)} in the profile's `locked`."
        )
    for foot, own in zip(robot.feet, (first - second, second - first), strict=True):
        if len(own) != len(ROLES):
            advice = " Name those that need not move in the profile's `locked`." * (len(own) > len(ROLES))
            count = f"that of the foot {foot.name!r} has {len(own)}"
            yield f"Walking needs two legs of six joints, and {count}.{advice}"


def _limit_lacks(robot: Robot) -> Iterator[str]:
    """CAD programs export limits as zeros."""
    joints = robot.bodies[1:]
    if sliding := [body.joint for body in joints if body.sliding]:
        yield f"A leg's joints must turn, and the URDF makes {named(sliding)} prismatic."
    if weak := [body.joint for body in joints if not body.effort > 0]:
        yield (
            f"The URDF has an effort of 0 for {named(weak)}. "
            "Give each motor's largest torque as `effort` in its <limit>."
        )
    if stuck := [body.joint for body in joints if not body.lower < body.upper]:
        yield (
            f"The URDF leaves no range of motion to {named(stuck)}. "
            "Give each joint's end stops as `lower` and `upper` in its <limit>."
        )


def frame_lacks(robot: Robot) -> Iterator[str]:
    poses, soles, _ = zero_posture(robot)
    for foot, sole, other in zip(robot.feet, soles, robot.feet[::-1], strict=True):
        own = [body for body in foot.leg if body not in other.leg]
        hip = sole.actInv(poses[own[0]].translation) if own else np.zeros(3)
        toe = sole_placement(foot).actInv(foot.toe)
        if hip[2] < 0.5 * np.linalg.norm(hip) or abs(toe[1]) > toe[0] + 1e-9:
            yield (
                f"With every joint at zero, the link {foot.link!r} must have z up, towards the hip, and x "
                "forward, towards the toe. Else give three force sensors in a plane with its `sole`, and a "
                "`toe` ahead of that."
            )


def _stance_lacks(robot: Robot) -> Iterator[str]:
    (first, second), leg = zero_posture(robot)[1], find_legs(robot)[0]
    other, most = first.actInv(second), _MOST_STAGGER * leg.origins["sagittal_hip"][2]
    skew = math.acos(np.clip((np.trace(other.rotation) - 1) / 2, -1, 1))
    ahead, aside, above = np.abs(other.translation)
    if skew > _MOST_SKEW or max(ahead, above) > most:
        yield (
            "With every joint at zero, its soles must lie side by side and alike. They are "
            f"{ahead:.3f} m apart in x, {above:.3f} m in z, and {math.degrees(skew):.0f} degrees in angle."
        )
    elif aside < most:
        yield f"With every joint at zero, its soles are only {aside:.3f} m apart."


def _leg_lacks(robot: Robot) -> Iterator[str]:
    for foot, leg in zip(robot.feet, find_legs(robot), strict=True):
        knee = robot.bodies[leg.bodies["knee"]]
        bend = knee.upper - leg.straight if leg.flexion > 0 else leg.straight - knee.lower
        if not _is_leg(leg):
            yield (
                f"The joints down to the foot {foot.name!r} make no leg. It needs three at the hip with "
                "different axes, a knee below them that turns about y, and below that two at the ankle, "
                "about x and y."
            )
        elif bend < _LEAST_BEND:
            yield f"The knee {knee.joint!r} bends by {bend:.2f} rad, and walking takes {_LEAST_BEND} or more."


def _is_leg(leg: Leg) -> bool:
    hip = np.linalg.det([leg.axes[role] for role in ROLES[:3]])
    ankle = np.cross(leg.axes["sagittal_ankle"], leg.axes["henke_ankle"])[2]
    heights = [leg.origins[role][2] for role in ("sagittal_hip", "knee", "sagittal_ankle")]
    descends = (-np.diff(heights) > 0.1 * heights[0]).all()
    return bool(min(abs(hip), abs(ankle)) > _LEAST_VOLUME and abs(leg.axes["knee"][1]) > 0.9 and descends)
