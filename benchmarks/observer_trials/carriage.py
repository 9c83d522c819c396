"""One IMU with a velocity aid, dressed as a robot so that the product's own observers can run on it.

The IMU rides on three sliding joints above a foot. Their speeds are the aid, in the sensor's frame.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.compiled.vectors import GRAVITY, UP, ZERO
from flexgait.estimation import Calibration, Estimator
from flexgait.estimation.calibration import ImuCalibration
from flexgait.model import Robot
from flexgait.table import Floats, Table, axes

_SLIDES = [("x", "sensor", "1 0 0"), ("y", "x", "0 1 0"), ("z", "y", "0 0 1"), ("idle", "sensor", "0 0 1")]
_UPRIGHT = Calibration({"imu": ImuCalibration(ZERO, UP)}, 1.0)


def carriage() -> Robot:
    inertia = '<inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/>'
    urdf = f'<link name="sensor"><inertial><mass value="1"/>{inertia}</inertial></link>'
    for name, parent, axis in _SLIDES:
        urdf += (
            f'<link name="{name}"/><joint name="slide_{name}" type="prismatic"><parent link="{parent}"/>'
            f'<child link="{name}"/><axis xyz="{axis}"/><limit effort="1" velocity="1"/></joint>'
        )
    profile = 'name = "carriage"\nurdf = "robot.urdf"\n'
    profile += '[[imu]]\nname = "imu"\nlink = "sensor"\nxyz = [0, 0, 0]\nrpy = [0, 0, 0]\n'
    for link in ("z", "idle"):
        profile += f'[[foot]]\nname = "{link}"\nlink = "{link}"\nsole = [0, 0, 0]\ntoe = [0.1, 0, 0]\n'
        profile += f"force_sensors = {{ {link} = [0, 0, 0] }}\n"
    return Robot.from_text(profile, f'<robot name="carriage">{urdf}</robot>')


def carriage_log(time: Floats, gyro: Floats, accel: Floats, velocity: Floats) -> Table:
    """All three vectors are in the sensor's frame."""
    still = np.zeros(len(time))
    columns = {"time": time, "force.z": still + GRAVITY, "force.idle": still}
    columns |= {f"q.slide_{name}": still for name, _, _ in _SLIDES}
    columns |= zip(axes("gyro.imu") + axes("accel.imu"), np.hstack([gyro, accel]).T, strict=True)
    columns |= zip((f"dq.slide_{name}" for name in "xyz"), -velocity.T, strict=True)
    return Table.from_columns(columns)


def moved(time: Floats, position: Floats, attitude: Rotation) -> tuple[Table, Floats]:
    """The log of a perfect IMU along a path, by central differences, and its true tilts."""
    dt, back = time[1] - time[0], attitude[1:-1].inv()
    gyro = ((back * attitude[2:]).as_rotvec() - (back * attitude[:-2]).as_rotvec()) / (2 * dt)
    accel = back.apply(np.diff(position, 2, axis=0) / dt**2 + [0, 0, GRAVITY])
    velocity = back.apply((position[2:] - position[:-2]) / (2 * dt))
    return carriage_log(time[1:-1], gyro, accel, velocity), back.apply([0, 0, 1])


def angles(tilts: Floats, truth: Floats) -> Floats:
    return np.asarray(np.arctan2(np.linalg.norm(np.cross(tilts, truth), axis=1), (tilts * truth).sum(axis=1)))


def convergence(observer: str, gains: dict[str, float], first_error: float, seconds: float = 30.0) -> Table:
    """`time` and tilt `error` on a body that tumbles and is shaken at up to 6 m/s^2. The guess is upright."""
    time = np.arange(-1, 500 * seconds + 2) / 500
    waves = np.sin(np.outer(time, [0.9, 1.3, 0.7]))
    attitude = Rotation.from_rotvec([first_error, 0, 0]) * Rotation.from_rotvec(waves * [0.8, 0.6, 1.5])
    log, truth = moved(time, 0.3 * np.sin(np.outer(time, [3.0, 4.0, 2.5])), attitude)
    result = Estimator(carriage(), _UPRIGHT, observer=observer, gains=gains).process(log)
    return Table.from_columns({"time": log["time"], "error": angles(result.vector("tilt.imu"), truth)})


def response(time: Floats, estimate: Floats, truth: Floats, hertz: float) -> complex:
    """The estimate over the truth at one frequency. A lag has a negative angle."""
    wave = np.hanning(len(time)) * np.exp(-2j * np.pi * hertz * time)
    return complex((wave @ (estimate - estimate.mean())) / (wave @ (truth - truth.mean())))


def pendulum_response(observer: str, length: float = 1.0, hertz: float = 1.0) -> complex:
    """Of the pitch of an IMU on top of an inverted pendulum that sways by 0.03 rad."""
    time = np.arange(-1, 30_002) / 500
    attitude = Rotation.from_rotvec(np.outer(0.03 * np.sin(2 * np.pi * hertz * time), [0, 1, 0]))
    log, truth = moved(time, attitude.apply([0, 0, length]), attitude)
    tilts = Estimator(carriage(), _UPRIGHT, observer=observer).process(log).vector("tilt.imu")
    late = log["time"] > 30
    return response(log["time"][late], tilts[late, 0], truth[late, 0], hertz)
