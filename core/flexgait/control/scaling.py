"""A robot's default tuning, from its model alone.

The defaults of the schema suit the built-in exoskeleton. Another robot gets them by dynamic similarity:
lengths go as its leg, times as the root of that, and torques as its weight times its leg. Each joint's gains
are then fitted to its spring, and cut to what its rotor takes. `benchmarks.bipeds` tries the constants.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import product

from flexgait.compiled.vectors import GRAVITY
from flexgait.control.gearing import Gearing, built_in_gearings, gearings, resembles_built_in
from flexgait.gait.fit import Build, fit_admittance, longest_step
from flexgait.gait.stature import measure_stature
from flexgait.model.inertias import STIFFEST
from flexgait.model.lacks import readiness
from flexgait.model.robot import Robot
from flexgait.model.shape import require
from flexgait.training import GAITS
from flexgait.tuning import ROLES, SCHEMA, complete_tuning, group_values

Values = dict[str, float]

_LEG, _MOMENT = 0.845, 1200.0  # of the exoskeleton with its usual patient: m, and that times its weight, N.m
_JOINT_GROUPS = ("joints", "swing", "standing", "rigid")
_LEAST_EASED = 0.7  # of the gains of a hip or a swinging ankle, however stiff its spring
_DAMPED_S = 0.006  # a spring's damping over its stiffness: so much takes the whole of the link's gains
_UNDAMPED = (0.4, 0.2)  # the shares of `k_link` and `kd_link` that a spring with no damping takes
_CROSSOVER = 240.0  # 1/s: the most damping for each kg.m^2, with 2 ms of delay
_CORNER = 75.0  # 1/s: the most stiffness for each unit of damping
_SPRINGS_HELP = 0.5  # of a spring's damping, which steadies the rotor if the link beyond is heavy
_RINGING = 300.0  # 1/s: about where a loop with too much gain rings
_LEAST_HOLD = 1.8  # times the weight times the leg: on softer joints it topples
_MOST_INTEGRAL = 0.2  # of the rigid PID's integral gain at which the body's sway would grow
_MOST_FOOT_LOOP = 0.7  # the foot's admittance times its ankle's damping

# Times the exoskeleton's, which were searched for on that robot and leave less margin on another.
_ADMITTANCE, _FOOT_ADMITTANCE, _DAMPING, _DCM_GAIN = 0.6, 0.4, 1.2, 0.8
_ANKLE_INTEGRAL, _STEP_TIME = 0.5, 1.12


def robot_tuning(robot: Robot, values: Mapping[str, float] | None = None) -> dict[str, float]:
    """As `complete_tuning`, but every other key gets this robot's default, which is scaled from its model.

    The built-in exoskeleton, and a robot much like it, get the defaults of `flexgait.tuning.SCHEMA`.

    Raises:
        ProfileError: a key is left out, and `readiness` finds that the robot cannot be controlled.
    """
    if values and SCHEMA.keys() <= values.keys():
        return complete_tuning(values)
    require(robot, "controlled", readiness(robot).controlling)
    return complete_tuning({**({} if resembles_built_in(robot) else _scaled(robot)), **(values or {})})


def bounded(key: str, value: float) -> float:
    """To three digits, and within the key's bounds."""
    return min(max(float(f"{value:.3g}"), SCHEMA[key].low), SCHEMA[key].high)


@lru_cache(maxsize=16)
def _scaled(robot: Robot) -> Values:
    build, usual = measure_stature(robot).build, complete_tuning()
    length, torque = build.leg_length / _LEG, build.weight * build.leg_length / _MOMENT
    time = math.sqrt(length)
    values = {key: factor * usual[key] for key, factor in _factors(build, length, time, torque).items()}
    for group, role in product(_JOINT_GROUPS, ROLES):
        if similar := _times(group_values(usual, f"{group}.{role}"), torque, torque * time, torque / time):
            gains = _joint_gains(similar, group, role, gearings(robot)[role], build)
            values |= {f"{group}.{role}.{name}": gain for name, gain in gains.items()}
    values["stabilizer.foot_admittance"] = _foot_admittance(usual, values, gearings(robot)["henke_ankle"])
    for gait, group in GAITS.items():
        for key in (f"{group}.step_length", f"{group}.longest_step"):
            values[key] = min(round(length * usual[key], 2), longest_step(build, gait))
    return {key: bounded(key, value) for key, value in values.items()}


def _joint_gains(gains: Values, group: str, role: str, gearing: Gearing, build: Build) -> Values:
    moment, bears = build.weight * build.leg_length, role != "transverse_hip" and group != "swing"
    is_stance_ankle = bears and role.endswith("ankle")
    if spring := built_in_gearings()[role].spring:
        gains = _for_spring(
            gains, gearing, spring[0] * moment / _MOMENT, 0.0 if is_stance_ankle else _LEAST_EASED
        )
    gains = _for_rotor(gains, gearing, bears * _LEAST_HOLD * moment)
    if group == "rigid":
        swaying = gains["kd_motor"] * gains["k_motor"] * GRAVITY / (moment * build.leg_length)
        return gains | {"ki_motor": min(gains["ki_motor"], _MOST_INTEGRAL * swaying)}
    return gains | {"ki_link": _ANKLE_INTEGRAL * gains["ki_link"]} if is_stance_ankle else gains


