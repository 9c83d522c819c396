"""Fitting the built-in gaits to a robot and its patient.

Three things spoil a long step. Short legs run out of reach, or of ankle, and shake. A heavy body saturates
the stance knee and hip. A light one makes the stabiliser ring. Each is measured on the robot's own model.
The constants come from simulated walks of the built-in exoskeleton, which `benchmarks.sizes` repeats.

The server calls this file, so it imports neither numba nor Pinocchio.
"""

import math
from typing import NamedTuple

from flexgait.gait.styles import STYLES


class Build(NamedTuple):
    """A robot with its patient, standing on straight legs."""

    leg_length: float  # m, from the sagittal hip to the ankle
    stance_width: float  # m
    weight: float  # N
    hip_lead: float  # m ahead of the CoM: a load on the back puts the hips further from the rear foot
    knee_torque: float  # N.m at the most, as is the next
    frontal_hip_torque: float
    compliance: float  # rad/(N.m), of a leg's flexibilities in series; 0 if it is not known


class Size(NamedTuple):
    """By what to multiply a length or a torque that was chosen on the built-in exoskeleton.

    Both are 1 for any robot within the sizes which that takes with its patients.
    """

    length: float
    torque: float


class _Stride(NamedTuple):
    usual: float  # m: the longest step of the default tuning, which a strain of 1 just allows
    reach: float  # of the leg's length: the longest step that it spans
    lead_cost: float  # m of that step for each m by which the hips lead too far
    cop_width: tuple[float, float]  # as _COP_LENGTH: with more, a foot that is slowed tips onto its edge
    when_light: dict[str, float]  # fields of the style, as are the next two
    when_short: dict[str, float]
    when_heavy: dict[str, float]


_EASY_ROLL = {"slowness": 1.1, "swing_share": 0.8, "transfer_lead": 0.1, "long_transfer_lead": 0.1}
_STRIDES = {
    "flat-foot": _Stride(
        usual=0.3,
        reach=0.41,
        lead_cost=5.5,
        cop_width=(0.55, 0.3),
        when_light={"slowness": 1.05},
        when_short={"slowness": 1.1, "long_transfer_lead": -0.06},
        when_heavy={"slowness": 1.15},
    ),
    "foot-rolling": _Stride(
        usual=0.4,
        reach=0.55,
        lead_cost=0.0,
        cop_width=(0.33, 0.25),
        when_light=_EASY_ROLL,
        when_short=_EASY_ROLL,
        when_heavy=_EASY_ROLL | {"slowness": 1.15, "heel_strike": 0.35},
    ),
}

_LEGS, _MOMENTS = (0.64, 1.04), (750.0, 1950.0)  # the built-in one's legs, m, and its weight times those, N.m

# Where each need begins, and where it is whole.
_LIGHT = (0.283, 0.24)  # weight times leg length times compliance
_SHORT = (0.88, 0.99)  # the usual step over the longest that the leg spans
_HEAVY = (0.88, 1.0)  # strain

_FREE_LEAD, _MOST_LEAD_COST = 0.043, 0.1  # of the leg's length
_FULL_KNEE, _FULL_HIP = 5.2, 1.05  # weight times leg length, or stance width, over the joint's torque
_CARRY_COST, _SPAN_COST = 1.6, 2.7  # the powers of the strain by which steps get shorter
_BENT_KNEE = 4.05  # up to this load a knee holds the style's whole bend
_LEAST_BEND = 0.016  # of the leg's length: on straighter legs the knees shake
_COP_LENGTH = (0.52, 0.4)  # of the sole, with no need and a whole one: the rest is left to the stabiliser
_LEAST_ADMITTANCE = 0.55


def built_in_build(
    height_m: float, mass_kg: float, thigh_m: float | None = None, shank_m: float | None = None
) -> Build:
    """The built-in exoskeleton's, without building its model. A test holds the two equal."""
    leg_length = (thigh_m or 0.245 * height_m) + (shank_m or 0.246 * height_m)
    mass, behind_hips = 80.0 + mass_kg, 5.36 - mass_kg * (0.02034 + 0.00101384 * height_m)
    return Build(leg_length, 0.22, 9.81 * mass, behind_hips / mass, 300.0, 350.0, 3 / 23_000 + 3 / 28_000)


def size_of(build: Build) -> Size:
    leg, moment = build.leg_length, build.weight * build.leg_length
    return Size(leg / min(max(leg, _LEGS[0]), _LEGS[1]), moment / min(max(moment, _MOMENTS[0]), _MOMENTS[1]))


def longest_step(build: Build, gait: str) -> float:
    """In m, rounded down to a centimetre."""
    stride, leg, strain = _STRIDES[gait], build.leg_length, _strain(build)
    lead_cost = stride.lead_cost * max(build.hip_lead - _FREE_LEAD * leg, 0.0)
    spanned = (stride.reach * leg - min(lead_cost, _MOST_LEAD_COST * leg)) / max(strain, 1.0) ** _SPAN_COST
    carried = size_of(build).length * stride.usual / strain**_CARRY_COST if strain else math.inf
    return math.floor(100 * min(spanned, carried) + 1e-6) / 100


def fit_style(build: Build, gait: str) -> dict[str, float]:
    """The fields of `Style`. A knee's torque grows as the root of its bend, so a heavy patient walks tall."""
    stride, style = _STRIDES[gait], dict(STYLES[gait])
    eased = (stride.when_light, stride.when_short, stride.when_heavy)
    for need, values in zip(_needs(build, gait), eased, strict=True):
        style |= {name: _mix(style[name], value, need) for name, value in values.items()}
    spared = (_BENT_KNEE / max(_knee_load(build), _BENT_KNEE)) ** 2
    knee_bend = max(spared * style["knee_bend"], _LEAST_BEND)
    for name in style.keys() & {"toe_off", "heel_strike"}:
        style[name] /= size_of(build).length
    return style | {"knee_bend": knee_bend, "longest": longest_step(build, gait)}


def fit_cop_box(build: Build, gait: str) -> tuple[float, float]:
    """The shares of the sole's length and width in which the active planner may put the CoP."""
    need = max(_needs(build, gait))
    return _mix(*_COP_LENGTH, need), _mix(*_STRIDES[gait].cop_width, need)


def fit_admittance(build: Build) -> float:
    """The share of `stabilizer.admittance` to use."""
    return _mix(1.0, _LEAST_ADMITTANCE, _lightness(build))


def _needs(build: Build, gait: str) -> tuple[float, float, float]:
    """How light, how short and how heavy the build is, each from 0 to 1."""
    stretch = size_of(build).length * _STRIDES[gait].usual / (_STRIDES[gait].reach * build.leg_length)
    return _lightness(build), _ramp(stretch, *_SHORT), _ramp(_strain(build), *_HEAVY)


def _lightness(build: Build) -> float:
    """The less the springs give under the body, the further a shift of the body moves the CoP."""
    give = build.weight * build.leg_length * build.compliance
    return _ramp(give, *_LIGHT) if give else 0.0


def _knee_load(build: Build) -> float:
    return build.weight * build.leg_length / build.knee_torque


def _strain(build: Build) -> float:
    """Of the stance knee or hip, whichever has less to spare."""
    hip_load = build.weight * build.stance_width / build.frontal_hip_torque
    return max(_knee_load(build) / _FULL_KNEE, hip_load / _FULL_HIP)


def _mix(start: float, end: float, share: float) -> float:
    return start + share * (end - start)


def _ramp(value: float, none: float, full: float) -> float:
    return min(max((value - none) / (full - none), 0.0), 1.0)
