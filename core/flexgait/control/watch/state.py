"""The records of the watch, and how they are laid out for a robot."""

from typing import NamedTuple

import numpy as np

from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.vectors import GRAVITY, Vec
from flexgait.estimation.sensors import log_columns, sensor_names
from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.table import Floats

NOBODY = -1
UNLOADED_CELL = 0.03  # of the weight


class Verdict:
    """On one of `sensor_names`. Each `int` is a Condition, with SOUND for none."""

    flaw: int  # of this tick's reading, seen by itself
    finding: int  # of the sensor held against the others
    agrees: bool  # with the others, closely enough to be taken back
    failure: int  # kept until it has recovered
    lasting: bool  # the failure is one that standing still cannot show to be over
    knock: float  # its largest leap of late, as a share of what is usual at most
    spiked: bool  # the wild sample before this one stood alone
    recovered_at: float
    flawed_for: float  # s; it drains while the readings are good
    spikes: float  # how many of late
    failed_for: float
    sound_for: float


class Channel:
    """One column of a sample."""

    sensor: int
    leap: float  # the largest change in a millisecond, if no other sensor feels a knock
    impossible: float  # and if one does
    full_scale: float  # the least that its range may be
    idle: float  # under this it may well hold its value

    last: float
    before_last: float
    accepted: float  # the last value that was used
    dropped: int  # wild samples in a row
    held: int  # repeats of the last value
    longest_hold: int  # while the watch was learning


class Lag:
    """Running means, from which a misfit that follows a signal's rate shows a delay."""

    misfit_square: float
    rate_square: float
    product: float


class ImuWatch:
    expected: Vec  # its spin in the first sway, low-passed, in the root frame, as is the next
    felt: Vec
    straying_for: float  # s for which its velocity has been unlike all the others'
    mean_turn: Vec  # while it has failed: its gyro less its part's spin, low-passed
    mean_push: Vec  # and its accelerometer less gravity
    mirrored: Vec  # and by axis, the running mean of its gyro times that spin
    turned: Vec  # and of that spin squared


class SpringWatch:
    """Vectors are low-passed."""

    force: Vec  # on it by the cells, in the root frame, as are the next two
    moment: Vec
    unexplained: Vec  # that moment less the one which the motors' torques give
    by_motors: Vec  # the deflection under the latter, in the joint's frame, as is the next
    rate: Vec
    misfit: Vec  # the IMUs' deflection less that
    shaking: float  # the running mean square of its rate
    upper: int  # the IMUs on either side of it, or NOBODY
    lower: int


class CellWatch:
    foot: int
    ankle: int  # the flexibility nearest above it, or NOBODY
    hip: int  # and the furthest
    warp: float  # its weight in the sum that is zero while a foot's cells lie in one plane
    last: float
    mean: float  # low-passed, as are the next two
    rate: float
    excess: float  # of its reading over what stands in for it
    leap: float  # its recent sudden changes, fading
    evidence: float
    blame: float
    blamed_for: float
    aloft_for: float  # s for which it has felt a load in mid-air


class JointWatch:
    armature: float
    damping: float
    effort: float
    torque: float  # as last sent; NaN if that is not known
    error: float  # from the motor to its target
    last_speed: float
    load: float  # the torque that passes to the link, low-passed
    count: float  # the least change that its encoder has shown
    leapt: bool  # its last change was a brisk one
    held: int  # samples since then
    held_at: float  # that load when the encoder last moved
    pulling_for: float  # s for which the motor has given all its torque
    pulled_from: float  # the speed as that began
    speed_misfit: float  # `dq` less the encoder's difference, low-passed


class Overview:
    period: float
    time: float  # of the last sample
    step: float  # from the one before it
    placed: bool  # the robot starts at the angles that the estimator holds
    learning: bool  # how long each channel may hold its value
    comparing: bool  # the IMUs are calibrated, so the sensors can be held against each other
    resting: bool  # the robot stands, so a sensor can show that it has recovered
    below_zero: int  # samples in which a cell's noise has shown that it is not cut off at zero
    walking: bool
    aloft: int  # the foot that is planned to be in mid-swing, or NOBODY
    upset_for: float  # s that the IMUs' attitudes still need to settle after a gap
    joint_lost: bool
    failed: int  # how many have
    trouble: bool  # some sensor is not sound
    surplus: float  # N that the cells read beyond the weight and its acceleration, low-passed
    blamed_cell: int
    blamed_imu: int
    blamed_for: float