def _times(gains: Values, stiffness: float, damping: float, integral: float) -> Values:
    factors = {"k": stiffness, "kd": damping, "ki": integral}
    return {name: factors[name.partition("_")[0]] * gain for name, gain in gains.items()}


def _held(gains: Values, spring: float) -> float:
    """The stiffness that a link feels, through its spring and from both loops."""
    return (gains["k_motor"] + gains.get("k_link", 0.0)) / (1 + gains["k_motor"] / spring)


def _for_spring(gains: Values, gearing: Gearing, similar: float, least: float) -> Values:
    """Ease them, so that the link is held as through the `similar` spring: the stabiliser counts on that."""
    wanted, spring = _held(gains, similar), gearing.spring[0] if gearing.spring else math.inf
    share = max(wanted / max(_held(gains, math.inf) - wanted * gains["k_motor"] / spring, wanted), least)
    gains = _times(gains, share, math.sqrt(share), share)
    if "k_link" not in gains:
        return gains
    if gearing.spring:  # a loop round it sways if it is soft, and rings if it is lightly damped
        stiff, damped = min(spring / similar, 1.0), min(gearing.spring[1] / spring / _DAMPED_S, 1.0)
        shares = {"k_link": min(stiff, max(damped, _UNDAMPED[0])), "kd_link": max(damped, _UNDAMPED[1])}
        return gains | {name: share * gains[name] for name, share in (shares | {"ki_link": stiff}).items()}
    on_motor = {f"{kind}_motor": gains[f"{kind}_motor"] + gains[f"{kind}_link"] for kind in ("k", "kd")}
    return gains | on_motor | {"k_link": 0.0, "kd_link": 0.0}


def _for_rotor(gains: Values, gearing: Gearing, least_hold: float) -> Values:
    """A light link follows its rotor closely, so the gains on it count against the rotor's too."""
    spring, damper = gearing.spring or (math.inf, math.inf)
    follows = 1 / (1 + _RINGING * gearing.links / math.hypot(damper, spring / _RINGING))
    k, kd = (gains[f"{kind}_motor"] + follows * gains.get(f"{kind}_link", 0.0) for kind in ("k", "kd"))
    most_kd = _CROSSOVER * gearing.rotor + min(_SPRINGS_HELP * damper, _CROSSOVER * gearing.links)
    most_k = _CORNER * (most_kd + (min(damper, _CROSSOVER * gearing.links) if gearing.spring else 0.0))
    needed = min(least_hold / _held(gains, math.inf), STIFFEST * most_kd / _CROSSOVER / k)
    share = min(max(most_k / k, needed), 1.0)
    return _times(gains, share, min(most_kd / kd, 1.0), math.sqrt(share))


def _foot_admittance(usual: Values, values: Values, gearing: Gearing) -> float:
    """The foot's roll is a target, so the ankle's gains turn it into a torque: one loop inside the other."""
    was, now = (group_values(each, "joints.henke_ankle") for each in (usual, values))
    springs = [
        each.spring[0] if each.spring else math.inf for each in (built_in_gearings()["henke_ankle"], gearing)
    ]
    similar = usual["stabilizer.foot_admittance"] * _held(was, springs[0]) / _held(now, springs[1])
    return min(_FOOT_ADMITTANCE * similar, _MOST_FOOT_LOOP / (now["kd_motor"] + now["kd_link"]))


def _factors(build: Build, length: float, time: float, torque: float) -> Values:
    """No patient is given more help or resistance than on the exoskeleton."""
    help_keys = ("most_assistance", "most_resistance", "drag", "overspeed_damping")
    return {
        "stabilizer.admittance": _ADMITTANCE / time**2 / fit_admittance(build),
        **dict.fromkeys(("stabilizer.damping_x", "stabilizer.damping_y"), _DAMPING / time),
        **dict.fromkeys(("stabilizer.dcm_gain_x", "stabilizer.dcm_gain_y"), _DCM_GAIN),
        **dict.fromkeys(("stabilizer.stiffness_x", "stabilizer.stiffness_y"), 1 / time**2),
        **dict.fromkeys(("stabilizer.dcm_filter", "stabilizer.foot_return"), time),
        **dict.fromkeys(("gait.step_time", "rolling.step_time"), _STEP_TIME * time),
        **dict.fromkeys(("gait.step_height", "rolling.step_height"), length),
        **dict.fromkeys(("motions.back_step", "motions.side_step", "training.transfer_freedom"), length),
        **dict.fromkeys((f"training.{key}" for key in help_keys), min(torque, 1.0)),
    }
