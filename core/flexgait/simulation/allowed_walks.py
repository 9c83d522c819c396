"""The walks that stand for all that a tuning allows, each with the limits that it is held to.

A session chooses a gait, a mode, a step length up to the longest, assistance and resistance up to the
most, and for a passive walk on flat feet the controller. The patient may then do nothing, push hard, or
cramp. The walks take the ends of these ranges. Most are on a robot that is worse than its model, where a
tuning that would fall once in a long walk shows large errors within a few steps.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any

from flexgait.control.scaling import robot_tuning
from flexgait.gait.choice import find_gait
from flexgait.gait.fit import longest_step
from flexgait.gait.stature import measure_stature
from flexgait.model.lacks import readiness
from flexgait.model.patient import Patient
from flexgait.model.shape import require
from flexgait.simulation.brief_walk import EXACT, LIMITS, BriefWalk, Limits, Mismatch, Options
from flexgait.simulation.imperfections import PRESETS
from flexgait.simulation.simulation import worn_robot
from flexgait.training import GAITS, Assistance, Effort, Training, find_effort, within_limits

_MISMATCHED = PRESETS["mismatched"]
_HEAVIER = Mismatch("with a heavier patient", _MISMATCHED, seed=3)
_LIGHTER = Mismatch("with a lighter patient", _MISMATCHED, seed=11)
SOFTER = Mismatch(
    "on a softer, slower robot", replace(_MISMATCHED, stiffness_error=0.15, sensor_delay=0.002), 2
)
_PUSHED = replace(SOFTER, words=f"{SOFTER.words} that is pushed", pushed=True)

_SHORT_STEP = 0.2  # m: LIMITS are for passive steps on flat feet up to this long
_WIDER = replace(LIMITS, saturation=0.05, dcm_error=0.081)
_ADVERSE = Limits(vibration=30.0, saturation=0.125, clearance=-math.inf, toe_error=0.08, dcm_error=0.126)
MARGIN = Limits(vibration=45.0, saturation=0.2, clearance=-math.inf, toe_error=0.08, dcm_error=0.08)
_ACTIVE = replace(MARGIN, dcm_error=0.1)  # a change of pace takes the CoP to the planner's bounds
_ROLLING = replace(MARGIN, dcm_error=0.06)  # from about here on, paced rolling feet stumble at random

_HARDEST = 130.0  # N.m: about twice a strong patient's effort
_FEET = {"flat-foot": "flat feet", "foot-rolling": "rolling feet"}
_SHORTEST = 0.05  # m
_REST_S = 1.5  # after the usual walk, which tries the standing gains for the others too


def fitted_limits(tuning: Mapping[str, float], patient: Patient, options: Options) -> dict[str, float]:
    """A complete tuning, with its steps cut to the longest that the controller takes with this patient."""
    build, limits = measure_stature(worn_robot(options.get("robot"), patient)).build, dict(tuning)
    for gait, group in GAITS.items():
        for key in (f"{group}.step_length", f"{group}.longest_step"):
            limits[key] = min(tuning[key], longest_step(build, gait))
    return limits


def tuning_for(patient: Patient, options: Options, values: Mapping[str, float] | None) -> dict[str, float]:
    """These values, with the defaults of the options' robot for every other key."""
    robot = worn_robot(options.get("robot"), patient)
    require(robot, "simulated", readiness(robot).simulating)
    return robot_tuning(robot, values)


def sized(walk: BriefWalk, patient: Patient) -> BriefWalk:
    """Its limits and its patient's strength, for a robot that is smaller or larger than the built-in one."""
    if "robot" not in walk.options:
        return walk
    length, torque = measure_stature(worn_robot(walk.options["robot"], patient)).size
    lengths = {name: length * getattr(walk.limits, name) for name in ("clearance", "toe_error", "dcm_error")}
    effort = asdict(find_effort(walk.options.get("patient_effort", 0.0)))
    effort |= {name: min(torque, 1.0) * effort[name] for name in ("left", "right", "spasm")}
    return replace(
        walk,
        options={**walk.options, "patient_effort": effort},
        limits=replace(walk.limits, vibration=torque * walk.limits.vibration, **lengths),
    )