class Watch(NamedTuple):
    overview: Records[Overview]
    verdicts: Records[Verdict]
    channels: Records[Channel]  # as a sample has them after its time: encoders, gyros, accelerometers, cells
    lags: Records[Lag]  # for the IMUs, then the cells
    imus: Records[ImuWatch]
    springs: Records[SpringWatch]
    cells: Records[CellWatch]
    joints: Records[JointWatch]
    sway_sums: Floats
    K: Floats
    D: Floats


KNOBS = [0.15, 0.1, 0.012, 0.35, 15.0, 1.5, 0.08, 0.25, 10.0, 0.3, 0.012, 0.1, 1.5, 0.1, 1.3, 9.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.4, 0.08, 0.4, 0.25, 0.015, 2.0, 0.02]


def warp_weights(foot: Foot) -> Floats:
    """Under a stiff sole that touches with all four cells, their forces times these add up to zero."""
    if len(foot.sensors) != 4:
        return np.zeros(len(foot.sensors))
    points = np.array(list(foot.sensors.values()))
    plane = np.linalg.svd(points - points.mean(axis=0)).U[:, :2]
    return np.asarray(2 * np.linalg.svd(np.column_stack([plane, np.ones(4)])).U[:, 3])


def _channels(robot: Robot) -> Records[Channel]:
    weight, columns, sensors = GRAVITY * robot.mass, log_columns(robot)[1:], sensor_names(robot)
    limits = {  # leap, impossible, full_scale, idle
        "q": (0.015, 0.015, 3.0, 0.0),
        "gyro": (0.3, 4.0, 4.0, 0.0),
        "accel": (2 * GRAVITY, 35 * GRAVITY, 1.9 * GRAVITY, 0.0),
        "force": (0.08 * weight, 4 * weight, 0.7 * weight, UNLOADED_CELL * weight),
    }
    channels = records(Channel, len(columns), last=np.nan, accepted=np.nan)
    for channel, column in zip(channels, columns, strict=True):
        kind, _, name = column.partition(".")
        leap, impossible, full_scale, idle = limits[kind]
        sensor = sensors.index(f"imu.{name.rpartition('.')[0]}" if kind in ("gyro", "accel") else column)
        fill(channel, sensor=sensor, leap=leap, impossible=impossible, full_scale=full_scale, idle=idle)
    return channels


def watch_state(robot: Robot, period: float) -> Watch:
    feet = [index for index, foot in enumerate(robot.feet) for _ in foot.sensors]
    cells = records(
        CellWatch, len(feet), foot=feet, warp=np.concatenate([warp_weights(foot) for foot in robot.feet])
    )
    for cell in cells:
        leg = robot.feet[cell.foot].leg
        springs = [
            index for body in leg for index, each in enumerate(robot.flexibilities) if each.body == body
        ]
        fill(cell, ankle=springs[-1] if springs else NOBODY, hip=springs[0] if springs else NOBODY)
    joints = records(JointWatch, len(robot.joints), count=np.inf)
    for joint, body in zip(joints, robot.bodies[1:], strict=True):
        fill(joint, armature=body.armature, damping=body.damping, effort=body.effort)
    return Watch(
        overview=records(
            Overview, period=period, placed=True, aloft=NOBODY, learning=True, blamed_cell=NOBODY, blamed_imu=NOBODY
        ),
        verdicts=records(Verdict, len(sensor_names(robot)), recovered_at=-np.inf),
        channels=_channels(robot),
        lags=records(Lag, len(robot.imus) + len(cells)),
        sway_sums=np.zeros((len(robot.imus), 4, 7)),
        imus=records(ImuWatch, len(robot.imus)),
        springs=records(SpringWatch, len(robot.flexibilities)),
        cells=cells,
        joints=joints,
        K=np.array(KNOBS),
        D=np.zeros(24),
    )
