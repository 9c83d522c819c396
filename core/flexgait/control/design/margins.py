"""Poles, delay margin and Bode curves of each joint under its gains."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

from flexgait.control.design.models import JointModel, LinearJoint, joint_models
from flexgait.control.layout import PERIOD_S
from flexgait.control.scaling import robot_tuning
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.tuning import group_values

Complex = NDArray[np.complex128]

DELAY_TICKS = 2
_SWAY_HZ = 3.0  # slower poles are the stabiliser's business, which these models leave out
_LEAST_DAMPING = 0.01
_PLOTTED_HZ = np.geomspace(0.1, 100, 120)
_SEARCHED_HZ = np.geomspace(0.02, 500, 4000)


class Feedback(NamedTuple):
    """A joint's gains, in the order of a model's outputs, and its integrator's on the link angle."""

    k_motor: float
    kd_motor: float
    k_link: float
    kd_link: float
    ki_link: float


@dataclass(frozen=True)
class Bode:
    frequency_hz: list[float]
    gain_db: list[float]
    phase_deg: list[float]


@dataclass(frozen=True)
class JointAnalysis:
    """One joint, in stance or in swing, under the compensation controller's walking gains.

    Attributes:
        inertia: of what it moves, kg m^2.
        stiffness, damping: of its spring; None for a joint that does not bend.
        poles: real and imaginary parts, 1/s, with 2 ms of delay; one of each conjugate pair.
        stable: all of them decay. A slow pole that grows a little is usual in stance, where the
            stabiliser holds it.
        vibrates: one above 3 Hz grows.
        delay_margin_s: the delay at which a pole above 3 Hz begins to grow; None if none does.
        loop: from torque round to torque. tracking: from the target to the link angle.
        two_deformations: `loop` again with half of the compliance at the knee, where that applies.
        gyro_gain_share: how much of `kd_link` that second model can take, 0 to 1.
    """

    role: str
    phase: str
    inertia: float
    stiffness: float | None
    damping: float | None
    poles: list[tuple[float, float]]
    stable: bool
    vibrates: bool
    delay_margin_s: float | None
    loop: Bode
    tracking: Bode
    two_deformations: Bode | None
    gyro_gain_share: float | None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def analyse_joints(robot: Robot, tuning: Mapping[str, float] | None = None) -> list[JointAnalysis]:
    """Analyse each of a leg's joints on its linear model, in stance and then in swing."""
    values = robot_tuning(robot, tuning)
    return [_analyse(model, values) for model in joint_models(robot)]


def gain_prefix(model: JointModel) -> str:
    """Of the tuning keys that govern this joint in this phase."""
    own_gains = model.phase == "swing" and model.role.endswith("ankle")
    return f"{'swing' if own_gains else 'joints'}.{model.role}"


def _analyse(model: JointModel, tuning: Mapping[str, float]) -> JointAnalysis:
    gains = Feedback(**group_values(tuning, gain_prefix(model)))
    found = poles(model.one, gains, DELAY_TICKS)
    loop, tracking = responses(model.one, gains, _PLOTTED_HZ)
    return JointAnalysis(
        role=model.role,
        phase=model.phase,
        inertia=model.inertia,
        stiffness=model.spring and model.spring[0],
        damping=model.spring and model.spring[1],
        poles=[(float(pole.real), float(pole.imag)) for pole in found if pole.imag >= 0],
        stable=bool((found.real < 0).all()),
        vibrates=_fast_damping(found) <= 0,
        delay_margin_s=delay_margin(model.one, gains),
        loop=_bode(loop),
        tracking=_bode(tracking),
        two_deformations=_bode(responses(model.two, gains, _PLOTTED_HZ)[0]) if model.two else None,
        gyro_gain_share=gyro_gain_share(model.two, gains) if model.two else None,
    )


def poles(joint: LinearJoint, gains: Feedback, delay_ticks: int) -> Complex:
    """Of the loop as it is sampled, brought back to continuous time. Slowest decay first."""
    a, b, outputs = joint.state_space()
    size = len(a)
    integral, newest = size, size + 1 + delay_ticks  # after the plant: the integrator, then delayed torques
    held = expm(PERIOD_S * np.block([[a, b[:, None]], [np.zeros((1, size + 1))]]))
    step = np.zeros((newest, newest + 1))  # the last column stands for the torque computed now
    step[:size, :size], step[:size, integral + 1] = held[:size, :size], held[:size, size]
    if gains.ki_link:
        step[integral, :size], step[integral, integral] = PERIOD_S * outputs[2], 1.0
    step[integral + 1 :, integral + 2 :] = np.eye(delay_ticks)
    torque = np.concatenate([-np.array(gains[:-1]) @ outputs, [-gains.ki_link], np.zeros(delay_ticks)])
    roots = np.linalg.eigvals(step[:, :-1] + np.outer(step[:, -1], torque)).astype(complex)
    found = np.log(roots[np.abs(roots) > 1e-3]) / PERIOD_S
    return np.asarray(found[np.argsort(-found.real)])


def responses(joint: LinearJoint, gains: Feedback, frequencies_hz: Floats) -> tuple[Complex, Complex]:
    """The open loop, and the closed loop from target to link angle, with no delay."""
    s = 2j * np.pi * frequencies_hz
    dynamics = np.multiply.outer(s**2, joint.mass) + np.multiply.outer(s, joint.damping) + joint.stiffness
    angles = np.linalg.inv(dynamics)[:, :, 0]
    motor, link = angles[:, 0], angles.sum(axis=1)
    on_motor = gains.k_motor + gains.kd_motor * s
    on_link = gains.k_link + gains.kd_link * s + gains.ki_link / s
    loop = on_motor * motor + on_link * link
    return loop, (on_motor + on_link) * link / (1 + loop)


def delay_margin(joint: LinearJoint, gains: Feedback) -> float | None:
    """The least phase margin over frequency, among the crossovers above the sway."""
    if _fast_damping(poles(joint, gains, 0)) <= 0:
        return 0.0
    loop = responses(joint, gains, _SEARCHED_HZ)[0]
    crossings = np.flatnonzero(np.diff(np.abs(loop) > 1) & (_SEARCHED_HZ[1:] > _SWAY_HZ))
    delays = (np.angle(loop[crossings]) + np.pi) / (2 * np.pi * _SEARCHED_HZ[crossings])
    return float(delays.min()) if len(delays) else None


def gyro_gain_share(joint: LinearJoint, gains: Feedback) -> float:
    """The largest share of `kd_link` that leaves every fast pole damped, or else that damps them best.

    Past a second resonance the gyro's phase has turned by a further half turn, and its gain then feeds the
    vibration. Filtering only moves the trouble, so the thesis cuts the gain, by up to ten.
    """
    shares = np.linspace(1, 0, 21).round(2)
    reduced = (gains._replace(kd_link=share * gains.kd_link) for share in shares)
    dampings = np.array([_fast_damping(poles(joint, each, DELAY_TICKS)) for each in reduced])
    return float(shares[np.argmax(np.minimum(dampings, _LEAST_DAMPING))])


def _fast_damping(found: Complex) -> float:
    fast = found[np.abs(found) > 2 * math.pi * _SWAY_HZ]
    return float(np.min(-fast.real / np.abs(fast), initial=1.0))


def _bode(response: Complex) -> Bode:
    gain_db = 20 * np.log10(np.maximum(np.abs(response), 1e-12))
    phase_deg = np.degrees(np.unwrap(np.angle(response)))
    return Bode(_PLOTTED_HZ.round(4).tolist(), gain_db.round(2).tolist(), phase_deg.round(1).tolist())