def usual_walk(tuning: Mapping[str, float], options: Options) -> BriefWalk:
    """The walk that these options ask for, as modelled. It must be smooth as well as safe."""
    chosen = within_limits(options, tuning)
    gait, mode = chosen.get("gait", Training.gait), chosen.get("mode", Training.mode)
    if not isinstance(gait := find_gait(gait), str):
        return BriefWalk("the planned gait", chosen, _WIDER, rest_s=_REST_S)
    if (length := chosen.get("step_length")) is None:
        length = tuning[f"{GAITS[gait]}.step_length"]
    gentle = (gait, mode) == (Training.gait, Training.mode) and length <= _SHORT_STEP
    rigid = " with the rigid PID" if chosen.get("controller") == "rigid" else ""
    return BriefWalk(_steps(mode, length, gait) + rigid, chosen, LIMITS if gentle else _WIDER, rest_s=_REST_S)


def planned_walks(tuning: Mapping[str, float], options: Options) -> list[BriefWalk]:
    """A planned gait, whole: as modelled, and on a worse robot."""
    walk = usual_walk(tuning, options)
    return [walk, replace(walk, limits=_ADVERSE, mismatch=_PUSHED)]


def trial_walks(tuning: Mapping[str, float], options: Options) -> list[BriefWalk]:
    """The two by which a search judges gains: the usual walk, and the longest flat steps on a worse robot."""
    longest = {**options, "step_length": tuning["gait.longest_step"]}
    return [usual_walk(tuning, options), BriefWalk("the longest steps", longest, MARGIN, _PUSHED)]


def allowed_walks(tuning: Mapping[str, float], options: Options) -> list[BriefWalk]:
    """The first is the one to show if none fails. Of the options, all but `robot` only add walks."""
    robot = {name: value for name, value in options.items() if name == "robot"}
    walks = [usual_walk(tuning, robot)]
    for gait in reversed(GAITS):
        walks += [replace(walk, options={**walk.options, **robot}) for walk in _built_in_walks(tuning, gait)]
    if not isinstance(find_gait(options.get("gait", Training.gait)), str):
        return planned_walks(tuning, options) + walks
    if options.keys() - robot.keys():
        return [replace(usual_walk(tuning, options), limits=_ACTIVE), *walks]
    return walks


def _steps(mode: str, length: float, gait: str) -> str:
    return f"{mode} steps of {length:g} m on {_FEET[gait]}"


def _built_in_walks(tuning: Mapping[str, float], gait: str) -> Iterator[BriefWalk]:
    most = tuning["training.most_assistance"]
    usual, longest = (tuning[f"{GAITS[gait]}.{name}"] for name in ("step_length", "longest_step"))

    def passive(length: float, mismatch: Mismatch, steps: int) -> BriefWalk:
        options = {"gait": gait, "step_length": length}
        return BriefWalk(_steps("passive", length, gait), options, MARGIN, mismatch, steps)

    def active(
        length: float, who: str, assistance: Assistance, effort: Effort, **more: Any
    ) -> tuple[str, Options]:
        patient = {"assistance": assistance, "patient_effort": effort, **more}
        options = {"gait": gait, "step_length": length, "mode": "active"} | patient
        return f"{_steps('active', length, gait)}, {who}", options

    pushing = f"pushing hard with {most:g} N.m of assistance"
    resisted = {"left": tuning["training.most_resistance"]}
    idle = active(
        longest, "with no effort or assistance, and one leg resisted", 0.0, 0.0, resistance=resisted
    )
    if gait == "foot-rolling":
        yield passive(longest, _PUSHED, 12)
        yield BriefWalk(*active(longest, pushing, most, _HARDEST), _ROLLING, _LIGHTER, 12)
        yield BriefWalk(*idle, _ROLLING, SOFTER, 6)
        yield passive(usual if usual < longest else min(usual, _SHORTEST), EXACT, 6)
    else:
        yield passive(longest, _PUSHED, 8)
        yield passive(longest, _LIGHTER, 8)
        yield BriefWalk(*active(longest, pushing, most, "strong"), _ACTIVE, _HEAVIER, 8)
        yield BriefWalk(*idle, _ACTIVE, SOFTER, 5)
        rigid = {"step_length": longest, "controller": "rigid"}
        yield BriefWalk(f"{_steps('passive', longest, gait)} with the rigid PID", rigid, MARGIN, SOFTER, 8)
    helped = {"left": 0.0, "right": most}
    cramping = active(
        usual, "with spasms and one leg assisted as needed", helped, "spasms", assist_as_needed=True
    )
    yield BriefWalk(*cramping, _ACTIVE, _LIGHTER, 6)
